// Fills each [data-panel] from server-sent events, and says so when what it shows has gone stale.
const STALE_AFTER_MS = 3000;
const RECONNECT_AFTER_MS = 8000;
const MAX_HOLD_MS = 1000;
const board = document.querySelector("[data-stream]");
const state = document.getElementById("live-state");
const warning = document.getElementById("stale-warning");
const undrawn = new Map();
let heldUntil = 0;
let heardAt = Date.now();
let connectedAt = 0;
let source;
// Why the server last turned the stream away, if it did.
let refusal = "";

function show(text, kind) {
  if (state.textContent === text) return;
  state.textContent = text;
  state.className = `tag ${kind}`;
  board.classList.toggle("stale", kind === "bad");
  warning.hidden = kind !== "bad";
}

function heard() {
  heardAt = Date.now();
  refusal = "";
  show("Live", "good");
}

// Changes only what differs, so that focus, selection and a click under way survive an update.
function morph(from, to) {
  if (from.isEqualNode(to)) return;
  if (from.nodeName !== to.nodeName || from.nodeType !== Node.ELEMENT_NODE) return from.replaceWith(to);
  for (const { name } of [...from.attributes]) if (!to.hasAttribute(name)) from.removeAttribute(name);
  for (const { name, value } of to.attributes) from.setAttribute(name, value);
  morphChildren(from, to);
}

function morphChildren(from, to) {
  const [present, wanted] = [[...from.childNodes], [...to.childNodes]];
  wanted.forEach((node, i) => (present[i] ? morph(present[i], node) : from.append(node)));
  present.slice(wanted.length).forEach((node) => node.remove());
}

// The list of securities is refreshed less often than the book. The chosen row repeats what the book and the price
// say, so that the two never disagree.
function copyToChosenRow() {
  for (const cell of board.querySelectorAll(".chosen [data-copy]")) {
    const original = board.querySelector(`[data-source="${cell.dataset.copy}"]`);
    if (original) morphChildren(cell, original.cloneNode(true));
  }
}

// EventSource hides the status of an answer that it rejects, so a second request finds it out.
async function explainFailure() {
  const request = new AbortController();
  try {
    const response = await fetch(board.dataset.stream, { signal: request.signal });
    if (response.status !== 429) {
      refusal = "";
      return;
    }
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    refusal = page.querySelector(".lead")?.textContent || "There have been too many requests.";
  } catch {
    refusal = "";
  } finally {
    request.abort();
  }
}

function warn(label, text) {
  show(label, "bad");
  if (warning.textContent !== text) warning.textContent = text;
}

// Keeps the focus on its link when rows move, or Enter would open whichever price took its place.
function keepingFocus(panel, update) {
  const address = panel.contains(document.activeElement) && document.activeElement.href;
  update();
  if (!address || document.activeElement.href === address) return;
  [...panel.querySelectorAll("a")].find((link) => link.href === address)?.focus({ preventScroll: true });
}

// Draws only the latest of each panel, so that a slow browser never falls behind a busy book.
function draw() {
  if (Date.now() < heldUntil) return requestAnimationFrame(draw);
  for (const [name, html] of undrawn) {
    const panel = document.querySelector(`[data-panel="${name}"]`);
    const fresh = document.createElement("template");
    fresh.innerHTML = html;
    if (panel) keepingFocus(panel, () => morphChildren(panel, fresh.content));
  }
  undrawn.clear();
  copyToChosenRow();
}

// Holds the panels still during a click, or the price under the pointer could change before it ends.
board.addEventListener("pointerdown", () => heldUntil = Date.now() + MAX_HOLD_MS);
document.addEventListener("pointerup", () => setTimeout(() => heldUntil = 0));

function connect() {
  source?.close();
  connectedAt = Date.now();
  source = new EventSource(board.dataset.stream);
  source.addEventListener("fresh", heard);
  source.onerror = ({ target }) => target.readyState === EventSource.CLOSED && explainFailure();
  source.onmessage = ({ data }) => {
    const end = data.indexOf("\n");
    if (!undrawn.size) requestAnimationFrame(draw);
    undrawn.set(data.slice(0, end), data.slice(end + 1));
  };
}

// A tab that nobody sees gives its stream up. Over HTTP/1.1, six streams leave a browser no connection for pages.
document.addEventListener("visibilitychange", () => (document.hidden ? source?.close() : connect()));

copyToChosenRow();
if (!document.hidden) connect();
setInterval(() => {
  if (document.hidden) return;
  if (refusal) {
    warn("Not live: over the limit", `${refusal} This page is not updating, and will go live by itself when it can.`);
  } else if (Date.now() - heardAt > STALE_AFTER_MS) {
    const text =
      "What you see is out of date. We are reconnecting; if this lasts, reload, as you may have been signed out.";
    warn("Stale: reconnecting", text);
  }
  // A browser gives up on an error page, and never notices a connection that died silently.
  if (Date.now() - Math.max(heardAt, connectedAt) > RECONNECT_AFTER_MS) connect();
}, 500);

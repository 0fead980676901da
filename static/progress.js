// Shows how far a load has come while its form waits for the answer, and holds back a second press meanwhile.

const POLL_MILLISECONDS = 400;
const panel = document.getElementById("progress");
const bar = panel.querySelector("progress");
const stage = panel.querySelector("[role=status]");
const count = panel.querySelector(".muted");
let watched = null;

function show(progress) {
  if (stage.textContent !== progress.stage) stage.textContent = progress.stage;
  const [done, total] = [progress.done, progress.total].map((number) => number?.toLocaleString("en-US"));
  count.textContent = progress.total ? `${done} of ${total}` : progress.done ? done : "";
  if (progress.total) bar.value = progress.done / progress.total;
  else bar.removeAttribute("value");
}

async function poll(id) {
  try {
    const response = await fetch(`${panel.dataset.url}?id=${id}`);
    const progress = await response.json();
    if (progress.stage && watched === id) show(progress);
  } catch {
    // The form's own answer will say if anything is wrong.
  }
  if (watched === id) setTimeout(poll, POLL_MILLISECONDS, id);
}

function stop() {
  watched = null;
  panel.hidden = true;
}

document.querySelector("main").addEventListener("submit", (event) => {
  const form = event.target;
  if (watched) return event.preventDefault();
  watched = crypto.getRandomValues(new Uint32Array(3)).join("");
  const field = form.elements.progress ?? form.appendChild(document.createElement("input"));
  Object.assign(field, { type: "hidden", name: "progress", value: watched });
  show({ stage: "Sending", done: 0 });
  form.after(panel);
  panel.hidden = false;
  panel.scrollIntoView({ block: "nearest" });
  setTimeout(poll, POLL_MILLISECONDS, watched);
});

// After Back, or Stop, the page is in use again.
addEventListener("pageshow", stop);
globalThis.navigation?.addEventListener("navigateerror", stop);
addEventListener("keydown", (event) => event.key === "Escape" && stop());

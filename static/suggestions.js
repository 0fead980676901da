// Lists the securities that match what is typed into each [data-suggestions] box, as an ARIA combobox.
// Only the user chooses one: Enter with none marked sends the form with the text as it was typed.
const PAUSE_MS = 120;
const MAX_TYPED_LENGTH = 100;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function summary({ securities, has_more: hasMore }) {
  if (!securities.length) return "No security matches.";
  if (hasMore) return `More than ${securities.length} match. Type more to narrow them.`;
  return securities.length === 1 ? "1 security matches." : `${securities.length} securities match.`;
}

class Suggestions {
  marked = null;

  constructor(box) {
    this.box = box;
    this.list = element("ul", { id: `${box.id}_suggestions`, role: "listbox", ariaLabel: "Matching securities" });
    this.note = element("p", { ariaHidden: "true" });
    this.popup = element("div", { className: "suggestions", hidden: true }, this.list, this.note);
    this.announcement = element("span", { className: "hidden", ariaLive: "polite" });
    box.after(this.popup, this.announcement);
    Object.assign(box, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", autocomplete: "off" });
    box.setAttribute("aria-controls", this.list.id);
    // A name may be typed too, and is longer than a symbol.
    box.maxLength = MAX_TYPED_LENGTH;

    box.addEventListener("input", () => this.askSoon());
    box.addEventListener("keydown", (event) => this.takeKey(event));
    box.addEventListener("blur", () => this.close());
    addEventListener("resize", () => this.place());
    // The box keeps the focus, or the list would close before the click.
    this.popup.addEventListener("mousedown", (event) => event.preventDefault());
    this.list.addEventListener("click", ({ target }) => this.choose(target.closest("li")));
  }

  askSoon() {
    this.stopAsking();
    this.mark(null);
    if (this.box.value.trim()) this.timer = setTimeout(() => this.ask(), PAUSE_MS);
    else this.close();
  }

  // A slow answer to an earlier text must never replace a later one.
  stopAsking() {
    clearTimeout(this.timer);
    this.request?.abort();
  }

  async ask() {
    this.stopAsking();
    const { signal } = this.request = new AbortController();
    const address = new URL(this.box.dataset.suggestions, location.href);
    address.searchParams.set("q", this.box.value);
    try {
      const response = await fetch(address, { signal, redirect: "error" });
      const answer = await response.json();
      this.show(answer.securities, summary(answer));
    } catch {
      if (!signal.aborted) this.show([], "Suggestions are not available. Type the whole symbol.");
    }
  }

  show(securities, note) {
    const kept = this.marked?.dataset.symbol;
    const options = securities.map((security, number) => this.option(security, number));
    this.list.replaceChildren(...options);
    this.mark(options.find((option) => option.dataset.symbol === kept));
    this.list.hidden = !options.length;
    this.note.textContent = this.announcement.textContent = note;
    this.box.ariaExpanded = String(options.length > 0);
    this.popup.hidden = false;
    this.place();
  }

  option({ symbol, name }, number) {
    const option = element(
      "li",
      { id: `${this.list.id}_${number}`, role: "option", title: name },
      element("strong", { className: "symbol" }, symbol),
      " ",
      element("span", { className: "security-name" }, name),
    );
    option.dataset.symbol = symbol;
    return option;
  }

  // Under the box. The stylesheet moves it left if it would be cut off.
  place() {
    this.popup.style.setProperty("--box-left", `${this.box.offsetLeft}px`);
    this.popup.style.top = `${this.box.offsetTop + this.box.offsetHeight}px`;
  }

  close() {
    this.stopAsking();
    this.mark(null);
    this.popup.hidden = true;
    this.box.ariaExpanded = "false";
    this.announcement.textContent = "";
  }

  mark(option) {
    this.marked?.removeAttribute("aria-selected");
    this.marked = option;
    if (!option) return this.box.removeAttribute("aria-activedescendant");
    option.ariaSelected = "true";
    this.box.setAttribute("aria-activedescendant", option.id);
    option.scrollIntoView({ block: "nearest" });
  }

  takeKey(event) {
    if (event.isComposing) return;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (!this.popup.hidden) this.move(event.key === "ArrowDown");
      else if (this.box.value.trim()) this.ask();
    } else if (event.key === "Escape") {
      if (!this.popup.hidden) event.preventDefault();
      this.close();
    } else if (this.marked && event.key === "Enter") {
      event.preventDefault();
      this.choose(this.marked);
    } else if (this.marked && event.key === "Tab" && !("opens" in this.box.dataset)) {
      this.choose(this.marked);
    }
  }

  // Past either end is the text as it was typed.
  move(isDown) {
    if (this.marked) this.mark(isDown ? this.marked.nextElementSibling : this.marked.previousElementSibling);
    else this.mark(isDown ? this.list.firstElementChild : this.list.lastElementChild);
  }

  // A box with data-opens shows the chosen security's page, where another is only filled in.
  choose(option) {
    if (!option) return;
    const { symbol } = option.dataset;
    this.close();
    this.box.value = symbol;
    if ("opens" in this.box.dataset) location.search = new URLSearchParams({ symbol, [this.box.name]: symbol });
    else this.box.dispatchEvent(new Event("change", { bubbles: true }));
  }
}

for (const box of document.querySelectorAll("[data-suggestions]")) new Suggestions(box);

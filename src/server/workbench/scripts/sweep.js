// Tries one number of the open file over a range.

import { element } from "/pages.js";

// The key that `sweep` takes for a number. One within an amendment has none, as a setting holds for the whole history.
function keyOf({ kind, path }) {
  if (kind !== "numeral" || ["amendments", "inception"].includes(path[0]) || path.at(-1) === "clause") return null;
  return path[0] === "parameters" ? `with.${path[1]}` : path.join(".");
}

function range(first, last, steps, isWhole) {
  const values = Array.from({ length: steps }, (_, step) => first + ((last - first) * step) / (steps - 1));
  return [...new Set(values.map((value) => String(isWhole ? Math.round(value) : Number(value.toPrecision(6)))))];
}

export class Sweep {
  section = document.getElementById("sweep");
  form = this.section.querySelector("form");
  result = this.section.querySelector("[role=status]");
  numbers = new Map();
  asked = 0;

  // `ask` posts the edits with more, and gives the answer.
  constructor(box, ask) {
    Object.assign(this, { box, ask });
    for (const name of ["input", "keyup", "click"]) box.text.addEventListener(name, () => this.list());
    this.form.key.addEventListener("change", () => this.propose());
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run();
    });
  }

  // Offers the numbers of the file, and picks the one at the caret.
  list() {
    const chosen = this.form.key.value;
    const before = this.numbers.get(chosen)?.text;
    const caret = this.box.text.selectionStart;
    this.numbers = new Map(this.box.tokens.filter(keyOf).map((token) => [keyOf(token), token]));
    const atCaret = [...this.numbers].find(([, own]) => own.start <= caret && caret <= own.start + own.text.length)?.[0];
    const option = (key) => element("option", { textContent: key, selected: key === (atCaret ?? chosen) });
    this.form.key.replaceChildren(...[...this.numbers.keys()].map(option));
    this.section.hidden = !this.numbers.size;
    if (this.form.key.value !== chosen || this.numbers.get(chosen)?.text !== before) this.propose();
  }

  propose() {
    const value = Number(this.numbers.get(this.form.key.value)?.text ?? 0);
    const isFraction = value > 0 && value < 1;
    this.form.first.value = isFraction ? value / 2 : Math.floor(value / 2);
    this.form.last.value = isFraction ? Math.min(1, Number((1.5 * value).toPrecision(6))) : Math.ceil(1.5 * value) || 1;
  }

  // Its figures were for other rules or data.
  clear() {
    this.asked += 1;
    this.result.replaceChildren();
  }

  async run() {
    const asked = ++this.asked;
    const key = this.form.key.value;
    const [first, last, steps] = ["first", "last", "steps"].map((name) => Number(this.form[name].value));
    const isWhole = [first, last, Number(this.numbers.get(key).text)].every(Number.isInteger) && Math.abs(last - first) > 1;
    this.result.textContent = "Calculating…";
    const answer = await this.ask("/edit/sweep", { key, values: range(first, last, steps, isWhole) });
    if (asked !== this.asked) return;
    if (answer.html) this.result.innerHTML = answer.html;
    else this.result.replaceChildren(element("p", { className: "notice fault", textContent: answer.diagnostics[0].message }));
  }
}

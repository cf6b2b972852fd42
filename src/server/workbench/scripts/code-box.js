// A text area with colours, line numbers and indentation.

import { element } from "/pages.js";
import { tokensOf } from "/yaml.js";

const INDENT = "  ";

export class CodeBox {
  text = document.getElementById("text");
  colours = document.getElementById("colours");
  lines = document.getElementById("lines");
  isYaml = true;
  tokens = [];
  faults = [];
  // Someone who only tabs through the page must not be caught here.
  takesTab = false;

  constructor() {
    this.text.addEventListener("input", () => this.paint());
    this.text.addEventListener("keydown", (event) => this.press(event));
    this.text.addEventListener("pointerdown", () => (this.takesTab = true));
    this.text.addEventListener("blur", () => (this.takesTab = false));
    // The box around it scrolls instead, together with the colours.
    this.text.addEventListener("scroll", () => this.text.scrollTo(0, 0));
  }

  show(value, isYaml) {
    this.isYaml = isYaml;
    if (this.text.value !== value) {
      const caret = this.text.selectionStart;
      this.text.value = value;
      this.text.setSelectionRange(caret, caret);
    }
    this.paint();
  }

  paint() {
    const value = this.text.value;
    const pieces = [];
    let end = 0;
    this.tokens = this.isYaml ? tokensOf(value) : [];
    for (const { kind, text, start } of this.tokens) {
      pieces.push(value.slice(end, start), element("span", { className: kind, textContent: text }));
      end = start + text.length;
    }
    this.colours.replaceChildren(...pieces, `${value.slice(end)}\n`);
    this.mark(this.faults);
  }

  mark(faults) {
    this.faults = faults;
    const number = (_, at) => {
      const here = faults.filter((fault) => fault.line === at + 1);
      const className = here.some((fault) => fault.severity === "error") ? "error" : here.length ? "warning" : "";
      return element("div", { textContent: at + 1, className, title: here.map((fault) => fault.message).join("\n") });
    };
    this.lines.replaceChildren(...this.text.value.split("\n").map(number));
    this.text.ariaInvalid = faults.some((fault) => fault.severity === "error");
  }

  goTo(line) {
    const start = this.text.value.split("\n").slice(0, line - 1).reduce((sum, own) => sum + own.length + 1, 0);
    this.text.focus({ preventScroll: true });
    this.text.setSelectionRange(start, start);
    this.lines.children[line - 1]?.scrollIntoView({ block: "center" });
  }

  // As if it were typed, so that the browser can undo it.
  replace(start, end, text) {
    this.text.focus();
    this.text.setSelectionRange(start, end);
    if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
    this.text.setRangeText(text, start, end, "end");
    this.text.dispatchEvent(new InputEvent("input"));
  }

  lineStart(at) {
    return this.text.value.slice(0, at).lastIndexOf("\n") + 1;
  }

  // Where the line below this place begins in the window.
  pointBelow(at) {
    const row = this.lines.children[this.text.value.slice(0, at).split("\n").length - 1];
    const width = 0.6 * parseFloat(getComputedStyle(this.text).fontSize);
    return { x: this.text.getBoundingClientRect().left + width * (at - this.lineStart(at)), y: row.getBoundingClientRect().bottom };
  }

  press(event) {
    const isTab = event.key === "Tab";
    if (!isTab && event.key !== "Shift") this.takesTab = event.key !== "Escape";
    if (event.defaultPrevented || event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter") this.newLine();
    else if (isTab && this.takesTab) this.indent(event.shiftKey);
    else return;
    event.preventDefault();
  }

  newLine() {
    const { selectionStart, selectionEnd, value } = this.text;
    const before = value.slice(this.lineStart(selectionStart), selectionStart);
    const opens = /[:{[|>]\s*$/.test(before) && !before.includes("#");
    const lead = before.match(/^ *(- (?=[^{[]*:))?/)[0].replace("-", " ");
    this.replace(selectionStart, selectionEnd, `\n${lead}${opens ? INDENT : ""}`);
  }

  indent(isOutward) {
    const { selectionStart, selectionEnd, value } = this.text;
    const start = this.lineStart(selectionStart);
    const last = value[selectionEnd - 1] === "\n" && selectionEnd > selectionStart ? selectionEnd - 1 : selectionEnd;
    const end = last + value.slice(last).search(/\n|$/);
    const old = value.slice(start, end);
    const moved = isOutward ? old.replace(/^ {1,2}/gm, "") : old.replace(/^/gm, INDENT);
    if (moved === old) return;
    this.replace(start, end, moved);
    const caret = Math.max(start, selectionStart + moved.length - old.length);
    this.text.setSelectionRange(...(selectionStart === selectionEnd ? [caret, caret] : [start, start + moved.length]));
  }
}

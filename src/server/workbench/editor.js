// The editor. Edits live in the address after its #, so that a reload keeps them and a link shares them.

import { makeSortable } from "/pages.js";

const PAUSE_MS = 250;
const [editor, file, text, lines, faults, effect, progress, download, patch, reset] =
  "editor file text lines faults effect progress download patch reset".split(" ").map((id) => document.getElementById(id));
const saved = new Map([...file.options].map((option) => [option.value, option.dataset.text]));
const edits = new Map([...new URLSearchParams(location.hash.slice(1))].filter(([name]) => saved.has(name)));
let result = { diagnostics: [] };
let timer;
let isBusy = false;
let version = 0;

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

function mark() {
  const own = result.diagnostics.filter((fault) => fault.file === file.value);
  const number = (_, at) => {
    const here = own.filter((fault) => fault.line === at + 1);
    const className = here.some((fault) => fault.severity === "error") ? "error" : here.length ? "warning" : "";
    return element("div", { textContent: at + 1, className, title: here.map((fault) => fault.message).join("\n") });
  };
  lines.replaceChildren(...text.value.split("\n").map(number));
  text.rows = lines.children.length + 1;
  text.ariaInvalid = own.some((fault) => fault.severity === "error");
}

function open(name) {
  file.value = name;
  text.value = edits.get(name) ?? saved.get(name);
  mark();
}

function listed(fault) {
  const item = element("li", { className: fault.severity, textContent: fault.message + (fault.fix ? ` (${fault.fix})` : "") });
  if (!saved.has(fault.file) || !fault.line) return item;
  const link = element("button", { type: "button", textContent: `${fault.file === file.value ? "Line" : fault.file} ${fault.line}` });
  link.addEventListener("click", () => {
    open(fault.file);
    const start = text.value.split("\n").slice(0, fault.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
    text.focus();
    text.setSelectionRange(start, start);
  });
  item.prepend(link, " ");
  return item;
}

// One request at a time; an answer to older text is dropped.
async function preview() {
  if (isBusy) return;
  const asked = version;
  history.replaceState(null, "", location.pathname + (edits.size ? `#${new URLSearchParams([...edits])}` : ""));
  isBusy = true;
  try {
    const body = JSON.stringify({ code: editor.dataset.code, files: Object.fromEntries(edits) });
    const response = await fetch(new URL("/edit", location.origin), { method: "POST", headers: { "Content-Type": "application/json" }, body });
    result = await response.json();
  } catch {
    result = { diagnostics: [{ severity: "error", message: "The server does not answer.", fix: "your edits are kept in this page's address" }] };
  }
  isBusy = false;
  if (asked !== version) return preview();
  faults.replaceChildren(...result.diagnostics.slice(0, 20).map(listed));
  mark();
  patch.disabled = !result.patch;
  // The server has escaped all text in this, and the page's policy would run no script from it.
  effect.innerHTML = result.html ?? "";
  makeSortable(effect);
  effect.ariaBusy = false;
  progress.textContent = result.html === undefined ? "Correct the faults to see the effect." : edits.size ? "The effect of your edits. Nothing is saved." : "Edit the rules to see their effect. Nothing is saved.";
}

function changed() {
  version += 1;
  patch.disabled = effect.ariaBusy = true;
  progress.textContent = "Calculating…";
  clearTimeout(timer);
  timer = setTimeout(preview, PAUSE_MS);
}

function save(name, content) {
  const link = element("a", { download: name, href: URL.createObjectURL(new Blob([content])) });
  link.click();
  URL.revokeObjectURL(link.href);
  document.body.classList.remove("loading");
}

text.addEventListener("input", () => {
  if (text.value === saved.get(file.value)) edits.delete(file.value);
  else edits.set(file.value, text.value);
  mark();
  changed();
});
file.addEventListener("change", () => open(file.value));
download.addEventListener("click", () => save(file.value.split("/").pop(), text.value));
patch.addEventListener("click", () => save(`${editor.dataset.code}.patch`, result.patch));
reset.addEventListener("click", () => {
  edits.clear();
  open(file.value);
  changed();
});
open(edits.keys().next().value ?? file.value);
changed();

// Suggests keys from the schema, and fields and values from the data.

import { element } from "/pages.js";
import { tokensOf, unquoted } from "/yaml.js";

const NAME_A_FIELD = ["field", "per", "by", "of", "on", "group"];
const TEST_A_FIELD = ["equals", "not_equals", "in", "not_in", "at_least", "at_most", "above", "below"];
const MOST_SHOWN = 60;

// The schema with its references followed, as each of the forms that it allows.
function forms(schema, root) {
  if (typeof schema !== "object" || schema === null) return [];
  const target = schema.$ref?.split("/").slice(1).reduce((within, key) => within?.[key], root);
  return [schema, ...[target, ...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((own) => forms(own, root))];
}

function formsAt(path, root) {
  const child = (key) => (form) => (typeof key === "number" ? form.items : (form.properties?.[key] ?? form.additionalProperties));
  return path.reduce((found, key) => found.map(child(key)).flatMap((own) => forms(own, root)), [root]);
}

function keysAt(path, { schema, rules, parameters }) {
  if (path.at(-1) === "with") return parameters;
  const found = formsAt(path, schema);
  const describe = (own) => forms(own, schema).find((form) => form.description)?.description;
  const declared = found.flatMap((form) => Object.entries(form.properties ?? {}));
  const inherited = declared.length ? {} : path.reduce((within, key) => within?.[key], rules);
  return [
    ...declared.map(([name, own]) => ({ name, description: describe(own) })),
    ...Object.keys(inherited?.constructor === Object ? inherited : {}).map((name) => ({ name, description: "The index has this already" })),
  ];
}

function valuesAt(path, tokens, { schema, fields, parents }) {
  const keys = path.filter((key) => typeof key === "string");
  const found = formsAt(path, schema);
  const description = found.find((form) => form.description)?.description;
  const choices = found.flatMap((form) => form.enum ?? (form.const === undefined ? [] : [form.const])).filter((own) => own !== null);
  if (choices.length) return choices.map((name) => ({ name: String(name), description }));
  if (keys.at(-1) === "extends") return parents;
  if (NAME_A_FIELD.includes(keys.at(-1))) return fields;
  if (!TEST_A_FIELD.includes(keys.at(-1))) {
    const isFlag = found.some((form) => [form.type].flat().includes("boolean"));
    return isFlag ? ["true", "false"].map((name) => ({ name, description })) : [];
  }
  const rule = [...keys.slice(0, -1).filter((key) => key !== "for_members"), "field"].join(".");
  const isField = (token) => ["plain", "string"].includes(token.kind) && token.path.filter((key) => typeof key === "string").join(".") === rule;
  const field = fields.find((own) => own.name === unquoted(tokens.find(isField)?.text ?? ""));
  return (field?.values ?? []).map((name) => ({ name, description: `A value of ${field.name}` }));
}

// What could stand at the caret, and where the word there begins.
function suggestionsAt(box, vocabulary) {
  const before = box.text.value.slice(0, box.text.selectionStart);
  // A letter stands in for what is still to be typed.
  const token = tokensOf(`${before}x`).at(-1);
  const typed = token.text.slice(0, -1);
  const inHook = token.path.at(-1) === "script" && typed.match(/\b[a-z]+\.(\w*)$/);
  const word = inHook ? inHook[1] : typed;
  const asValue = (name) => (/[,:#{}[\]]|^['"&*!|>%@`]/.test(name) ? JSON.stringify(name) : name);
  let words = [];
  if (inHook) words = vocabulary.fields;
  else if (token.kind === "comment" || token.kind === "string") words = [];
  else if (token.isAtKey) words = keysAt(token.path, vocabulary).map((own) => ({ ...own, text: `${own.name}: ` }));
  else words = valuesAt(token.path, box.tokens, vocabulary).map((own) => ({ ...own, text: asValue(own.name) }));
  const place = (own) => own.name.toLowerCase().indexOf(word.toLowerCase());
  const fitting = words.filter((own) => place(own) >= 0).sort((a, b) => Math.sign(place(a)) - Math.sign(place(b)));
  return { start: before.length - word.length, words: fitting.slice(0, MOST_SHOWN) };
}

export class Completion {
  list = document.getElementById("suggestions");
  vocabulary = null;
  words = [];
  // It stays -1 until an arrow is pressed, so that Enter still starts a line.
  chosen = -1;

  constructor(box) {
    this.box = box;
    box.text.addEventListener("keydown", (event) => this.press(event), { capture: true });
    box.text.addEventListener("input", (event) => (event.data?.length === 1 && /[\w.-]/.test(event.data) ? this.open() : this.close()));
    for (const name of ["blur", "pointerdown"]) box.text.addEventListener(name, () => this.close());
    // The text keeps the focus while the list is used.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  async load(code) {
    const response = await fetch(new URL(`/indices/${code}/vocabulary`, location.origin));
    if (response.ok) this.vocabulary = await response.json();
  }

  open() {
    if (!this.vocabulary || !this.box.isYaml) return;
    ({ start: this.start, words: this.words } = suggestionsAt(this.box, this.vocabulary));
    const item = (word, at) => {
      const row = element("li", { id: `suggestion-${at}`, role: "option", onclick: () => this.accept(at) });
      row.append(element("b", { textContent: word.name }), element("small", { textContent: word.description ?? "" }));
      return row;
    };
    this.list.replaceChildren(...this.words.map(item));
    this.list.hidden = !this.words.length;
    const { x, y } = this.box.pointBelow(this.start);
    const left = Math.max(8, Math.min(x, innerWidth - this.list.offsetWidth - 8));
    const top = y + this.list.offsetHeight > innerHeight ? y - this.list.offsetHeight - 22 : y;
    Object.assign(this.list.style, { left: `${left}px`, top: `${top}px` });
    this.choose(-1);
  }

  close() {
    this.list.hidden = true;
    this.box.text.removeAttribute("aria-activedescendant");
  }

  choose(at) {
    this.chosen = at;
    [...this.list.children].forEach((row, own) => (row.ariaSelected = own === at));
    this.list.children[at]?.scrollIntoView({ block: "nearest" });
    this.box.text.setAttribute("aria-activedescendant", this.list.children[at]?.id ?? "");
  }

  accept(at) {
    const word = this.words[at];
    this.box.replace(this.start, this.box.text.selectionStart, word.text ?? word.name);
    this.close();
  }

  press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.ctrlKey && event.key === " ") this.open();
    else if (this.list.hidden) return;
    else if (step) this.choose((Math.max(this.chosen, step > 0 ? -1 : 0) + step + this.words.length) % this.words.length);
    else if (event.key === "Tab" || (event.key === "Enter" && this.chosen >= 0)) this.accept(Math.max(0, this.chosen));
    else return this.close();
    event.preventDefault();
  }
}

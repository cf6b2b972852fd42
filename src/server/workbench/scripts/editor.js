// The editor: it sends the edits to the server, and shows their faults and their effect.
// The server escapes all text in the HTML that it sends, and the page's policy would run no script from it.

import { CodeBox } from "/code-box.js";
import { Completion } from "/completion.js";
import { Draft } from "/drafts.js";
import { element, makeSortable } from "/pages.js";
import { Sweep } from "/sweep.js";

const PAUSE_MS = 250;
const LOOK_EVERY_MS = 2000;
const NO_ANSWER = { severity: "error", message: "The server does not answer.", fix: "your edits are kept, and are tried again when it does" };

const byId = (id) => document.getElementById(id);
const [editor, file, notes, effect, reach, progress, patch] = "editor file notes effect reach progress patch".split(" ").map(byId);
const newFiles = new Map(Object.entries(JSON.parse(editor.dataset.new)));
const box = new CodeBox();
const completion = new Completion(box);
const sweep = new Sweep(box, ask);
const draft = new Draft();

let saved = new Map(JSON.parse(editor.dataset.saved));
// The last answer, with the indices that it breaks and what it says of each edit.
let outcome = { diagnostics: [] };
let broken = [];
let edits = [];
// It stays until the next one, even when later answers no longer repeat it.
let lastNews = null;
// Counts changes of the text, so that an answer to older text can be told and dropped.
let revision = 0;
let filesVersion = null;
let timer;

// A new file counts as edited from the start.
const texts = () => new Map([...[...newFiles].map(([name, text]) => [name, { text, base: "" }]), ...draft.files]);
const button = (textContent, onclick) => element("button", { type: "button", textContent, onclick });

async function ask(path, more) {
  const each = (part) => Object.fromEntries([...texts()].map(([name, own]) => [name, own[part]]));
  const body = JSON.stringify({ code: editor.dataset.code, files: each("text"), bases: each("base"), ...more });
  try {
    const response = await fetch(new URL(path, location.origin), { method: "POST", headers: { "Content-Type": "application/json" }, body });
    // Looking again at the files then tries again.
    if (response.status === 429) filesVersion = null;
    return await response.json();
  } catch {
    filesVersion = null;
    return { diagnostics: [NO_ANSWER] };
  }
}

// Runs `work` for the latest text, one call at a time.
function inTurn(work) {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    while (isWanted) {
      isWanted = false;
      await work();
    }
    isBusy = false;
  };
}

function open(wanted) {
  const edited = texts();
  const names = [...new Set([...newFiles.keys(), ...saved.keys(), ...edited.keys()])];
  const name = names.includes(wanted) ? wanted : ([...draft.files.keys()][0] ?? names[0]);
  const option = (own) => element("option", { value: own, textContent: own + (draft.files.has(own) ? " (edited)" : "") });
  const labels = (options) => [...options].map((own) => own.textContent).join();
  if (labels(names.map(option)) !== labels(file.options)) file.replaceChildren(...names.map(option));
  file.value = name;
  box.show(edited.get(name)?.text ?? saved.get(name) ?? "", !name?.endsWith(".rhai"));
  box.mark(outcome.diagnostics.filter((fault) => fault.file === name));
  box.text.disabled = byId("download").disabled = name === undefined;
  byId("reset").disabled = !draft.files.size;
  sweep.list();
}

function faultItem(fault) {
  const item = element("li", { className: fault.severity, textContent: fault.message + (fault.fix ? ` (${fault.fix})` : "") });
  if (!fault.line || !(saved.has(fault.file) || texts().has(fault.file))) return item;
  const go = () => {
    open(fault.file);
    box.goTo(fault.line);
  };
  item.prepend(button(`${fault.file === file.value ? "Line" : fault.file} ${fault.line}`, go), " ");
  return item;
}

function showFaults() {
  const count = `${broken.length} other ${broken.length === 1 ? "index" : "indices"}`;
  const heading = broken.length ? [{ severity: "error", message: `This edit breaks ${count}.` }] : [];
  byId("faults").replaceChildren(...[...heading, ...outcome.diagnostics.slice(0, 20), ...broken].map(faultItem));
}

function notice(text, ...more) {
  const paragraph = element("div", { className: "notice settled", textContent: text });
  paragraph.append(...more);
  return paragraph;
}

function conflictNotice({ new_name: name, path, conflict }) {
  const keepMine = () => {
    draft.files.get(name).base = saved.get(name);
    draft.store();
    changed();
  };
  const takeSaved = () => offerBack(draft.setAside(new Map([...draft.files].filter(([own]) => own !== name))));
  const choices = [button("Keep my text in its place", keepMine), button("Start again from the saved file", takeSaved)];
  return notice(`${path} has changed on disk since you began:`, element("pre", { textContent: conflict }), ...choices);
}

function earlierItem({ key, time, files }) {
  const restore = () => {
    draft.take(key);
    lastNews = null;
    changed(true);
  };
  const remove = () => {
    if (confirm("Delete these edits for good?")) draft.delete(key);
    showNotes();
  };
  const item = element("li", { textContent: `${new Date(time).toLocaleString()}: ${files.map(([name]) => name).join(", ")}` });
  item.append(button("Restore", restore), button("Delete", remove));
  return item;
}

function showNotes() {
  const ofEdit = (edit) => (edit.conflict ? conflictNotice(edit) : edit.note && notice(edit.note));
  const unstored = !draft.isStored && notice("This browser does not store your edits, so they are only in this page's address.");
  notes.replaceChildren(...[lastNews, unstored, ...edits.map(ofEdit)].filter(Boolean));
  const earlier = draft.earlier();
  byId("earlier").hidden = !earlier.length;
  byId("earlier").querySelector("ul").replaceChildren(...earlier.map(earlierItem));
}

// After the edits have been set aside. `bringBack` is null if there were none.
function offerBack(bringBack) {
  const undo = () => {
    bringBack();
    lastNews = null;
    changed(true);
  };
  lastNews = bringBack && notice("Your edits are set aside.", button("Bring them back", undo));
  changed(true);
}

// Takes over what the server has made of the edits: a file may have moved, or changed on disk.
function adopt(answer) {
  let name = file.value;
  saved = new Map(answer.saved);
  edits = answer.edits;
  for (const edit of edits.filter((own) => draft.files.has(own.name))) {
    const { text, base } = draft.files.get(edit.name);
    if (edit.new_name === edit.name && edit.text === text && edit.base === base) continue;
    draft.files.delete(edit.name);
    if (edit.text !== edit.base) draft.files.set(edit.new_name, { text: edit.text, base: edit.base });
    if (name === edit.name) name = edit.new_name;
    if (edit.note) lastNews = notice(edit.note);
    edit.note = null;
    draft.store();
    draft.writeAddress();
  }
  byId("stale").innerHTML = answer.stale ?? "";
  if (answer.version !== filesVersion) completion.load(editor.dataset.code).catch(() => {});
  filesVersion = answer.version;
  return name;
}

const checkOthers = inTurn(async () => {
  const asked = revision;
  const answer = await ask("/edit/reach");
  if (asked !== revision) return;
  broken = answer.broken ?? [];
  if (answer.html) reach.innerHTML = answer.html;
  else reach.replaceChildren(notice(`The other indices could not be checked: ${answer.diagnostics[0].message}`));
  makeSortable(reach);
  showFaults();
  showProgress();
});

function showProgress(more = "") {
  const idle = texts().size ? "The effect of your edits. Nothing is saved." : "Edit the rules to see their effect. Nothing is saved.";
  progress.textContent = (outcome.html ? idle : "Correct the faults to see the effect.") + more;
}

const preview = inTurn(async () => {
  const asked = revision;
  const answer = await ask("/edit");
  if (asked !== revision) return;
  outcome = answer.outcome ?? answer;
  broken = [];
  open(answer.outcome ? adopt(answer) : file.value);
  showFaults();
  showNotes();
  patch.disabled = !outcome.patch;
  effect.innerHTML = outcome.html ?? "";
  byId("data-warnings").innerHTML = outcome.warnings ?? "";
  makeSortable(effect);
  reach.replaceChildren();
  effect.ariaBusy = reach.ariaBusy = false;
  showProgress(outcome.reached ? ` Checking ${outcome.reached} more that they reach…` : "");
  if (outcome.reached) checkOthers();
});

// With `isOtherDraft`, the edits as a whole have been exchanged.
function changed(isOtherDraft = false) {
  revision += 1;
  if (isOtherDraft) {
    edits = [];
    draft.writeAddress();
    showNotes();
  }
  open(isOtherDraft && draft.files.size && !draft.files.has(file.value) ? undefined : file.value);
  patch.disabled = effect.ariaBusy = reach.ariaBusy = true;
  progress.textContent = "Calculating…";
  sweep.clear();
  clearTimeout(timer);
  timer = setTimeout(() => {
    draft.writeAddress();
    preview();
  }, PAUSE_MS);
}

async function lookAtFiles() {
  try {
    const version = await (await fetch(new URL("/edit/version", location.origin))).json();
    if (version !== filesVersion && effect.ariaBusy !== "true") changed();
  } catch {
    if (filesVersion !== null) changed();
    filesVersion = null;
  }
  setTimeout(lookAtFiles, LOOK_EVERY_MS);
}

function download(name, content) {
  const href = `data:application/octet-stream,${encodeURIComponent(content.toWellFormed())}`;
  element("a", { download: name, href }).click();
}

// A text with a new code must not be saved over its original.
function fileName() {
  const nameIn = (text) => text?.match(/^(?:code|template|scale):\s*['"]?([\w.+-]+)/m)?.[1];
  const own = nameIn(box.text.value);
  return own && own !== nameIn(texts().get(file.value)?.base ?? saved.get(file.value)) ? `${own}.yaml` : file.value.split("/").pop();
}

box.text.addEventListener("input", () => {
  const name = file.value;
  const base = texts().get(name)?.base ?? saved.get(name);
  if (box.text.value === (newFiles.get(name) ?? saved.get(name))) draft.files.delete(name);
  else draft.files.set(name, { text: box.text.value, base });
  draft.store();
  changed();
});
file.addEventListener("change", () => {
  open(file.value);
  showFaults();
});
byId("download").addEventListener("click", () => download(fileName(), box.text.value));
patch.addEventListener("click", () => download(fileName().replace(/\.\w+$/, ".patch"), outcome.patch));
byId("reset").addEventListener("click", () => offerBack(draft.setAside()));
addEventListener("hashchange", () => offerBack(draft.follow(location.hash)));
addEventListener("beforeunload", (event) => {
  if (!draft.isStored && draft.files.size) event.preventDefault();
});
offerBack(draft.follow(location.hash));
setTimeout(lookAtFiles, LOOK_EVERY_MS);

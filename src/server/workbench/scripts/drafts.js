// Keeps typed text. Each keystroke is stored in the browser, and nothing stored is dropped unless the user deletes it.
// The address after its # has a copy, so that a link shares the edits.

const PREFIX = "rulebook-draft:";
const BASE = "was:";
const page = location.pathname + location.search;

const newKey = () => `${PREFIX}${Date.now()}-${Math.random()}`;

// A browser may refuse storage, or have no room left.
function attempt(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const stored = (key) => attempt(() => JSON.parse(localStorage.getItem(key)));

function fromLink(hash) {
  const parts = new URLSearchParams(hash.slice(1));
  const names = [...parts.keys()].filter((name) => /\.(ya?ml|rhai)$/i.test(name) && !name.startsWith(BASE));
  return new Map(names.map((name) => [name, { text: parts.get(name), base: parts.get(BASE + name) ?? undefined }]));
}

export class Draft {
  // By name: the typed `text`, and the saved `base` that it was made from.
  files = new Map();
  key = newKey();
  isStored = true;

  constructor() {
    // What this tab was working on, and the address that it last gave itself.
    const { key, hash } = attempt(() => JSON.parse(sessionStorage.getItem(page))) ?? {};
    this.hash = hash;
    if (stored(key)) this.take(key);
  }

  take(key) {
    const { files, time } = stored(key);
    Object.assign(this, { key, time, files: new Map(files) });
    this.remember();
  }

  remember() {
    attempt(() => sessionStorage.setItem(page, JSON.stringify({ key: this.key, hash: this.hash })));
  }

  store() {
    // Another tab has gone on with the same draft.
    if (stored(this.key) && stored(this.key).time !== this.time) this.key = newKey();
    this.time = Date.now();
    const record = JSON.stringify({ page, time: this.time, files: [...this.files] });
    const write = () => (this.files.size ? localStorage.setItem(this.key, record) : localStorage.removeItem(this.key));
    this.isStored = attempt(() => write() ?? true) ?? false;
    this.remember();
  }

  // Goes on with `files`, and leaves the present edits among the earlier ones. Returns a function that brings those back.
  setAside(files = new Map()) {
    const { key, time, files: old } = this;
    Object.assign(this, { key: newKey(), files });
    this.store();
    if (!old.size) return null;
    return () => {
      Object.assign(this, { key, time, files: old });
      this.store();
    };
  }

  // Takes the edits of a link, unless it is this tab's own. Returns as `setAside` does.
  follow(hash) {
    const linked = fromLink(hash);
    const isSame = linked.size === this.files.size && [...linked].every(([name, own]) => this.files.get(name)?.text === own.text);
    return hash === this.hash && this.files.size || !linked.size || isSame ? null : this.setAside(linked);
  }

  writeAddress() {
    const parts = [...this.files].flatMap(([name, { text, base }]) => [[name, text], ...(base === undefined ? [] : [[BASE + name, base]])]);
    attempt(() => history.replaceState(null, "", page + (parts.length ? `#${new URLSearchParams(parts)}` : "")));
    this.hash = location.hash;
    this.remember();
  }

  // The other drafts of this index, the latest first.
  earlier() {
    const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(PREFIX) && key !== this.key);
    const drafts = keys.map((key) => ({ key, ...stored(key) }));
    return drafts.filter((own) => own.page?.split("?")[0] === location.pathname).sort((a, b) => b.time - a.time);
  }

  delete(key) {
    attempt(() => localStorage.removeItem(key));
  }
}

// Splits YAML into tokens, each with its place in the tree. It must make sense of half-typed text, so it judges nothing.

const QUOTED = /"(?:[^"\\]|\\.)*"?|'(?:[^']|'')*'?/y;
const KEY = /(?:"[^"]*"|'[^']*'|[^\s#:,{}[\]'"][^#:,{}[\]]*?)(?=\s*:(?:\s|$))/y;
const PLAIN_IN_BLOCK = /.+?(?=\s+#|\s*$)/y;
const PLAIN_IN_FLOW = /.+?(?=\s+#|\s*[,\]}]|\s*$)/y;
const ITEM = /-(?=\s|$)/y;

export const unquoted = (text) => text.replace(/^(["'])(.*)\1$/, "$2");

function kindOf(text) {
  if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return "numeral";
  if (/^(true|false|null|~)$/.test(text)) return "keyword";
  return text.startsWith("$") ? "parameter" : "plain";
}

class Scanner {
  tokens = [];
  // The keys and list items that are open by indentation, and then the brackets that are open within those.
  blocks = [];
  flows = [];
  // While the lines of a block of text go on: the indentation of its key.
  textIndent = null;

  path() {
    return [...this.blocks, ...this.flows].map((level) => level.key).filter((key) => key !== null);
  }

  // Ends the blocks that something at this column is not within.
  closeBlocks(column, isItem) {
    let previous;
    const isClosed = (top) => top.column > column || (top.column === column && (top.isItem || !isItem));
    while (this.blocks.length && isClosed(this.blocks.at(-1))) previous = this.blocks.pop();
    return previous;
  }

  line(text, offset) {
    const indent = text.search(/\S|$/);
    if (this.textIndent !== null && (indent > this.textIndent || indent === text.length)) {
      this.tokens.push({ kind: "string", text, start: offset, path: this.path() });
      return;
    }
    this.textIndent = null;
    this.isAtKey = !this.flows.length;
    for (let at = indent; at < text.length; at += text.slice(at).search(/\S|$/)) {
      const token = this.token(text, at);
      this.tokens.push({ path: this.path(), ...token, start: offset + at });
      at += token.text.length;
    }
  }

  token(line, at) {
    const match = (pattern) => Object.assign(pattern, { lastIndex: at }).exec(line)?.[0];
    const flow = this.flows.at(-1);
    const character = line[at];
    if (character === "#") return { kind: "comment", text: line.slice(at) };
    if ("{[".includes(character) || (flow && "]},".includes(character))) return this.bracket(character);
    if (character === ":" && !this.isAtKey) return { kind: "mark", text: ":" };
    if (!flow && this.isAtKey && match(ITEM)) {
      const previous = this.closeBlocks(at, true);
      this.blocks.push({ column: at, isItem: true, key: previous?.isItem && previous.column === at ? previous.key + 1 : 0 });
      return { kind: "mark", text: "-" };
    }
    const isAtKey = flow ? flow.key === null : this.isAtKey;
    if (isAtKey && !flow) this.closeBlocks(at, false);
    const key = isAtKey && match(KEY);
    this.isAtKey = false;
    if (key && flow) flow.key = unquoted(key);
    if (key && !flow) this.blocks.push({ column: at, key: unquoted(key) });
    if (key) return { kind: "name", text: key };
    const quoted = match(QUOTED);
    const text = quoted ?? match(flow ? PLAIN_IN_FLOW : PLAIN_IN_BLOCK) ?? character;
    if (/^[|>][-+]?$/.test(text)) this.textIndent = this.blocks.at(-1)?.column ?? 0;
    return { kind: quoted ? "string" : kindOf(text), text, isAtKey };
  }

  bracket(character) {
    const flow = this.flows.at(-1);
    this.isAtKey = false;
    if (character === "{") this.flows.push({ key: null });
    else if (character === "[") this.flows.push({ key: 0, isList: true });
    else if (character === ",") flow.key = flow.isList ? flow.key + 1 : null;
    else this.flows.pop();
    return { kind: "mark", text: character };
  }
}

// Each token has a kind, a text, a start and a path. One that stands where a key should has `isAtKey`.
export function tokensOf(text) {
  const scanner = new Scanner();
  let offset = 0;
  for (const line of text.split("\n")) {
    scanner.line(line, offset);
    offset += line.length + 1;
  }
  return scanner.tokens;
}

// Where a text stops being JSON, and why. Browsers word this differently, and do not always give a place.

import { shortened } from "../shared/format.js";

const SPACE = /[ \t\r\n]*/y;
const OPEN_STRING = /"[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\0-\x1f]*)*/y;
const WORD = /[\p{Letter}\p{Number}_.+-]+/uy;
const LITERAL = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;
const SMART_QUOTE = /[“”„‘’«»]/;
const SMART_QUOTES = 'Replace the smart quotes with plain ones (").';
const CLOSERS = { "{": "}", "[": "]" };
const JSON_WORDS = new Map([
  ["true", "true"],
  ["false", "false"],
  ["null", "null"],
  ["none", "null"],
]);
/** What never occurs outside a string, by how it starts. */
const STRANGERS = [
  [/^(\/\/|\/\*|#)/, "JSON has no comments. Remove this one."],
  [/^```/, "Remove the Markdown fence."],
  [/^'/, 'Use double quotes ("), not single quotes.'],
  [new RegExp(`^${SMART_QUOTE.source}`), SMART_QUOTES],
  [/^[−–—]/, "Write a minus sign as a plain hyphen (-)."],
];

/** A mistake at the offset `at` of `text`. */
export class Slip extends Error {
  constructor(text, at, cause) {
    const { line, column } = positionIn(text, at);
    const place = `Line ${line}, column ${column}`;
    super(`${place}: ${cause}`);
    Object.assign(this, { at, place, cause });
  }
}

function positionIn(text, at) {
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1).length + 1 };
}

/** The first `Slip`, or null if `text` is JSON. */
export function findSlip(text) {
  try {
    new Reader(text).readAll();
    return null;
  } catch (error) {
    if (error instanceof Slip) return error;
    if (error instanceof RangeError) return new Slip(text, 0, "It is nested too deeply.");
    throw error;
  }
}

class Reader {
  at = 0;
  /** The offsets of the brackets that are open. */
  open = [];

  constructor(text) {
    this.text = text;
  }

  readAll() {
    this.readValue();
    if (this.peek()) this.refuse("The spec has already ended. Remove this, or an earlier closing bracket.");
  }

  readValue() {
    const first = this.peek();
    if (first === "{") this.readItems(() => this.readField());
    else if (first === "[") this.readItems(() => this.readValue());
    else if (first === '"') this.readString();
    else this.readLiteral();
  }

  readItems(readItem) {
    const closer = CLOSERS[this.peek()];
    this.open.push(this.at++);
    while (this.peek() !== closer) {
      readItem();
      if (this.peek() === closer) break;
      if ("]}".includes(this.peek())) this.refuse(this.unclosed());
      if (this.peek() !== ",") this.refuse("A comma is missing before this.");
      const comma = this.at++;
      if (this.peek() === closer) throw new Slip(this.text, comma, "Remove the trailing comma.");
    }
    this.open.pop();
    this.at++;
  }

  readField() {
    if (this.peek() !== '"') {
      const isSplitNumber = /^\d,\d/.test(this.text.slice(this.at - 2, this.at + 1));
      if (isSplitNumber) this.refuse("Write a number with a decimal point, and without commas.");
      this.refuse("A field's name must come here, in double quotes.");
    }
    this.readString();
    if (this.peek() !== ":") this.refuse("A colon must follow the field's name.");
    this.at++;
    this.readValue();
  }

  readString() {
    const start = this.at;
    const written = this.match(OPEN_STRING);
    this.at += written.length;
    const end = this.text[this.at];
    if (end === "\\") this.fail(this.at, "Write a backslash twice (\\\\), or use / in a path.");
    if (end === undefined || end === "\n" || end === "\r") {
      const smart = written.search(SMART_QUOTE);
      if (smart >= 0) this.fail(start + smart, SMART_QUOTES);
      this.fail(start, "This text is not closed on its line. A quotation mark is missing.");
    }
    if (end !== '"') this.fail(this.at, "A text cannot hold a tab or a control character. Remove it.");
    this.at++;
  }

  readLiteral() {
    const word = this.match(WORD);
    if (!LITERAL.test(word)) this.refuse(aboutWord(word));
    this.at += word.length;
  }

  /** The next character that is not a space, or "" at the end. */
  peek() {
    this.at += this.match(SPACE).length;
    return this.text.charAt(this.at);
  }

  match(pattern) {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  unclosed() {
    const opening = this.open.at(-1);
    const [bracket, { line }] = [this.text[opening], positionIn(this.text, opening)];
    return `The ${bracket} on line ${line} is not closed. A ${CLOSERS[bracket]} is missing.`;
  }

  /** What comes next is wrong. `cause` is given unless that itself tells more. */
  refuse(cause) {
    const next = this.text.slice(this.at, this.at + 3);
    if (!next && this.open.length) this.fail(this.text.trimEnd().length, this.unclosed());
    if (/^[\p{Separator}\p{Control}\p{Format}]/u.test(next)) {
      const code = next.codePointAt(0).toString(16).toUpperCase().padStart(4, "0");
      this.fail(this.at, `Remove this invisible character (U+${code}). It often comes with pasted text.`);
    }
    this.fail(this.at, STRANGERS.find(([start]) => start.test(next))?.[1] ?? cause);
  }

  fail(at, cause) {
    throw new Slip(this.text, at, cause);
  }
}

function aboutWord(word) {
  const shown = shortened(word, 40);
  if (!word) return "A value is missing here.";
  if (JSON_WORDS.has(word.toLowerCase())) return `Write ${JSON_WORDS.get(word.toLowerCase())}, not ${shown}.`;
  if (/^[+-]?(nan|inf|infinity)$/i.test(word)) return `JSON has no ${shown}. Give a finite number.`;
  if (/^[\d.+-]/.test(word)) return `${shown} is not a number in JSON. Write it like 0.5, -12 or 1e6.`;
  return `Put ${shown} in double quotes.`;
}

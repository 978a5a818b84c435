// JSON as people write and read it.

import { shortened } from "../shared/format.js";
import { Slip, findSlip } from "./syntax.js";

const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]|-?\d[\d.eE+-]*/g;
/** Constants follow the order of a permutation's items. */
const ITEMS = /\.variables\[\d+\]\.items$/;
const LINE_WIDTH = 76;

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

export const ORDER_ADVICE =
  "A browser would reorder these labels, since some are whole numbers. List those first and in rising " +
  "order, or begin each with a letter.";

/** Whether an object would have its `keys` in this order. */
export function keepsOrder(keys) {
  const held = Object.keys(Object.fromEntries(keys.map((key) => [key, null])));
  return held.every((key, at) => key === keys[at]);
}

/** A job or an experiment. Throws an error that says what is wrong, rather than read it in a wrong way. */
export function parseSpec(text) {
  if (!text.trim()) throw new Error("It is empty. Start from an example, or drop in a file.");
  let spec;
  try {
    spec = JSON.parse(text);
  } catch (error) {
    throw findSlip(text) ?? error;
  }
  if (!isObject(spec)) throw new Error('It must be an object, such as {"problem": "zdt1"}.');
  if (spec.seed > Number.MAX_SAFE_INTEGER)
    throw new Error(`A browser cannot hold a seed above ${Number.MAX_SAFE_INTEGER}.`);
  placesIn(text);
  return spec;
}

/** Where each field of valid JSON starts, by its path in the API's errors. Throws if it would be misread. */
export function placesIn(text) {
  const places = new Map();
  const open = [];
  let previous;
  for (const token of text.matchAll(TOKENS)) {
    const [symbol] = token;
    const parent = open.at(-1);
    if (symbol === "{" || symbol === "[") {
      const path = parent?.child ?? "";
      open.push(symbol === "{" ? { path, keys: new Set() } : { path, index: 0, child: `${path}[0]` });
      if (!places.has(path)) places.set(path, token.index);
    } else if (symbol === "}" || symbol === "]") {
      const { path, keys = [] } = open.pop();
      if (ITEMS.test(path) && !keepsOrder([...keys])) throw new Slip(text, places.get(path), ORDER_ADVICE);
    } else if (symbol === "," && !parent.keys) {
      parent.child = `${parent.path}[${++parent.index}]`;
    } else if (symbol === ":") {
      const key = JSON.parse(previous[0]);
      if (parent.keys.has(key))
        throw new Slip(text, previous.index, `${previous[0]} appears twice in one object.`);
      parent.keys.add(key);
      parent.child = parent.path ? `${parent.path}.${key}` : key;
      places.set(parent.child, previous.index);
    } else if (/^[-\d]/.test(symbol) && !isHeld(symbol)) {
      const cause = `${parent.child}: A browser cannot hold the number ${shortened(symbol, 40)}.`;
      throw new Slip(text, token.index, cause);
    }
    previous = token;
  }
  return places;
}

/** Whether the number would be sent as it is written, rather than as null, 0 or another whole number. */
function isHeld(literal) {
  const value = Number(literal);
  if (!Number.isFinite(value)) return false;
  if (value === 0) return !/^[^e]*[1-9]/i.test(literal);
  if (Number.isSafeInteger(value) || /[.e]/i.test(literal)) return true;
  return value.toLocaleString("en", { useGrouping: false }) === literal;
}

/** Indented text in which short parts stay on one line. `scalar` writes all that is not a list or an object. */
export function pretty(value, { scalar = JSON.stringify, step = "  " } = {}, indent = "") {
  if (!isObject(value) && !Array.isArray(value)) return scalar(value);
  const write = (part) => pretty(part, { scalar, step }, indent + step);
  const [open, close] = isObject(value) ? "{}" : "[]";
  const parts = isObject(value)
    ? Object.entries(value).map(([key, part]) => `${scalar(key)}: ${write(part)}`)
    : value.map(write);
  const line = open + parts.join(", ") + close;
  if (!parts.length || (indent && indent.length + line.length <= LINE_WIDTH && !line.includes("\n")))
    return line;
  const isFlatList = Array.isArray(value) && value.every((item) => typeof item !== "object");
  const lines = isFlatList ? filledLines(parts, LINE_WIDTH - indent.length - step.length) : parts;
  return `${open}\n${lines.map((line) => indent + step + line).join(",\n")}\n${indent}${close}`;
}

function filledLines([first, ...parts], width) {
  const lines = [first];
  for (const part of parts) {
    const longer = `${lines.at(-1)}, ${part}`;
    if (longer.length <= width) lines[lines.length - 1] = longer;
    else lines.push(part);
  }
  return lines;
}

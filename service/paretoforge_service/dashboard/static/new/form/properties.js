// Labels with numeric properties, as a table that is typed or pasted. Its first line names the properties.
// A table that cannot be read stays in the spec as text, so that nothing is lost, and `tableFaults` says why.

import { ORDER_ADVICE, isObject, keepsOrder } from "../json.js";
import { listIn } from "../outline.js";
import { numberInCell } from "./lists.js";
import { pathOf } from "./paths.js";

const FIRST_HEADING = "name";
const SEPARATORS = ["\t", ";", ","];
const isNumber = (cell) => typeof numberInCell(cell) === "number";

export const propertiesIn = (text) => readTable(text).table ?? text;

/** Null for a table that would not be read back as it is. */
export function propertiesAsText(table) {
  if (!Object.values(table).every(isObject)) return null;
  const text = written(table);
  return written(readTable(text).table ?? {}) === text ? text : null;
}

function written(table) {
  const headings = [...new Set(Object.values(table).flatMap(Object.keys))];
  const rowOf = ([label, properties]) => [label, ...headings.map((heading) => properties[heading] ?? "")];
  const rows = [[FIRST_HEADING, ...headings], ...Object.entries(table).map(rowOf)];
  return rows.map((row) => row.map(quoted).join(", ")).join("\n");
}

export const labelsAsText = (labels) => [FIRST_HEADING, ...labels].map(quoted).join("\n");

/** Each as `{field, message}`. */
export function tableFaults(spec) {
  const faults = listIn(spec.problem?.variables).flatMap((variable, at) =>
    ["options", "items"].map((key) => ({
      field: pathOf(["problem", "variables", at, key]),
      message: typeof variable?.[key] === "string" && readTable(variable[key]).fault,
    })),
  );
  return faults.filter(({ message }) => message);
}

/** `{table}` or `{fault}`. */
function readTable(text) {
  try {
    return { table: tableOf(rowsIn(text)) };
  } catch (error) {
    return { fault: error.message };
  }
}

function tableOf(rows) {
  const [first, ...headings] = rows[0] ?? [""];
  const isList = rows.every((cells) => cells.length === 1) && first.toLowerCase() !== FIRST_HEADING;
  if (headings.some(isNumber)) throw new Error("Begin with a line of headings, such as: name, price");
  const names = headings.map(nameFor);
  refuseRepeats(names.filter(Boolean));
  const body = isList ? rows : rows.slice(1);
  const labels = body.map(([label]) => label);
  refuseRepeats(labels);
  if (!keepsOrder(labels)) throw new Error(ORDER_ADVICE);
  return Object.fromEntries(body.map(([label, ...cells]) => [label, propertiesOf(label, cells, names)]));
}

/** A blank cell gives no property. What is not a number is sent as typed. */
function propertiesOf(label, cells, names) {
  const given = cells.map((cell, at) => [names[at], cell]).filter(([, cell]) => cell);
  const stray = given.find(([name]) => !name);
  if (stray) throw new Error(`${label}: “${stray[1]}” is under no heading.`);
  return Object.fromEntries(given.map(([name, cell]) => [name, numberInCell(cell)]));
}

function refuseRepeats(words) {
  const seen = new Set();
  for (const word of words) {
    if (seen.has(word)) throw new Error(`“${word}” appears twice.`);
    seen.add(word);
  }
}

/** What a formula can write: "Unit price (EUR)" becomes unit_price. A plain name stays as it is. */
function nameFor(heading) {
  if (/^[\p{L}\p{N}_]*$/u.test(heading)) return heading;
  const words = heading.replace(/\(.*?\)|\[.*?\]/g, "").match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.join("_").toLowerCase();
}

function rowsIn(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const separator = SEPARATORS.find((each) => lines[0]?.includes(each)) ?? ",";
  const cell = new RegExp(`${separator} *("(?:[^"]|"")*" *(?=${separator}|$)|[^${separator}]*)`, "g");
  return lines.map((line) => [...`${separator}${line}`.matchAll(cell)].map(([, found]) => unquoted(found)));
}

const quoted = (cell) => (/[,"]/.test(cell) ? `"${String(cell).replaceAll('"', '""')}"` : cell);

function unquoted(cell) {
  const inner = /^"(.*)"$/.exec(cell.trim())?.[1];
  return inner?.replaceAll('""', '"') ?? cell.trim();
}

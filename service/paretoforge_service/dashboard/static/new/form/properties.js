// Labels with numeric properties, as a table that is typed or pasted. Its first line names the properties.

import { isObject } from "../json.js";
import { numberInCell } from "./lists.js";

const FIRST_HEADING = "name";
const SEPARATORS = ["\t", ";", ","];
const isNumber = (cell) => typeof numberInCell(cell) === "number";

/** Whatever is not one number is kept as text, so that the service refuses it and nothing is dropped. */
export function propertiesIn(text) {
  const lines = text.split("\n").filter((line) => line.trim());
  const separator = SEPARATORS.find((each) => lines[0].includes(each)) ?? ",";
  const rows = lines.map((line) => line.split(separator).map((cell) => cell.trim()));
  const hasHeadings = !rows[0].slice(1).some(isNumber);
  const [, ...headings] = hasHeadings ? rows.shift() : [];
  const table = new Map();
  for (const [label, ...cells] of rows) {
    const properties = table.get(label) ?? new Map();
    cells.forEach((cell, at) => {
      if (!cell) return;
      const heading = headings[at];
      if (!heading) properties.set(`column ${at + 2}`, `${cell}, under no heading`);
      else if (properties.has(heading)) properties.set(heading, `${properties.get(heading)} and ${cell}`);
      else properties.set(heading, numberInCell(cell));
    });
    table.set(label, properties);
  }
  return Object.fromEntries([...table].map(([label, properties]) => [label, Object.fromEntries(properties)]));
}

/** Null for a table that would not be read back as it is. */
export function propertiesAsText(table) {
  if (!Object.values(table).every(isObject)) return null;
  const headings = [...new Set(Object.values(table).flatMap(Object.keys))];
  const rowOf = ([label, properties]) => [label, ...headings.map((heading) => properties[heading] ?? "")];
  const rows = [[FIRST_HEADING, ...headings], ...Object.entries(table).map(rowOf)];
  const cells = rows.flat().map(String);
  if (headings.some(isNumber) || cells.some((cell) => /[\t\n;]/.test(cell))) return null;
  const hasCommas = cells.some((cell) => cell.includes(","));
  if (hasCommas && !headings.length) rows[0].push(""); // The first line shows the separator.
  return rows.map((row) => row.join(hasCommas ? "; " : ", ")).join("\n");
}

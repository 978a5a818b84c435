// A formula problem's constants and definitions. Each is listed under its name.

import { byId, element, fill } from "../../shared/dom.js";
import { count } from "../../shared/format.js";
import { isObject } from "../json.js";
import { entriesOf } from "../outline.js";
import { fieldFor } from "./controls.js";
import { MOST_ROWS, button, group, hint, removableRow } from "./parts.js";
import { pathOf } from "./paths.js";

const NAME_ID = "new-name";
/** The form is built again as the JSON is typed, so it leaves out longer values. */
const MOST_LETTERS = 20_000;
const FORMULA = { type: "string", lines: 1 };
const LIST = { type: "numbers", lines: 1 };
const TABLE = {
  type: "string",
  lines: 3,
  description: "Paste two or more columns. Formulas read a matrix as name, and a column as name.heading.",
};
/** What can be added: the part of the problem that holds it, and what it starts as. */
const KINDS = [
  { noun: "number", part: "constants", fresh: () => 0 },
  { noun: "list", part: "constants", fresh: () => [] },
  { noun: "table", part: "constants", fresh: () => ({ csv: "" }) },
  { noun: "definition", part: "define", fresh: () => "" },
];
/** The paths of the names that were added here. They are shown however many others there are. */
const added = new Set();

export function namedValuesGroup(parts) {
  const all = keysOfNames(parts);
  const others = all.filter((keys) => !added.has(pathOf(keys)));
  const hidden = new Set(others.slice(MOST_ROWS));
  const shown = all.filter((keys) => !hidden.has(keys));
  return group(
    "Constants and definitions",
    shown.map((keys) => rowFor(parts, keys)),
    hidden.size > 0 && hint(`The spec has ${count(hidden.size, "more name")}.`),
    adder(parts),
  );
}

function keysOfNames(parts) {
  return ["constants", "define"].flatMap((part) =>
    entriesOf(parts.read(["problem", part])).map(([name]) => ["problem", part, name]),
  );
}

function rowFor(parts, keys) {
  const name = keys.at(-1);
  const remove = () => {
    parts.set(keys, undefined);
    byId(NAME_ID).focus();
  };
  const [place, option] = controlOf(keys, parts.read(keys));
  const value = parts.read(place);
  if (JSON.stringify(value ?? "").length > MOST_LETTERS) {
    return removableRow(name, hint(`${name} is too long to show here. Edit it in the spec.`), remove);
  }
  // An emptied field keeps its name, so that its row stays and a fault has a place.
  const onInput = (typed = option === LIST ? [] : "") => parts.put(place, typed);
  const field = fieldFor(place, { ...option, label: name, width: "wide" }, value, onInput);
  return removableRow(name, field, remove);
}

/** The keys of the field that holds a value, and its control. */
function controlOf(keys, value) {
  const [, part] = keys;
  if (part === "define") return [keys, FORMULA];
  if (Array.isArray(value)) return [keys, LIST];
  if (!isObject(value)) return [keys, { type: "number" }];
  if ("csv_file" in value) return [[...keys, "csv_file"], { type: "string", description: "A file to drop." }];
  return [[...keys, "csv"], TABLE];
}

function adder(parts) {
  const input = element("input", {
    id: NAME_ID,
    autocomplete: "off",
    spellcheck: "false",
    // Enter would run the job.
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
  const fault = element("div.faults", { role: "alert" });
  const add = ({ part, fresh }) => {
    const name = input.value.trim();
    const isTaken = keysOfNames(parts).some((keys) => keys.at(-1) === name);
    if (!name || isTaken) {
      const message = isTaken ? `“${name}” is in use already.` : "Type a name first.";
      fill(fault, element("p.fault", {}, message));
      return input.focus();
    }
    const keys = ["problem", part, name];
    added.add(pathOf(keys));
    parts.set(keys, fresh());
    const [place] = controlOf(keys, parts.read(keys));
    const control = byId(pathOf(place));
    control.focus();
    control.select();
  };
  return element(
    "div.adder.wide",
    {},
    element("div.field", {}, element("label", { for: NAME_ID }, "New name"), input),
    KINDS.map((kind) => button(`Add ${kind.noun}`, () => add(kind))),
    fault,
  );
}

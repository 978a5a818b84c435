// A formula problem's constants and definitions. Each is listed under its name.

import { byId, element, fill } from "../../shared/dom.js";
import { count } from "../../shared/format.js";
import { isObject } from "../json.js";
import { fieldFor } from "./controls.js";
import { MOST_ROWS, button, group, hint, removableRow } from "./parts.js";
import { pathOf } from "./paths.js";

const NAME_ID = "new-name";
/** The form is built again as the JSON is typed, so it leaves out longer values. */
const MOST_LETTERS = 20_000;
const FORMULA = { type: "string", lines: 1 };
const TABLE = {
  type: "string",
  lines: 3,
  description: "Type a list, or paste cells from a spreadsheet. Formulas read a column as name.heading.",
};
/** What can be added: the part of the problem that holds it, and what it starts as. */
const KINDS = [
  { noun: "number", part: "constants", fresh: () => 0 },
  { noun: "list or table", part: "constants", fresh: () => ({ csv: "" }) },
  { noun: "definition", part: "define", fresh: () => "" },
];

export function namedValuesGroup(parts) {
  const all = ["constants", "define"].flatMap((part) =>
    namesIn(parts, part).map((name) => ["problem", part, name]),
  );
  const hidden = all.length - MOST_ROWS;
  return group(
    "Constants and definitions",
    all.slice(0, MOST_ROWS).map((keys) => rowFor(parts, keys)),
    hidden > 0 && hint(`The spec has ${count(hidden, "more name")}.`),
    adder(parts),
  );
}

function namesIn(parts, part) {
  const values = parts.read(["problem", part]);
  return isObject(values) ? Object.keys(values) : [];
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
  const onInput = (typed = "") => parts.put(place, typed);
  const field = fieldFor(place, { ...option, label: name, width: "wide" }, value, onInput);
  return removableRow(name, field, remove);
}

/** The keys of the field that holds a value, and its control. */
function controlOf(keys, value) {
  const [, part] = keys;
  if (part === "define") return [keys, FORMULA];
  if (Array.isArray(value)) return [keys, { type: "numbers" }];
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
    const isTaken = KINDS.some((kind) => namesIn(parts, kind.part).includes(name));
    if (!name || isTaken) {
      const message = isTaken ? `“${name}” is in use already.` : "Type a name first.";
      fill(fault, element("p.fault", {}, message));
      return input.focus();
    }
    const keys = ["problem", part, name];
    parts.set(keys, fresh());
    const control = byId(pathOf(controlOf(keys, fresh())[0]));
    control?.focus();
    control?.select();
  };
  return element(
    "div.adder.wide",
    {},
    element("div.field", {}, element("label", { for: NAME_ID }, "New name"), input),
    KINDS.map((kind) => button(`Add ${kind.noun}`, () => add(kind))),
    fault,
  );
}

// The variables, objectives and constraints of a formula problem or of a simulator.

import { element } from "../../shared/dom.js";
import { isObject } from "../json.js";
import { listIn } from "../outline.js";
import { fieldFor } from "./controls.js";
import { namedValuesGroup } from "./named.js";
import { group, hint } from "./parts.js";
import { pathOf } from "./paths.js";
import { labelsAsText, propertiesIn } from "./properties.js";

const NUMBER = { type: "number" };
const FORMULA = { type: "string", label: "Formula", width: "double", lines: 1 };
const BOUNDS = { lower: NUMBER, upper: NUMBER };
const SIZE = { size: { type: "integer" } };
const CONDITION = { active_if: { type: "string", width: "double", description: "Such as: ribs > 0" } };
const SCALE = { scale: { enum: ["log"], unset: "linear" } };
const PROPERTIES = {
  type: "properties",
  width: "wide",
  lines: 3,
  description:
    "Type or paste a line of headings, and then each label with its numbers. " +
    "Formulas read “Unit price (EUR)” as variable.unit_price.",
};
const TOLERANCE = { tolerance: { type: "number", description: "How far an equality may be off." } };
/** By type: what it is called, its usual fields, and those that it seldom needs. */
const VARIABLES = new Map([
  ["real", ["Real", BOUNDS, { ...SIZE, ...SCALE }]],
  ["integer", ["Integer", BOUNDS, SIZE]],
  ["discrete", ["Listed values", { values: { type: "numbers", width: "double" } }, SIZE]],
  ["choice", ["Choice", { options: { type: "labels", width: "double" } }, SIZE]],
  ["binary", ["Yes or no", SIZE]],
  ["permutation", ["Order", { ...SIZE, items: { type: "labels", label: "Or items" } }]],
  ["simplex", ["Shares", { ...SIZE, total: { type: "number", default: 1 }, ...BOUNDS }]],
]);
/** The table that each list of labels was made from. It comes back, unless the list has been edited. */
const tablesBehind = new WeakMap();

export function definitionGroups(parts) {
  const hasFormulas = parts.spec.problem.type === "formula";
  // Preferences and tolerances have a field for each name.
  const shapesForm = Boolean(parts.spec.preferences || parts.spec.robust);
  const name = (keys, label) => parts.field([...keys, "name"], { type: "string", label, shapesForm });
  const formula = (keys, option) => parts.field([...keys, "formula"], { ...FORMULA, ...option });
  const sense = { enum: ["maximize"], unset: "minimize" };

  const variables = parts.rows(
    ["problem", "variables"],
    { noun: "variable", fresh: { lower: 0, upper: 1 } },
    (keys) => [name(keys, "Variable"), variableFields(parts, keys)],
  );
  const objectives = parts.rows(["problem", "objectives"], { noun: "objective", fresh: {} }, (keys) => [
    name(keys, "Objective"),
    hasFormulas && formula(keys),
    parts.field([...keys, "sense"], sense),
  ]);
  const constraints = parts.rows(["problem", "constraints"], { noun: "constraint", fresh: {} }, (keys) => [
    name(keys, "Constraint"),
    !hasFormulas && parts.fields(keys, { min: NUMBER, max: NUMBER }),
    formula(keys, hasFormulas ? {} : { label: "Or a formula" }),
    parts.rareFields(keys, TOLERANCE),
  ]);
  const aboutLimits = "Limit what the simulator reports, or give a formula of the variables alone.";
  return [
    group("Variables", variables),
    hasFormulas && namedValuesGroup(parts),
    group("Objectives", objectives),
    group("Constraints", !hasFormulas && hint(aboutLimits), constraints),
  ];
}

function variableFields(parts, keys) {
  const fieldsOf = (type) => VARIABLES.get(type)?.[1] ?? {};
  const rarerOf = (type) => ({ ...VARIABLES.get(type)?.[2], ...CONDITION });
  const type = parts.read([...keys, "type"]) ?? "real";
  const labels = new Map([...VARIABLES].map(([key, [label]]) => [key, label]));
  const menu = fieldFor(
    [...keys, "type"],
    { enum: [...labels.keys()], labels, required: true },
    type,
    (next) => {
      const applies = ([key]) => key === "name" || key in fieldsOf(next) || key in rarerOf(next);
      const kept = Object.entries(parts.read(keys) ?? {}).filter(applies);
      parts.set(keys, { ...Object.fromEntries(kept), type: next });
    },
  );
  const usual = Object.entries(fieldsOf(type)).flatMap(([key, option]) => {
    if (option.type === "labels") return labelFields(parts, [...keys, key], option);
    return parts.field([...keys, key], option);
  });
  return [menu, usual, parts.rareFields(keys, rarerOf(type))];
}

/** A choice's options or an order's items: a list of labels, or a table that gives them properties. */
function labelFields(parts, keys, option) {
  const value = parts.read(keys);
  const hasProperties = isObject(value) || typeof value === "string";
  const onchange = ({ target }) => parts.set(keys, (target.checked ? asTable : asList)(parts.read(keys)));
  const id = `${pathOf(keys)}-properties`;
  const box = element("input", { id, type: "checkbox", checked: hasProperties, onchange });
  return [
    parts.field(keys, hasProperties ? { ...option, ...PROPERTIES } : option),
    element("label.switch", {}, box, "With properties"),
  ];
}

function asList(table) {
  const labels = isObject(table) ? Object.keys(table) : [];
  tablesBehind.set(labels, table);
  return labels;
}

function asTable(labels) {
  return tablesBehind.get(labels) ?? propertiesIn(labelsAsText(listIn(labels)));
}

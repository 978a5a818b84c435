// The variables, objectives and constraints of a formula problem or of a simulator.

import { isObject } from "../json.js";
import { fieldFor } from "./controls.js";
import { MOST_ROWS, group, hint } from "./parts.js";

const NUMBER = { type: "number" };
const FORMULA = { type: "string", label: "Formula", width: "double", lines: 1 };
const BOUNDS = { lower: NUMBER, upper: NUMBER };
const SIZE = { size: { type: "integer" } };
/** By type: what it is called, and its fields. */
const VARIABLES = new Map([
  ["real", ["Real", BOUNDS]],
  ["integer", ["Integer", BOUNDS]],
  ["discrete", ["Listed values", { values: { type: "numbers", width: "double" } }]],
  ["choice", ["Choice", { options: { type: "labels", width: "double" } }]],
  ["binary", ["Yes or no", SIZE]],
  ["permutation", ["Order", { ...SIZE, items: { type: "labels", label: "Or items" } }]],
  ["simplex", ["Shares", { ...SIZE, total: { type: "number", default: 1 }, ...BOUNDS }]],
]);
/** These are shown only for a variable that has them. */
const RARER = { ...SIZE, active_if: { type: "string", width: "double" } };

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
  ]);
  const aboutLimits = "Limit what the simulator reports, or give a formula of the variables alone.";
  return [
    group("Variables", variables),
    hasFormulas && namedValues(parts),
    group("Objectives", objectives),
    group("Constraints", !hasFormulas && hint(aboutLimits), constraints),
  ];
}

function variableFields(parts, keys) {
  const fieldsOf = (type) => VARIABLES.get(type)?.[1] ?? {};
  const type = parts.read([...keys, "type"]) ?? "real";
  const labels = new Map([...VARIABLES].map(([key, [label]]) => [key, label]));
  const menu = fieldFor(
    [...keys, "type"],
    { enum: [...labels.keys()], labels, required: true },
    type,
    (next) => {
      const applies = ([key]) => ["name", "active_if"].includes(key) || key in fieldsOf(next);
      const kept = Object.entries(parts.read(keys) ?? {}).filter(applies);
      parts.set(keys, { ...Object.fromEntries(kept), type: next });
    },
  );
  const rarer = Object.entries(RARER).filter(([key]) => parts.read([...keys, key]) !== undefined);
  return [menu, parts.fields(keys, { ...fieldsOf(type), ...Object.fromEntries(rarer) })];
}

/** The constants that are single numbers, and the definitions. */
function namedValues(parts) {
  const fieldsIn = (part, type, option) => {
    const values = parts.read(["problem", part]);
    return Object.entries(isObject(values) ? values : {})
      .filter(([, value]) => typeof value === type)
      .slice(0, MOST_ROWS)
      .map(([name]) => parts.field(["problem", part, name], { ...option, label: name }));
  };
  const fields = [
    ...fieldsIn("constants", "number", NUMBER),
    ...fieldsIn("define", "string", { ...FORMULA, width: "wide" }),
  ];
  return fields.length > 0 && group("Constants and definitions", fields);
}

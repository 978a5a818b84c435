// What a person asks of the result: the parts of the front to gather on, and designs that survive tolerances.

import { element } from "../../shared/dom.js";
import { isObject } from "../json.js";
import { listIn, namesIn } from "../outline.js";
import { MOST_ROWS, hint } from "./parts.js";

const keysOf = (part) => Object.keys(isObject(part) ? part : {});

/** `entry` is the problem's in the catalogue. */
export function preferencesSection(parts, entry) {
  const names = objectiveNames(parts.spec.problem, entry);
  const fresh = names.length ? {} : [];
  const point = (keys) => {
    const given = parts.read(keys);
    if (!isObject(given)) {
      const label = `Values, in the order of ${names.join(", ") || "the objectives"}`;
      return [parts.field(keys, { type: "numbers", label, width: "wide" })];
    }
    const shown = [...new Set([...names, ...keysOf(given)])].slice(0, MOST_ROWS);
    return shown.map((name) => parts.field([...keys, name], { type: "number", label: name }));
  };
  const about = {
    label: "Preferences",
    description: "Gather the designs near the objective values that you would like.",
    fresh: { reference_points: [fresh] },
  };
  const description = "The width around each point, as a share of the whole front.";
  return parts.section(["preferences"], about, () => [
    parts.rows(["preferences", "reference_points"], { noun: "point", fresh }, point),
    parts.field(["preferences", "spread"], { type: "number", default: 0.2, description }),
  ]);
}

/** Empty unless all of them are known. */
function objectiveNames(problem, entry) {
  const objectives = listIn(problem?.objectives ?? entry?.options.objectives?.default);
  const named = problem?.type === "formula" ? objectives.filter(isObject) : objectives;
  const names = namesIn(named);
  return names.length === objectives.length ? names : [];
}

export function robustSection(parts) {
  const { problem, robust } = parts.spec;
  if (!robust && !["formula", "plugin"].includes(problem?.type)) return null;
  const isMeasured = (variable) =>
    ["real", "integer", "discrete", "simplex"].includes(variable?.type ?? "real");
  const names = new Set([
    ...namesIn(listIn(problem?.variables).filter(isMeasured)),
    ...keysOf(robust?.tolerances),
  ]);
  const row = (name) => {
    const fields = parts.fields(["robust", "tolerances", name], {
      sd: { type: "number", label: "Standard deviation", prunes: true },
      plus_minus: { type: "number", label: "Or plus or minus", prunes: true },
    });
    const cells = element("div.cells", {}, element("strong", {}, name), fields);
    return element("div.row.wide", { role: "group", "aria-label": `Tolerance of ${name}` }, cells);
  };
  const about = {
    label: "Tolerances",
    description: "Return only designs that stay feasible when they are not made exactly.",
    fresh: { tolerances: {}, reliability: 0.99 },
  };
  const description = "The least probability that a design is feasible.";
  const isPartial = !names.size || names.size > MOST_ROWS;
  return parts.section(["robust"], about, () => [
    [...names].slice(0, MOST_ROWS).map(row),
    isPartial && hint('Give other variables their tolerances in the spec, as "width": {"sd": 0.05}.'),
    parts.field(["robust", "reliability"], { type: "number", default: 0.99, description }),
  ]);
}

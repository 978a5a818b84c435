// The form for a spec. Problems' and algorithms' options come from the catalogue routes.

import { element } from "../../shared/dom.js";
import { squeezed, title } from "../../shared/format.js";
import { isObject } from "../json.js";
import { hasGivenName, taskOf } from "../networks.js";
import { kindOf } from "../outline.js";
import { fieldFor } from "./controls.js";
import { definitionGroups } from "./definition.js";
import { experimentGroups } from "./experiment.js";
import { Parts, group, hint } from "./parts.js";
import { objectivesField, taskField, waterGroups } from "./water.js";
import { preferencesSection, robustSection } from "./wishes.js";

const NAMED_TYPES = ["benchmark", "plugin"];
const STOP = {
  evaluations: { type: "integer" },
  generations: { type: "integer" },
  seconds: { type: "number" },
  stall_generations: { type: "integer" },
};

/**
 * The form's parts. They edit `spec` in place, then call `onChange` with whether other fields now apply.
 * `onReplace` is given a spec that takes the place of this one.
 */
export function buildForm(spec, catalogs, { onChange, onReplace }) {
  const parts = new Parts(spec, onChange);
  const basics = [
    parts.field(["name"], { type: "string", width: "double" }),
    parts.field(["seed"], { type: "integer", default: "random" }),
  ];
  if (kindOf(spec) === "experiments") {
    const runs = parts.field(["runs"], {
      type: "integer",
      description: "Of each algorithm on each problem.",
    });
    return [element("div.grid", {}, basics, runs), ...experimentGroups(parts, catalogs), stopGroup(parts)];
  }
  const entry = catalogs.problems.find(({ type }) => type === spec.problem?.type);
  return [
    element("div.grid", {}, basics),
    ...problemGroups(parts, catalogs.problems, entry, onReplace),
    preferencesSection(parts, entry),
    robustSection(parts),
    algorithmGroup(parts, catalogs.algorithms),
    stopGroup(parts),
  ];
}

function problemGroups(parts, problems, entry, onReplace) {
  const { spec } = parts;
  const { type = "benchmark" } = isObject(spec.problem) ? spec.problem : {};
  if (NAMED_TYPES.includes(type)) {
    const named = problems.filter((offered) => NAMED_TYPES.includes(offered.type));
    const choose = ({ type, name }) => {
      const isNamedAfterIt = squeezed(spec.name) === squeezed(parts.read(["problem", "name"]));
      if (isNamedAfterIt || hasGivenName(spec)) delete spec.name;
      parts.set(["problem"], { type, name });
    };
    return [group("Problem", chooser(parts, "problem", named, undefined, choose))];
  }
  const options = parts.simpleFields(["problem"], entry?.options);
  if (taskOf(spec.problem)) {
    return [
      group("Problem", taskField(parts, onReplace), options, objectivesField(parts, entry)),
      ...waterGroups(parts),
    ];
  }
  const about = group("Problem", hint(entry?.description), options);
  return entry ? [about, ...definitionGroups(parts)] : [about];
}

function algorithmGroup(parts, algorithms) {
  const choose = ({ name }) => {
    const size = parts.read(["algorithm", "population_size"]);
    parts.set(["algorithm"], size ? { name, population_size: size } : { name });
  };
  return group("Algorithm", chooser(parts, "algorithm", algorithms, "auto", choose));
}

/** A menu of catalogue `entries`, and the chosen one's options. `choose` is given a newly chosen entry. */
function chooser(parts, part, entries, fallback, choose) {
  const name = parts.read([part, "name"]) ?? fallback;
  const entry = entries.find((offered) => squeezed(offered.name) === squeezed(name));
  const option = {
    label: title(part),
    enum: entries.map((offered) => offered.name),
    required: true,
    description: entry?.description,
  };
  const menu = fieldFor([part, "name"], option, entry?.name ?? name, (chosen) =>
    choose(entries.find((offered) => offered.name === chosen)),
  );
  menu.classList.add("wide", "chooser");
  return [menu, parts.simpleFields(entry?.type === "plugin" ? [part, "parameters"] : [part], entry?.options)];
}

function stopGroup(parts) {
  const about =
    parts.spec.problem?.type === "external"
      ? "Your budget: each evaluation is one run of the simulator. Earlier results do not count."
      : "The first limit that is reached ends a run. Leave all empty for the defaults.";
  const stop = group("Stop", hint(about), parts.fields(["stop"], STOP));
  stop.classList.add("stop");
  return stop;
}

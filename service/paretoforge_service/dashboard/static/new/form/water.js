// The fields of a water network: its task, the works on offer, the tariff, the period and the limits.

import { isObject } from "../json.js";
import { TASKS, taskOf, withTask } from "../networks.js";
import { fieldFor } from "./controls.js";
import { group, hint } from "./parts.js";

const number = (label, more) => ({ type: "number", label, ...more });
const flag = (label, fallback) => ({ type: "boolean", label, default: fallback });
const pairs = (label, description) => ({ type: "pairs", label, description, lines: 2 });

const PERIOD = {
  hours: number("Hours", { default: "the file's" }),
  step_minutes: number("Step in minutes", { default: "at most 15" }),
  tank_reserve: number("Tank reserve", { default: 0, description: "The share that must stay in each tank." }),
  tank_recovery: flag("Tanks must recover", true),
  tanks_may_fill: flag("Tanks may fill", true),
};
const HYDRANTS = {
  flow: number("Fire flow", { required: true, description: "In the file's unit, on top of the demand." }),
  min_pressure: number("Pressure in a fire", {
    default: "as above",
    description: "The least that is allowed.",
  }),
  hour: number("Hour of the fire", { default: "as above" }),
  flow_by_node: pairs("Other flows", "A junction and its flow on each line."),
};
const JUNCTION_LIMITS = {
  min_pressure_by_node: pairs("Least pressures"),
  max_pressure_by_node: pairs("Greatest pressures"),
};
const LOADING_CASE = {
  name: { type: "string", label: "Case" },
  hour: number("Hour", { default: "as above" }),
  demand_multiplier: number("Demand multiplier", { default: "as above" }),
  min_pressure: number("Min pressure", { default: "as above" }),
  max_velocity: number("Max velocity", { default: "as above" }),
  out_of_service: { type: "ids", label: "Closed links" },
  fire_flow: { ...pairs("Fire flows", "A junction and its flow on each line."), width: "wide", lines: 1 },
};
const TARIFF = {
  prices: {
    type: "numbers",
    label: "Prices per kWh",
    description: "24 prices, one for each hour from midnight. Paste a column, or drop a CSV on this page.",
    width: "wide",
    lines: 2,
    prunes: true,
  },
  demand_charge: number("Demand charge", { description: "Per kW of the peak, and per day.", prunes: true }),
};
const LINING = {
  unit_cost: number("Lining's unit cost", { default: "no lining", prunes: true }),
  roughness: number("Lining's roughness", { prunes: true }),
  thickness: number("Lining's thickness", { prunes: true }),
};

/** What is done with the network. `onReplace` is given the spec for another task. */
export function taskField(parts, onReplace) {
  const task = taskOf(parts.spec.problem);
  const option = { label: "Task", enum: [...TASKS.keys()], labels: TASKS, required: true };
  const menu = fieldFor(["task"], option, task, (next) => onReplace(withTask(parts.spec, next)));
  if (task === "rehabilitation") return [menu];
  const [key, label] = task === "sizing" ? ["sized_pipes", "Pipes to size"] : ["pumps", "Pumps to schedule"];
  return [menu, parts.field(["problem", key], { type: "ids", label, default: "all", width: "double" })];
}

/** `entry` is the problem's in the catalogue. */
export function objectivesField(parts, entry) {
  const { default: names = [], description } = entry?.options.objectives ?? {};
  const option = { type: "ids", default: names.join(", "), description, width: "wide" };
  return parts.field(["problem", "objectives"], option);
}

export function waterGroups(parts) {
  const task = taskOf(parts.spec.problem);
  const period = () => parts.fields(["problem", "period"], PERIOD);
  if (task === "schedule") {
    const about = hint("Leave these empty to use the prices in the file.");
    const tariff = group("Tariff", about, parts.fields(["problem", "tariff"], TARIFF));
    return [tariff, group("Period", period()), junctionsGroup(parts)];
  }
  const aboutPeriod =
    "Each design must also pass a run over time, with the file's tanks, pumps and controls.";
  return [
    task === "rehabilitation" && worksGroup(parts),
    parts.section(["problem", "period"], { label: "Period", description: aboutPeriod, fresh: {} }, period),
    hydrantsSection(parts),
    casesGroup(parts),
    junctionsGroup(parts),
  ];
}

function casesGroup(parts) {
  const about = "Further conditions in which the limits must hold, such as a peak, a fire or a burst main.";
  const rows = parts.rows(["problem", "loading_cases"], { noun: "case", fresh: {} }, (keys) =>
    parts.fields(keys, LOADING_CASE),
  );
  return group("Loading cases", hint(about), rows);
}

function junctionsGroup(parts) {
  const about = "A junction and its limit on each line, such as “J7 18”. “J7 none” exempts it.";
  return group("Limits for single junctions", hint(about), parts.fields(["problem"], JUNCTION_LIMITS));
}

function hydrantsSection(parts) {
  const keys = ["problem", "hydrants"];
  const about = { label: "Hydrants", description: "Each design must feed one fire at a time.", fresh: {} };
  return parts.section(keys, about, () => {
    const option = { type: "ids", label: "Junctions with a hydrant", default: "all", width: "wide" };
    const listed = parts.read([...keys, "junctions"]);
    const junctions = fieldFor([...keys, "junctions"], option, listed, (ids) =>
      parts.put([...keys, "junctions"], String(ids).toLowerCase() === "all" ? "all" : ids),
    );
    return [parts.fields(keys, HYDRANTS), junctions];
  });
}

function worksGroup(parts) {
  const { catalogs } = parts.spec.problem;
  const names = Object.keys(isObject(catalogs) ? catalogs : {});
  const labels = new Map(names.map((name) => [name, `From “${name}”`]));
  const offer = (label) => ({ label, enum: names, labels, unset: "No" });
  const fields = {
    pipes: { type: "ids", label: "Pipes", required: true, width: "wide", lines: 1 },
    leave: { label: "May be left", enum: [false], unset: "Yes" },
    replace: offer("May be replaced"),
    parallel: offer("May get a parallel"),
    together: { label: "All get the same", enum: [true], unset: "No" },
  };
  const rows = parts.rows(["problem", "rehabilitation"], { noun: "group", fresh: {} }, (keys) => [
    parts.fields(keys, fields),
    parts.fields([...keys, "line"], LINING),
    parts.field([...keys, "name"], { type: "string", label: "Title" }),
  ]);
  const about = "The pipes of a group have the same options. Each size in a catalogue needs a roughness.";
  return group("Works on offer", hint(about), rows);
}

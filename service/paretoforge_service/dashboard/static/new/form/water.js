// The fields of a water network: its task, the works on offer, the tariff, the period and the hydrants.

import { isObject } from "../json.js";
import { TASKS, taskOf, withTask } from "../networks.js";
import { fieldFor } from "./controls.js";
import { MOST_ROWS, group, hint } from "./parts.js";

const number = (label, more) => ({ type: "number", label, ...more });
const flag = (label, fallback) => ({ type: "boolean", label, default: fallback });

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
};
const TARIFF = {
  prices: {
    type: "numbers",
    label: "Prices per kWh",
    description: "24 prices, one for each hour from midnight. You can paste a column from a spreadsheet.",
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
    return [group("Tariff", about, parts.fields(["problem", "tariff"], TARIFF)), group("Period", period())];
  }
  const aboutPeriod =
    "Each design must also pass a run over time, with the file's tanks, pumps and controls.";
  return [
    task === "rehabilitation" && worksGroup(parts),
    parts.section(["problem", "period"], { label: "Period", description: aboutPeriod, fresh: {} }, period),
    hydrantsSection(parts),
  ];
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
    const flows = parts.read([...keys, "flow_by_node"]);
    const own = Object.keys(isObject(flows) ? flows : {}).map((id) => [id, number(`Fire flow at ${id}`)]);
    const ownFields =
      own.length <= MOST_ROWS && parts.fields([...keys, "flow_by_node"], Object.fromEntries(own));
    return [parts.fields(keys, HYDRANTS), ownFields, junctions];
  });
}

function worksGroup(parts) {
  const { catalogs } = parts.spec.problem;
  const names = Object.keys(isObject(catalogs) ? catalogs : {});
  const labels = new Map(names.map((name) => [name, `From “${name}”`]));
  const offer = (label) => ({ label, enum: names, labels, unset: "No" });
  const yesOrNo = new Map([
    [true, "Yes"],
    [false, "No"],
  ]);
  const fields = {
    pipes: { type: "ids", label: "Pipes", required: true, width: "wide", lines: 1 },
    leave: { label: "May be left", enum: [false], labels: yesOrNo, unset: "Yes" },
    replace: offer("May be replaced"),
    parallel: offer("May get a parallel"),
    together: { label: "All get the same", enum: [true], labels: yesOrNo, unset: "No" },
  };
  const rows = parts.rows(["problem", "rehabilitation"], { noun: "group", fresh: {} }, (keys) => [
    parts.fields(keys, fields),
    parts.fields([...keys, "line"], LINING),
    parts.field([...keys, "name"], { type: "string", label: "Title" }),
  ]);
  const about = "The pipes of a group have the same options. Each size in a catalogue needs a roughness.";
  return group("Works on offer", hint(about), rows);
}

// The specs for what can be done with a water network, and what is kept from one to the next.

import examples, { isExampleName } from "./examples.js";
import { attachedFile, attachedFiles, isSample } from "./files/attached.js";
import { seemsCatalog } from "./files/headings.js";
import { isObject } from "./json.js";
import { listIn } from "./outline.js";

export const TASKS = new Map([
  ["sizing", "Size the pipes"],
  ["rehabilitation", "Renew old mains"],
  ["schedule", "Schedule the pumps"],
]);
/** The name that the page asks for until a catalogue is dropped. */
const AWAITED_CATALOG = "catalog.csv";
const SHARED_FIELDS = [
  ...["min_pressure", "min_pressure_by_node", "max_pressure", "max_pressure_by_node", "pressure_unit"],
  ...["max_velocity", "demand_multiplier", "period"],
];
const PIPE_FIELDS = ["design_hour", "loading_cases", "hydrants", "cost_model", "fixed_cost", "objectives"];

const stemOf = (name) => String(name).replace(/\.\w+$/, "");
const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Undefined for a problem that is about something else. */
export function taskOf(problem) {
  if (problem?.type === "pump_schedule") return "schedule";
  if (problem?.type === "pipe_network") return problem.rehabilitation ? "rehabilitation" : "sizing";
}

/** Whether the spec's name is one that the page gave it, which must not outlive the problem. */
export const hasGivenName = ({ name, problem }) =>
  Boolean(problem) && (isExampleName(name) || name === stemOf(problem.network?.inp_file));

export const newNetworkJob = (catalog) => ({
  problem: problemFor("sizing", { inp_file: "network.inp" }, catalog),
});

/** `spec` for the network in the file `name`. An example's settings would not suit it, so they go. */
export function withNetwork(spec, name) {
  const network = { inp_file: name };
  const task = taskOf(spec.problem);
  const old = spec.problem?.network;
  if (!task || old?.pipes || isSample(old?.inp_file)) {
    const catalog = (task && ownCatalog(spec.problem)) ?? droppedCatalog();
    return { name: stemOf(name), problem: problemFor(task ?? "sizing", network, catalog) };
  }
  const changed = { name: stemOf(name), ...structuredClone(spec) };
  changed.problem.network = network;
  if (hasGivenName(spec)) changed.name = stemOf(name);
  return changed;
}

/** `spec` for another task on the same network, with the limits that still apply. */
export function withTask(spec, task) {
  const { problem, name, seed, stop } = structuredClone(spec);
  const isAboutPipes = task !== "schedule" && taskOf(problem) !== "schedule";
  const fields = isAboutPipes ? [...SHARED_FIELDS, ...PIPE_FIELDS] : SHARED_FIELDS;
  const kept = Object.fromEntries(Object.entries(problem).filter(([key]) => fields.includes(key)));
  const fresh = problemFor(task, problem.network, catalogOf(problem) ?? droppedCatalog());
  const changed = {
    name: isExampleName(name) ? undefined : name,
    problem: { ...fresh, ...kept },
    stop,
    seed,
  };
  return Object.fromEntries(Object.entries(changed).filter(([, value]) => value !== undefined));
}

/** `spec` as a pump schedule with these prices. */
export function withTariff(spec, prices) {
  const changed = taskOf(spec.problem) === "schedule" ? structuredClone(spec) : withTask(spec, "schedule");
  const { tariff } = changed.problem;
  changed.problem.tariff = isObject(tariff) ? { ...tariff, prices } : { prices };
  return changed;
}

function problemFor(task, network = {}, catalog = AWAITED_CATALOG) {
  if (task === "schedule") return { type: "pump_schedule", network };
  if (task === "sizing") return { type: "pipe_network", network, catalog };
  return {
    type: "pipe_network",
    network,
    catalogs: { new: typeof catalog === "string" ? { csv_file: catalog } : catalog },
    rehabilitation: [{ pipes: pipesIn(network), replace: "new" }],
  };
}

function catalogOf(problem) {
  const catalog = problem?.catalog ?? Object.values(isObject(problem?.catalogs) ? problem.catalogs : {})[0];
  return catalog?.csv_file ?? catalog;
}

function ownCatalog(problem) {
  const catalog = catalogOf(problem);
  return examples.some(({ spec }) => isSame(catalogOf(spec.problem), catalog)) ? undefined : catalog;
}

const droppedCatalog = () =>
  attachedFiles().findLast((file) => file.kind === "sheet" && seemsCatalog(file))?.name;

/** The IDs of a network's pipes, as a first list for a person to shorten. */
function pipesIn(network) {
  if (network?.pipes) return listIn(network.pipes).map((pipe) => pipe?.id ?? "");
  const text = network?.inp ?? attachedFile(String(network?.inp_file))?.text ?? "";
  const ids = [];
  let isInPipes = false;
  for (const line of String(text).split(/[\r\n]+/)) {
    const [, quoted, plain] = /^\s*(?:"([^"]*)"|([^\s;]+))/.exec(line) ?? [];
    if (plain?.startsWith("[")) isInPipes = plain.toUpperCase() === "[PIPES]";
    else if (isInPipes && (quoted || plain)) ids.push(quoted || plain);
  }
  return ids;
}

// What a file could be in a spec, and which of those it plainly is.

import { isObject } from "../json.js";
import { kindOf, namesIn } from "../outline.js";
import { newNetworkJob, taskOf, withNetwork, withTariff } from "../networks.js";
import { attachedFile } from "./attached.js";
import { seemsCatalog, seemsTariff, shareNamed } from "./headings.js";
import { slotsIn, slotsOf, startRole } from "./slots.js";
import { isTariffOf, readTariff } from "./tariff.js";

/** What the file is in the spec, in words. */
export function rolesOf(file, spec) {
  const roles = new Set(slotsOf(file, spec).map(({ role }) => role));
  return isTariffOf(file, spec) ? [...roles, "tariff"] : [...roles];
}

/** Each as `{kind, role, field, isEmpty, apply()}`. `apply` gives a new spec, with the file in that place. */
export function usesOf(file, spec) {
  const slots = slotsIn(spec).map(({ kind, role, field, name }, at) => {
    const apply = () => edited(spec, (copy) => slotsIn(copy)[at].rename(file.name));
    return { kind, role, field, isEmpty: !attachedFile(name), apply };
  });
  const networks = slots.filter(({ kind }) => kind === "network");
  if (file.kind === "sheet") {
    const named = slots.filter((slot) => !networks.includes(slot));
    const further = furtherUses(file, spec).filter((use) => !named.some(({ field }) => field === use.field));
    return [...named, ...further];
  }
  if (kindOf(spec) === "experiments" && networks.length) return networks;
  const apply = () => withNetwork(spec, file.name);
  return [{ kind: "network", role: "network", field: "problem.network", apply }];
}

/** The one use that a file is plainly meant for, if there is one. */
export function plainUse(file, spec) {
  const uses = usesOf(file, spec);
  const only = (kind) => {
    const found = uses.filter((use) => use.kind === kind);
    return found.length === 1 ? found[0] : undefined;
  };
  if (file.kind === "network") return only("network");
  const variables = namesIn(spec.problem?.variables);
  if (shareNamed(file, variables) === 1) return only("start");
  // Results with a misspelt heading are still results, and the service says which column it lacks.
  const columns = [...variables, ...namesIn(spec.problem?.objectives)];
  if (spec.problem?.type === "external" && shareNamed(file, columns) > 0) return only("start");
  if (seemsCatalog(file)) return only("catalog");
  const awaitedCatalog = only("catalog")?.isEmpty ? only("catalog") : undefined;
  if (!only("tariff") && !seemsTariff(file)) return awaitedCatalog;
  // A tariff does not turn a pipe job that has its catalogue into a schedule.
  return awaitedCatalog || taskOf(spec.problem) === "schedule" ? only("tariff") : undefined;
}

/** What to tell a person about a file that has no plain use. */
export function whyUnused(file, spec) {
  const fault = taskOf(spec.problem) && seemsTariff(file) && readTariff(file).fault;
  return fault || "Drop the spec that it belongs to, or choose its use below.";
}

/** Those for which the spec names no file yet. */
function furtherUses(file, spec) {
  const { problem } = spec;
  const use = (kind, role, field, edit) => ({ kind, role, field, apply: () => edited(spec, edit) });
  const sheet = { csv_file: file.name };
  const uses = [];
  if (problem?.type === "pipe_network" && (problem.catalog || !problem.rehabilitation)) {
    uses.push(use("catalog", "catalogue", "problem.catalog", (copy) => (copy.problem.catalog = file.name)));
  }
  if (problem?.type === "formula") {
    const constants = isObject(problem.constants) ? problem.constants : {};
    const name = freeName(file, constants);
    const add = (copy) => (copy.problem.constants = { ...constants, [name]: sheet });
    uses.push(use("table", `a new table “${name}”`, `problem.constants.${name}`, add));
  }
  const { prices } = taskOf(problem) ? readTariff(file) : {};
  if (prices) {
    const role = taskOf(problem) === "schedule" ? "tariff" : "tariff of a pump schedule";
    uses.push({ kind: "tariff", role, field: "problem.tariff", apply: () => withTariff(spec, prices) });
  }
  if (problem) uses.push(use("start", startRole(spec), "start_from", (copy) => (copy.start_from = sheet)));
  if (problem?.type !== "pipe_network" && seemsCatalog(file)) {
    const apply = () => newNetworkJob(file.name);
    uses.push({ kind: "catalog", role: "catalogue of a new job", field: "", apply });
  }
  return uses;
}

/** A name that a formula can use. */
function freeName(file, taken) {
  const stem = file.name.replace(/\.\w+$/, "").replace(/\W+/g, "_");
  let name = /^[a-z]/i.test(stem) ? stem : "table";
  while (name in taken) name += "_2";
  return name;
}

function edited(spec, edit) {
  const copy = structuredClone(spec);
  edit(copy);
  return copy;
}

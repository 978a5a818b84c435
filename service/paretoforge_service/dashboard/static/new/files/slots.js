// The places in which a spec names a file. As with the SDK, the file's text goes in when the spec is sent.

import { isObject } from "../json.js";
import { entriesOf } from "../outline.js";
import { attachedFile, keyOf, networkFields } from "./attached.js";

/**
 * Each as `{kind, role, field, name, rename(name), insert(file)}`. `kind` is "network", "catalog", "table" or
 * "start", and `role` says it in words. The two functions change `spec`.
 */
export function slotsIn(spec) {
  const slots = problemsIn(spec).flatMap(([field, problem]) => [
    ...networkSlots(field, problem),
    ...entriesOf(problem?.constants).map(([name, holder]) =>
      sheetSlot("table", `table “${name}”`, `${field}.constants.${name}`, holder),
    ),
  ]);
  slots.push(sheetSlot("start", startRole(spec), "start_from", spec.start_from));
  return slots.filter(({ name }) => typeof name === "string");
}

export const slotsOf = (file, spec) => slotsIn(spec).filter(({ name }) => keyOf(name) === keyOf(file.name));
export const startRole = (spec) =>
  spec.problem?.type === "external" ? "earlier results" : "starting designs";

/** `spec` with the text of the files that it names, and a fault for each one that cannot be given. */
export function withFiles(spec) {
  const request = structuredClone(spec);
  const faults = [];
  for (const { field, name, insert } of slotsIn(request)) {
    if (!attachedFile(name)) faults.push({ field, message: `Drop ${name} on this page, too.` });
    try {
      insert(attachedFile(name) ?? { text: "" });
    } catch (error) {
      faults.push({ field: `${field}.encoding`, message: `${name}: ${error.message}` });
    }
  }
  return { request, faults };
}

/** Each problem that has a network, as `[field, problem]`. */
export function networksIn(spec) {
  return problemsIn(spec).filter(([, entry]) => isObject(entry?.network));
}

function problemsIn({ problem, problems }) {
  const listed = Array.isArray(problems) ? problems.map((entry, place) => [`problems[${place}]`, entry]) : [];
  return [["problem", problem], ...listed];
}

function networkSlots(field, problem) {
  if (!isObject(problem?.network)) return [];
  const { inp_file: name, ...rest } = problem.network;
  const network = {
    kind: "network",
    role: "network",
    field: `${field}.network`,
    name,
    rename: (other) => (problem.network = { inp_file: other }),
    insert: (file) => (problem.network = { ...rest, ...networkFields(file, rest.encoding) }),
  };
  const named = entriesOf(problem.catalogs).map(([key]) =>
    catalogSlot(`catalogue “${key}”`, `${field}.catalogs.${key}`, problem.catalogs, key),
  );
  // In an entry of `rehabilitation`, text alone is the name of a catalogue, and not of a file.
  const offered = (Array.isArray(problem.rehabilitation) ? problem.rehabilitation : []).flatMap((entry, at) =>
    ["replace", "parallel"].map((key) => {
      const role = `“${key}” sizes of group ${at + 1}`;
      return sheetSlot("catalog", role, `${field}.rehabilitation[${at}].${key}`, entry?.[key]);
    }),
  );
  return [network, catalogSlot("catalogue", `${field}.catalog`, problem, "catalog"), ...named, ...offered];
}

function catalogSlot(role, field, holder, key) {
  if (typeof holder[key] !== "string") return sheetSlot("catalog", role, field, holder[key]);
  const rename = (name) => (holder[key] = name);
  const insert = ({ text }) => (holder[key] = { csv: text });
  return { kind: "catalog", role, field, name: holder[key], rename, insert };
}

function sheetSlot(kind, role, field, holder) {
  const name = isObject(holder) && !("csv" in holder) ? holder.csv_file : undefined;
  const insert = ({ text }) => {
    holder.csv = text;
    delete holder.csv_file;
  };
  return { kind, role, field, name, rename: (other) => (holder.csv_file = other), insert };
}

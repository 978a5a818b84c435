// What can be told about a spec that has not been checked. Any part of it may be missing, or of a wrong type.

import { isObject } from "./json.js";

export const kindOf = (spec) => ("problems" in spec ? "experiments" : "jobs");
export const listIn = (part) => (Array.isArray(part) ? part : []);
export const entriesOf = (part) => (isObject(part) ? Object.entries(part) : []);

/** Of a list whose entries are names, or objects that have one. */
export const namesIn = (part) =>
  listIn(part)
    .map((entry) => entry?.name ?? entry)
    .filter((name) => typeof name === "string");

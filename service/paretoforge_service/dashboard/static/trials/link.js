// Between a trial and its design in the job's result. They have the same objectives and variables.

import { state } from "../job/state.js";

/** For each result, its rows by their objectives. */
const indexes = new WeakMap();

/** The trial's row in the result, or null. */
export function designOf({ f, x }) {
  const { result, job } = state;
  if (!result || !f) return null;
  const rows = indexOf(result).get(result.objectives.map(({ name }) => f[name]).join());
  if (!rows) return null;
  const values = activeValues(job.spec.problem.variables.flatMap(({ name }) => x[name]));
  return rows.find((row) => activeValues(result.x[row]) === values) ?? null;
}

/** Among the trials that the page has. */
export function trialOf(design) {
  if (design === null) return undefined;
  return [...state.pagedTrials, ...state.recentTrials].find((trial) => designOf(trial) === design);
}

function indexOf(result) {
  if (!indexes.has(result)) indexes.set(result, Map.groupBy(result.f.keys(), (row) => result.f[row].join()));
  return indexes.get(result);
}

/** An inactive vector is one null in a trial, and many in a result. */
const activeValues = (values) => JSON.stringify(values.filter((value) => value !== null));

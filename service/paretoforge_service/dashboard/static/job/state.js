// All that a job's page knows. Its parts never call each other: they update this, and watch it.
// A design is known by its row in `result`, as in the API.

import { variablesOf } from "../design/variables.js";

export const path = `jobs/${encodeURIComponent(document.body.dataset.id)}`;

export const state = {
  job: null,
  result: null,
  /** These two are set once, with the first result. */
  objectives: null,
  variables: null,
  trueFront: null,
  /** Another job's `{name, f}`. */
  overlay: null,

  /** For each objective, `{min?, max?}`. */
  limits: [],
  /** For each objective, a number; null until one is changed. */
  weights: null,
  /** `column` is a place in the table, and `keyOf` gives what a row is sorted by. */
  sort: { column: 0, direction: 1, keyOf: (index) => index },
  /** The designs within the limits, in the table's order. Derived. */
  shown: [],

  knee: null,
  selected: null,
  /** Whether a person picked `selected`. Otherwise it follows the best feasible choice. */
  isPinned: false,
  /** A picked design that `result` no longer has, as `designAt` gave it. `selected` is then null. */
  departed: null,
  hovered: null,

  /** The objectives of the point to search near, once all are given. */
  wish: null,
  /** Whether a click on the plot sets `wish`. */
  isPicking: false,
  /** The tolerances whose check is shown, or null. */
  tolerances: null,

  view: "plane",
  axes: [0, 1],
  /** The yaw and pitch of the 3D plot, in radians. */
  turn: [0.6, 0.4],
  /** The limits that the plot is zoomed to, or null. */
  zoom: null,
};

const WISH_DIGITS = 8;
const watchers = [];
let sorted = [];

/** Call `watcher` after any of `keys` changes, with the set of all the keys that did. */
export function watch(keys, watcher) {
  watchers.push({ keys, watcher });
}

export function update(changes) {
  if (changes.isPinned === false) changes = { ...changes, departed: null };
  const changed = new Set(Object.keys(changes).filter((key) => state[key] !== changes[key]));
  Object.assign(state, changes);
  const isReordered = changed.has("result") || changed.has("sort");
  if (isReordered) sorted = sortedRows();
  if (isReordered || changed.has("limits")) {
    state.shown = sorted.filter(isWithinLimits);
    changed.add("shown");
  }
  for (const { keys, watcher } of watchers) if (keys.some((key) => changed.has(key))) watcher(changed);
}

/** Rows move as a front does, so the marked designs are looked up again. */
export function setResult(result, job = state.job) {
  const first = !state.objectives && {
    objectives: result.objectives,
    variables: variablesOf(job.spec.problem, result),
    limits: result.objectives.map(() => ({})),
  };
  const knee = rowOf(result, state.result?.x[state.knee]);
  update({ ...first, job, result, ...selectionIn(result), knee, hovered: null });
}

function selectionIn(result) {
  const design = state.selected === null ? state.departed : designAt(state.selected);
  const selected = rowOf(result, design?.x);
  if (!design || selected !== null) return { selected, departed: null };
  if (state.isPinned) return { selected: null, departed: design };
  // The page's own suggestion is gone, so its neighbour stands in until the best is known.
  const feasible = [...result.f.keys()].filter((index) => result.violation[index] === 0);
  return { selected: nearestTo(design.f, feasible, result) };
}

/** `changes` maps an objective's place to its new limit. */
export function setLimits(changes, { keepZoom = false } = {}) {
  const limits = Object.assign([...state.limits], changes);
  update({ limits, isPinned: false, zoom: keepZoom ? state.zoom : state.zoom && limits });
}

/** The point is rounded, since it is shown in fields that a person may go on to edit. */
export function setWish(point, { isPicking = false } = {}) {
  update({ wish: point.map((value) => Number(value.toPrecision(WISH_DIGITS))), isPicking });
}

export const solutionPath = () => `${path}/solutions/${state.selected}`;
export const isFeasible = (index) => state.result.violation[index] === 0;
export const select = (index) => update({ selected: index, isPinned: true, departed: null });

export function designAt(index) {
  const { x, f, outputs } = state.result;
  const own = Object.entries(outputs).map(([name, values]) => [name, values[index]]);
  return { x: x[index], f: f[index], outputs: Object.fromEntries(own) };
}

/** Which of the rows `among` is nearest to `point`, with each objective scaled by its range. Null if none. */
export function nearestTo(point, among, { f } = state.result) {
  const spans = point.map((_, objective) => {
    const values = Float64Array.from(f, (row) => row[objective]).sort();
    return values.at(-1) - values[0] || 1;
  });
  let [found, least] = [null, Infinity];
  for (const index of among) {
    const distance = Math.hypot(...point.map((value, at) => (f[index][at] - value) / spans[at]));
    if (distance < least) [found, least] = [index, distance];
  }
  return found;
}

/** The row of `result` that has the variables `x`, or null. */
export function rowOf(result, x) {
  const index = x ? result.x.findIndex((row) => row.every((value, column) => value === x[column])) : -1;
  return index < 0 ? null : index;
}

function sortedRows() {
  const { direction, keyOf } = state.sort;
  const values = state.result.f.map((_, index) => keyOf(index));
  const byValue = (a, b) => direction * ((a > b) - (a < b));
  // An inactive variable is null, and comes last in either direction.
  const compare = (a, b) => (a === null) - (b === null) || byValue(a, b);
  return [...values.keys()].sort((a, b) => compare(values[a], values[b]));
}

function isWithinLimits(index) {
  const row = state.result.f[index];
  return state.limits.every(({ min, max }, objective) => !(row[objective] < min || row[objective] > max));
}

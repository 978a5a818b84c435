// All that a job's page knows. Its parts never call each other: they update this, and watch it.
// A design is known by its row in `result`, as in the API.

export const path = `jobs/${encodeURIComponent(document.body.dataset.id)}`;

export const state = {
  job: null,
  result: null,
  /** Set once, with the first result. */
  objectives: null,
  trueFront: null,
  /** Another job's `{name, f}`. */
  overlay: null,

  /** For each objective, `{min?, max?}`. */
  limits: [],
  /** For each objective, a number; null until one is changed. */
  weights: null,
  /** `column` counts the row number, the objectives and then the variables. */
  sort: { column: 0, direction: 1 },
  /** The designs within the limits, in the table's order. Derived. */
  shown: [],

  knee: null,
  selected: null,
  /** Whether a person picked `selected`. Otherwise it follows the best feasible choice. */
  isPinned: false,
  hovered: null,

  view: "plane",
  axes: [0, 1],
  /** The yaw and pitch of the 3D plot, in radians. */
  turn: [0.6, 0.4],
  /** The limits that the plot is zoomed to, or null. */
  zoom: null,
};

const watchers = [];
let sorted = [];

/** Call `watcher` after any of `keys` changes. */
export function watch(keys, watcher) {
  watchers.push({ keys, watcher });
}

export function update(changes) {
  const changed = new Set(Object.keys(changes).filter((key) => state[key] !== changes[key]));
  Object.assign(state, changes);
  const isReordered = changed.has("result") || changed.has("sort");
  if (isReordered) sorted = sortedRows();
  if (isReordered || changed.has("limits")) {
    state.shown = sorted.filter(isWithinLimits);
    changed.add("shown");
  }
  for (const { keys, watcher } of watchers) if (keys.some((key) => changed.has(key))) watcher();
}

/** Rows move as a front does, so the marked designs are looked up again. */
export function setResult(result) {
  const before = state.result;
  const first = before ? {} : { objectives: result.objectives, limits: result.objectives.map(() => ({})) };
  const kept = rowOf(result, before?.x[state.selected]);
  const isPinned = state.isPinned && kept !== null;
  // If the design is gone, a feasible one in its row stands in until the best is known.
  const selected = kept ?? (result.violation[state.selected] === 0 ? state.selected : null);
  update({ ...first, result, selected, isPinned, knee: rowOf(result, before?.x[state.knee]), hovered: null });
}

/** `changes` maps an objective's place to its new limit. */
export function setLimits(changes, { keepZoom = false } = {}) {
  const limits = Object.assign([...state.limits], changes);
  update({ limits, isPinned: false, zoom: keepZoom ? state.zoom : state.zoom && limits });
}

export const solutionPath = () => `${path}/solutions/${state.selected}`;
export const isFeasible = (index) => state.result.violation[index] === 0;
export const select = (index) => update({ selected: index, isPinned: true });

/** The row of `result` that has the variables `x`, or null. */
export function rowOf(result, x) {
  const index = x ? result.x.findIndex((row) => row.every((value, column) => value === x[column])) : -1;
  return index < 0 ? null : index;
}

function sortedRows() {
  const {
    result: { f, x },
    objectives,
    sort: { column, direction },
  } = state;
  const values = f.map((row, index) => {
    if (column === 0) return index;
    return column <= objectives.length ? row[column - 1] : x[index][column - 1 - objectives.length];
  });
  const byValue = (a, b) => direction * ((a > b) - (a < b));
  // An inactive variable is null, and comes last in either direction.
  const compare = (a, b) => (a === null) - (b === null) || byValue(a, b);
  return [...values.keys()].sort((a, b) => compare(values[a], values[b]));
}

function isWithinLimits(index) {
  const row = state.result.f[index];
  return state.limits.every(({ min, max }, objective) => !(row[objective] < min || row[objective] > max));
}

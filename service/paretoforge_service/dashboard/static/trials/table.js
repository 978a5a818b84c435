// The table of one page of trials. A trial keeps its row and its cells, so no click is lost to an update.

import { compactValue } from "../design/values.js";
import { select, state, update, watch } from "../job/state.js";
import { byId, element, refill } from "../shared/dom.js";
import { shortened } from "../shared/format.js";
import { anchorUnderPointer } from "./anchor.js";
import { designOf } from "./link.js";
import { badgesOf } from "./looks.js";
import { turnToNewer, turnToOlder } from "./pages.js";
import { trialWith } from "./state.js";
import { durationOf } from "./times.js";

/** Of each part of a trial. The selected trial shows all of them. */
const MOST_COLUMNS = 12;
const MOST_CHARACTERS = 30;
const FIRST_HEADINGS = ["Trial", "Status", "Duration"];

const table = byId("trials-table");
const [body] = table.tBodies;
/** Trials name their own outputs. A column stays once it has been seen. */
const outputs = new Set();

export function startTable() {
  watch(["pagedTrials", "result"], showRows);
  watch(["pagedTrials", "selectedTrial", "hoveredTrial"], markRows);
  anchorUnderPointer(table);
  table.onkeydown = selectByKey;
  table.onpointerleave = () => update({ hoveredTrial: null });
}

export function showDurations() {
  for (const trial of state.pagedTrials) refill(rowOf(trial).cells[2], durationOf(trial) ?? "–");
}

const rowOf = ({ id }) => byId(`trial-${id}`);

function showRows() {
  const trials = state.pagedTrials;
  const columns = columnsFor(trials);
  const headings = columns.map(({ part, name }) =>
    element(part === "f" ? "th.objective" : "th", { title: name }, shortened(name, MOST_CHARACTERS)),
  );
  const firstHeadings = FIRST_HEADINGS.map((name) => element("th", {}, name));
  refill(table.tHead, element("tr", {}, firstHeadings, headings));
  table.hidden = !trials.length;

  const rows = trials.map((trial) => rowOf(trial) ?? newRow(trial.id));
  for (const row of [...body.rows]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, at) => {
    if (body.rows[at] !== row) body.insertBefore(row, body.rows[at] ?? null);
    fillRow(row, trials[at], columns);
  });
  showDurations();
}

function columnsFor(trials) {
  for (const trial of trials) for (const name of Object.keys(trial.outputs)) outputs.add(name);
  const { objectives, constraints, variables } = state.job.spec.problem;
  const parts = {
    f: objectives,
    g: constraints.filter(({ formula }) => !formula),
    x: variables,
    outputs: [...outputs].map((name) => ({ name })),
  };
  return Object.entries(parts).flatMap(([part, all]) =>
    all.slice(0, MOST_COLUMNS).map(({ name, type }) => ({ part, name, type })),
  );
}

function newRow(id) {
  const attributes = {
    id: `trial-${id}`,
    onclick: () => choose(trialWith(id)),
    onpointerenter: () => update({ hoveredTrial: id }),
  };
  return element("tr", attributes, element("td", {}, String(id)));
}

function fillRow(row, trial, columns) {
  while (row.cells.length < FIRST_HEADINGS.length + columns.length) row.insertCell();
  const design = designOf(trial);
  refill(row.cells[1], badgesOf(trial), design !== null && element("span.badge", {}, `Design ${design}`));

  const cells = [...row.cells].slice(FIRST_HEADINGS.length);
  // A failed trial has no results, so its reason takes their place.
  const reasonSpan = trial.failed ? columns.findIndex(({ part }) => part === "x") : 0;
  columns.forEach(({ part, name, type }, at) => {
    const cell = cells[at];
    const isReason = reasonSpan > 0 && at === 0;
    const values = trial[part] ?? {};
    const value = Object.hasOwn(values, name) ? compactValue({ type }, values[name]) : "";
    cell.hidden = at > 0 && at < reasonSpan;
    cell.colSpan = isReason ? reasonSpan : 1;
    cell.classList.toggle("objective", part === "f");
    cell.classList.toggle("reason", isReason);
    refill(cell, isReason ? trial.failed : value);
  });
}

function markRows() {
  const { pagedTrials, selectedTrial, hoveredTrial } = state;
  for (const trial of pagedTrials) {
    rowOf(trial).setAttribute("aria-selected", trial.id === selectedTrial);
    rowOf(trial).classList.toggle("hovered", trial.id === hoveredTrial);
  }
  table.setAttribute("aria-activedescendant", rowOf({ id: selectedTrial })?.id ?? "");
}

/** Its design is selected with it. */
export function choose(trial) {
  update({ selectedTrial: trial.id });
  const design = designOf(trial);
  if (design !== null) select(design);
}

function selectByKey(event) {
  const trials = state.pagedTrials;
  const place = trials.findIndex(({ id }) => id === state.selectedTrial);
  const moves = {
    ArrowDown: () => choose(trials[Math.min(place + 1, trials.length - 1)]),
    ArrowUp: () => choose(trials[Math.max(place - 1, 0)]),
    Home: () => choose(trials[0]),
    End: () => choose(trials.at(-1)),
    PageDown: turnToOlder,
    PageUp: turnToNewer,
  };
  if (!moves[event.key]) return;
  event.preventDefault();
  moves[event.key]();
}

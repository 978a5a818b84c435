// The sortable table of the designs within the limits. Its rows are kept and rewritten, since a browser
// drops a click whose element is replaced between the press and the release.

import { byId, element, fill, refill } from "../shared/dom.js";
import { number, shortened } from "../shared/format.js";
import { cellOf, columnsOf, sortKeyOf } from "./columns.js";
import { PAGE_SIZE, selectByKey } from "./keys.js";
import { isFeasible, select, state, update, watch } from "./state.js";

const table = byId("table");
const [body] = table.tBodies;
let columns = [];
let note = "";
let page = 0;
/** The page follows the selection, until a person turns it or sorts the table. */
let isFollowing = true;

export function startTable() {
  watch(["objectives"], showHeader);
  watch(["sort", "objectives"], showSort);
  watch(["shown", "selected", "isPinned", "weights", "knee"], keepPlace);
  watch(["hovered"], showHovered);
  byId("previous").onclick = () => turnByHand(page - 1);
  byId("next").onclick = () => turnByHand(page + 1);
  table.onkeydown = selectByKey;
  body.onpointerleave = () => update({ hovered: null });
}

function showHeader() {
  ({ columns, note } = columnsOf(state));
  const rowNumber = { name: "Design", look: "row", read: (index) => index };
  const headings = [rowNumber, ...columns].map((described, column) => {
    const onclick = () => {
      const direction = column === state.sort.column ? -state.sort.direction : 1;
      update({ sort: { column, direction, keyOf: sortKeyOf(described) } });
    };
    const { name, look } = described;
    return element(`th.${look}`, {}, element("button", { onclick, title: name }, shortened(name, 30)));
  });
  fill(table.tHead, element("tr", {}, headings));
}

function showSort() {
  const { column, direction } = state.sort;
  for (const heading of table.tHead.rows[0].cells) {
    heading.ariaSort = heading.cellIndex !== column ? null : direction > 0 ? "ascending" : "descending";
  }
}

function keepPlace(changed) {
  if (changed.has("sort")) return turnByHand(0);
  const isPicked = state.isPinned && changed.has("selected") && !changed.has("result");
  if (isPicked || changed.has("limits") || changed.has("weights")) isFollowing = true;
  const place = state.shown.indexOf(state.selected);
  const isUnderPointer = !state.isPinned && state.hovered !== null;
  turnTo(isFollowing && place >= 0 && !isUnderPointer ? Math.floor(place / PAGE_SIZE) : page);
}

function turnByHand(wanted) {
  isFollowing = false;
  turnTo(wanted);
}

function turnTo(wanted) {
  const { shown, selected } = state;
  const last = Math.max(Math.ceil(shown.length / PAGE_SIZE) - 1, 0);
  page = Math.min(wanted, last);
  const first = page * PAGE_SIZE;
  const rows = shown.slice(first, first + PAGE_SIZE);
  while (body.rows.length > rows.length) body.deleteRow(-1);
  while (body.rows.length < rows.length) body.append(emptyRow());
  rows.forEach((index, place) => write(body.rows[place], index));
  showHovered();
  table.setAttribute("aria-activedescendant", rows.includes(selected) ? `design-${selected}` : "");
  const range = rows.length
    ? `${number(first + 1)}–${number(first + rows.length)} of ${number(shown.length)}`
    : "None within the limits";
  refill(byId("rows"), note + range);
  byId("previous").disabled = page === 0;
  byId("next").disabled = page === last;
}

function emptyRow() {
  const cells = columns.map(({ look }) => element(`td.${look}`));
  const row = element("tr", {}, element("td"), cells);
  row.onclick = () => select(Number(row.dataset.index));
  row.onpointermove = () => update({ hovered: Number(row.dataset.index) });
  return row;
}

function write(row, index) {
  row.id = `design-${index}`;
  row.dataset.index = index;
  row.setAttribute("aria-selected", String(index === state.selected));
  refill(
    row.cells[0],
    String(index),
    index === state.knee && element("span.badge.knee", {}, "Knee"),
    !isFeasible(index) && element("span.badge.failed", {}, "Infeasible"),
    failsStepCheck(index) && element("span.badge.failed", {}, "Fails step check"),
  );
  columns.forEach((column, at) => {
    const { content, title } = cellOf(column, index);
    const cell = row.cells[at + 1];
    if (cell.title !== title) cell.title = title;
    if (cell.textContent !== content) refill(cell, content);
  });
}

/** A water job checks the designs of its front, and no others, at a finer step. */
function failsStepCheck(index) {
  const { set, details } = state.result;
  return set === "front" && details?.passes_step_check?.[index] === false;
}

function showHovered() {
  for (const row of body.rows) row.classList.toggle("hovered", row.id === `design-${state.hovered}`);
}

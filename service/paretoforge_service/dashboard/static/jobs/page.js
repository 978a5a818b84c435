// The live list of jobs, or that of experiments.

import { get } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { newest, poll } from "../shared/tasks.js";
import { note, noted } from "../shared/visit.js";
import { noteFilters, restoreFilters, restoreScroll } from "./place.js";
import { placeRows, updateRows } from "./rows.js";
import { matcher } from "./search.js";

const PAGE_SIZE = 50;
const SEARCH_PAGE_SIZE = 500;
const { kind } = document.body.dataset;
let wanted = noted("wanted") ?? PAGE_SIZE;
let isRestored = false;

/** The newest records that pass the filters: one more than is wanted, if there are more. */
async function find() {
  const search = byId("search").value.trim();
  const matches = matcher(search);
  const limit = search ? SEARCH_PAGE_SIZE : Math.min(wanted + 1, SEARCH_PAGE_SIZE);
  const query = { status: byId("status").value, limit };
  const found = [];
  do {
    const page = await get(kind, query);
    found.push(...page.items.filter(matches));
    query.cursor = page.next;
  } while (query.cursor && found.length <= wanted);
  return found;
}

const refresh = newest(async (isStale) => {
  noteFilters();
  const records = await find();
  if (isStale()) return;
  if (byId("held").hidden) arrange(records);
  updateRows(kind, records);
  if (!isRestored) restoreScroll();
  isRestored = true;
});

/** All that can move a row. */
function arrange(records) {
  byId(kind).hidden = !records.length;
  byId("more").hidden = records.length <= wanted;
  placeRows(kind, records.slice(0, wanted), showChange);
  const isFiltered = Boolean(byId("search").value || byId("status").value);
  byId("no-records").hidden = records.length > 0 || isFiltered;
  byId("no-match").hidden = records.length > 0 || !isFiltered;
}

/** Rows stay where they are while a person aims at a row's buttons. */
function hold(isHeld) {
  byId("held").hidden = !isHeld;
}

/** What a person has just asked for is shown wherever the pointer is. */
function showChange() {
  hold(false);
  refresh();
}

byId("more").onclick = () => {
  wanted += PAGE_SIZE;
  note("wanted", wanted);
  showChange();
};
byId("search").oninput = byId("status").onchange = showChange;
byId("clear").onclick = () => {
  byId("search").value = byId("status").value = "";
  byId("search").focus();
  showChange();
};
document.onpointermove = ({ target, pointerType }) =>
  hold(pointerType !== "touch" && target.closest("td.actions"));
document.documentElement.onpointerleave = () => hold(false);
restoreFilters();
poll(() => refresh().then(() => true), 1000);

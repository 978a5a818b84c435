// Which trials the table shows. Only one page is ever read, however many trials the job has.

import { state, update, watch } from "../job/state.js";
import { byId, refill } from "../shared/dom.js";
import { newest, persist } from "../shared/tasks.js";
import { readTrials } from "./feed.js";

const PAGE_SIZE = 15;
const table = byId("trials-table");
const filter = byId("trials-status");

/** The id that the page starts from, or null to follow the newest. */
let top = null;
let older = null;
/** Counts the pages asked for, so that a late answer cannot bring an earlier one back. */
let turns = 0;
let isTurning = false;
let isPointedAt = false;
let isBehind = true;

export function startPages() {
  filter.onchange = () => turnTo(null);
  byId("trials-newest").onclick = () => turnTo(null);
  byId("trials-newer").onclick = turnToNewer;
  byId("trials-older").onclick = turnToOlder;
  table.addEventListener("pointerenter", () => (isPointedAt = true));
  table.addEventListener("pointerleave", () => {
    isPointedAt = false;
    catchUp();
  });
  table.addEventListener("blur", catchUp);
  watch(["recentTrials"], () => (isBehind = true));
}

/** Read the page again if it may have changed. A trial too old for the timeline may be running too. */
export async function refreshPage() {
  const mayChange = ({ status, f, feasible }) => status === "running" || (f && feasible === null);
  if (isTurning || !(isBehind || state.pagedTrials.some(mayChange))) return;
  await (isHeld() ? readInPlace() : readPage());
}

export const turnToOlder = () => older && turnTo(older);

export async function turnToNewer() {
  if (top === null) return;
  const query = { status: filter.value, from: Number(top) + 1, limit: PAGE_SIZE };
  const page = await persist(() => readTrials(query));
  if (page) await turnTo(page.next ? page.items.at(-1).id : null);
}

/** Select a trial, and turn to it unless it is on this page. */
export function reveal({ id, status }) {
  update({ selectedTrial: id });
  if (state.pagedTrials.some((trial) => trial.id === id)) return;
  if (filter.value !== status) filter.value = "";
  turnTo(id);
}

const catchUp = newest(refreshPage, 0);
const isHeld = () => state.pagedTrials.length > 0 && (isPointedAt || table.matches(":focus-visible"));

async function turnTo(id) {
  top = id;
  const turn = ++turns;
  isTurning = true;
  await persist(readPage);
  if (turn === turns) isTurning = false;
}

async function readPage() {
  const turn = turns;
  const seen = state.recentTrials;
  const query = { order: "newest", status: filter.value, from: top, limit: PAGE_SIZE };
  const { items, next } = await readTrials(query);
  if (turn !== turns) return;
  if (isHeld() && !isTurning) return replaceInPlace(items);
  isBehind = seen !== state.recentTrials;
  older = next;
  update({ pagedTrials: items });
  showControls();
}

/** While someone is aiming at a row, the rows change but none comes or goes. */
async function readInPlace() {
  const { items } = await readTrials({ order: "newest", from: state.pagedTrials[0].id, limit: PAGE_SIZE });
  replaceInPlace([...state.recentTrials.filter(({ status }) => status !== "running"), ...items]);
}

function replaceInPlace(fresh) {
  isBehind = true;
  const pagedTrials = state.pagedTrials.map((trial) => fresh.findLast(({ id }) => id === trial.id) ?? trial);
  update({ pagedTrials });
}

function showControls() {
  const trials = state.pagedTrials;
  const isOnlyPage = top === null && !older;
  refill(byId("trials-range"), trials.length > 0 && !isOnlyPage && `${trials[0].id} to ${trials.at(-1).id}`);
  refill(byId("trials-empty"), !trials.length && whyEmpty());
  byId("trials-newest").disabled = byId("trials-newer").disabled = top === null;
  byId("trials-older").disabled = !older;
}

function whyEmpty() {
  if (top !== null) return "No trial is left on this page.";
  return filter.value ? `There are no ${filter.value} trials.` : "No trial has been handed out.";
}

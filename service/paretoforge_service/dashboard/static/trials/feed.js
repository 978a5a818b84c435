// Keeping `recentTrials` current. A refresh reads only the new trials and those that were running.

import { path, state, update } from "../job/state.js";
import { get } from "../shared/api.js";
import { checkClock, notBefore } from "./clock.js";

/** Few trials are new at most refreshes. */
const FIRST_PAGE = 10;
const LARGEST_PAGE = 200;
/** An answer of this many characters is parsed well within a frame. */
const PAGE_CHARACTERS = 500_000;

let kept = 0;
let pageSize = FIRST_PAGE;

/** A cursor is an id. It goes as text, since a query leaves out the number 0. */
export const readTrials = ({ from, ...query }) =>
  get(`${path}/trials`, { ...query, cursor: from?.toString() });

/** Keep the newest `size` trials. */
export async function refreshRecent(size) {
  const known = size > kept ? [] : state.recentTrials;
  const added = await readNewest(known.at(-1)?.id ?? -1, size);
  const byId = new Map([...known, ...added].map((trial) => [trial.id, trial]));
  const trials = [...byId.values()].sort((a, b) => a.id - b.id).slice(-size);
  const unchecked = trials.filter((trial) => trial.status === "running" && !added.includes(trial));
  const ended = await readEnded(unchecked.map(({ id }) => id));
  const recentTrials = trials.map((trial) => ended.get(trial.id) ?? trial);

  if (recentTrials.some(({ status }) => status === "running")) await checkClock();
  for (const { asked_at, told_at } of recentTrials) if (asked_at) notBefore(Date.parse(told_at ?? asked_at));
  kept = size;
  if (outline(recentTrials) !== outline(state.recentTrials)) update({ recentTrials });
}

const outline = (trials) => trials.map(({ id, status, feasible }) => [id, status, feasible]).join();

/** Back to the id `lastKnown`, or until there are `most`. */
async function readNewest(lastKnown, most) {
  const trials = [];
  let query = { limit: FIRST_PAGE };
  for (;;) {
    const { items, next } = await readTrials({ order: "newest", ...query });
    trials.push(...items);
    if (!next || trials.length >= most) return trials;
    pageSize = fittingPage(items);
    if (Number(next) <= lastKnown) return trials;
    query = { from: next, limit: Math.min(pageSize, most - trials.length, next - lastKnown) };
  }
}

function fittingPage(items) {
  const characters = JSON.stringify(items).length / items.length;
  return Math.min(Math.ceil(PAGE_CHARACTERS / characters), LARGEST_PAGE);
}

/** Those of the trials that are no longer running, by id. `ids` rise. */
async function readEnded(ids) {
  const running = await readRunning(ids);
  const ended = new Map();
  let wanted = ids.filter((id) => !running.has(id));
  while (wanted.length) {
    const [from] = wanted;
    const last = wanted.findLast((id) => id < from + pageSize);
    const { items } = await readTrials({ from, limit: last - from + 1 });
    for (const trial of items) ended.set(trial.id, trial);
    wanted = wanted.filter((id) => id > last);
  }
  return ended;
}

async function readRunning(ids) {
  const running = new Set();
  let from = ids[0] ?? Infinity;
  while (from <= ids.at(-1)) {
    const { items, next } = await readTrials({ status: "running", from, limit: pageSize });
    for (const { id } of items) running.add(id);
    from = Number(next ?? Infinity);
  }
  return running;
}

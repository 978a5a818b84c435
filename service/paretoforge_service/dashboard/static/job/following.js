// Following a job and its result, without moving anything that a person is about to click.

import { get } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { newest, poll } from "../shared/tasks.js";
import { path, setResult, state, update, watch } from "./state.js";

/** A pointer that has moved over the designs this lately is still on its way to one. */
const AIMING_MILLISECONDS = 400;
let lastMove = -Infinity;
let requests = 0;

export function startFollowing() {
  for (const id of ["plot", "table"]) {
    byId(id).addEventListener("pointermove", () => (lastMove = performance.now()));
  }
  byId("set").onchange = newest(async () => {
    const { result, isNewest } = await fetchResult();
    if (result && isNewest()) setResult(result);
  }, 0);
  watch(["result"], () => (byId("results").hidden = !state.result.f.length));
  poll(follow, 500);
}

async function follow() {
  const job = await get(path);
  // The rows of an ended job are asked for by number, so its end is shown together with its last result.
  if (!state.result) update({ job });
  const { result, isNewest } = mayHaveNews(job) ? await fetchResult() : {};
  await untilHandsRest();
  const isNews = Boolean(result) && isNewest() && (hasEnded(job) || differs(result, state.result));
  const isHeld = isNews && !hasEnded(job) && state.hovered !== null && result.set === state.result.set;
  byId("paused").hidden = !isHeld;
  if (isNews && !isHeld) setResult(result, job);
  else update({ job });
  return !hasEnded(job);
}

function mayHaveNews(job) {
  // Results that the user gave make a front before anything is evaluated.
  const hasGiven = Boolean(job.spec.start_from?.f) && job.status !== "queued";
  if (!job.progress.evaluations && !hasGiven) return false;
  return hasEnded(job) || job.progress.evaluations !== state.result?.evaluations;
}

const differs = (result, shown) => result.set !== shown?.set || result.evaluations !== shown.evaluations;

async function fetchResult() {
  const request = ++requests;
  const result = await get(`${path}/result`, { set: byId("set").value }).catch((error) => {
    // The job has no result yet, or ended without one.
    if (error.status !== 409) throw error;
  });
  return { result, isNewest: () => request === requests };
}

async function untilHandsRest() {
  // A menu's list can swallow the release, which leaves the page active until the next click.
  const isPressed = () => byId("main").matches(":active") && !document.activeElement.matches("select");
  while (isPressed() || performance.now() - lastMove < AIMING_MILLISECONDS) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

// An external job's trials: follows them, and starts the timeline, the table and the selected trial.

import { path, state, watch } from "../job/state.js";
import { download } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { action, poll } from "../shared/tasks.js";
import { refreshRecent } from "./feed.js";
import { trialOf } from "./link.js";
import { refreshPage, reveal, startPages } from "./pages.js";
import { startSelected } from "./selected.js";
import { isExternal } from "./state.js";
import { showDurations, startTable } from "./table.js";
import { showTimeline, startTimeline } from "./timeline.js";

const TICK_MILLISECONDS = 500;
/** A refresh that was slow is followed by a rest this many times as long, which spares a busy service. */
const REST_FACTOR = 3;
const LONGEST_REST_MILLISECONDS = 5000;

let isFollowing = false;
let restUntil = 0;

export function startTrials() {
  watch(["job"], () => {
    if (byId("trials").hidden && isExternal()) start();
  });
}

function start() {
  byId("trials").hidden = false;
  byId("trials-csv").onclick = action(() =>
    download(`${path}/trials`, { format: "csv" }, `${state.job.id}-trials.csv`),
  );
  startPages();
  startTable();
  startTimeline();
  startSelected();
  watch(["selected", "isPinned"], revealPickedDesign);
  byId("timeline-size").onchange = follow;
  follow();
}

async function follow() {
  restUntil = 0;
  if (isFollowing) return;
  isFollowing = true;
  await poll(tick, TICK_MILLISECONDS);
  isFollowing = false;
}

/** Says whether there is more to follow. */
async function tick() {
  const isLast = hasEnded(state.job);
  const size = byId("timeline-size").value;
  const started = performance.now();
  if (isLast || started >= restUntil) {
    await refreshRecent(Number(size));
    await refreshPage();
    const ended = performance.now();
    restUntil = ended + Math.min(REST_FACTOR * (ended - started), LONGEST_REST_MILLISECONDS);
  }
  showTimeline();
  showDurations();
  return !isLast || size !== byId("timeline-size").value;
}

let pickedTrial;

/** A design's row changes as the front does, which is no reason to turn the table's page again. */
function revealPickedDesign() {
  const trial = state.isPinned ? trialOf(state.selected) : undefined;
  if (trial && trial.id !== pickedTrial) reveal(trial);
  pickedTrial = trial?.id;
}

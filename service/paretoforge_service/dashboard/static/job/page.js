// A job's page: follows the job, and hands each new result to the parts.

import { startDesign } from "../design/panel.js";
import { startGestures } from "../front/gestures.js";
import { startPlot } from "../front/plot.js";
import { startViews } from "../front/views.js";
import { get } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { newest, persist, poll } from "../shared/tasks.js";
import { startTrials } from "../trials/panel.js";
import { startWater } from "../water/view.js";
import { startActions } from "./actions.js";
import { startChoice } from "./choice.js";
import { startConvergence } from "./convergence.js";
import { startOverlay } from "./overlay.js";
import { path, setResult, state, update, watch } from "./state.js";
import { startSummary } from "./summary.js";
import { startTable } from "./table.js";

const loadResult = newest(async (isStale) => {
  const result = await get(`${path}/result`, { set: byId("set").value }).catch((error) => {
    // The job has no result yet, or ended without one.
    if (error.status !== 409) throw error;
  });
  if (!result || isStale()) return;
  byId("results").hidden = !result.f.length;
  setResult(result);
}, 0);

async function follow() {
  const before = state.job;
  const job = await get(path);
  update({ job });
  const hasMoved = job.progress.evaluations !== before?.progress.evaluations || hasEnded(job);
  // Results that the user gave make a front before anything is evaluated.
  const hasGiven = Boolean(job.spec.start_from?.f) && job.status !== "queued";
  const hasResults = job.progress.evaluations > 0 || hasGiven;
  if (hasResults && (hasMoved || !state.result)) await loadResult();
  return !hasEnded(job);
}

startSummary();
startActions();
startViews();
startPlot();
startGestures();
startOverlay();
startChoice();
startTable();
startDesign();
startWater();
startTrials();
startConvergence();
byId("set").onchange = loadResult;
watch(["objectives"], () =>
  persist(async () => update({ trueFront: (await get(`${path}/reference-front`)).f })),
);
poll(follow, 500);

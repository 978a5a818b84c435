// Searching on near a point of the front, or on the whole front again.

import { percent } from "../design/values.js";
import { canExtend, faultOf, openNewJob, submittedSpec, suggestedTotal } from "../job/sequels.js";
import { path, state, watch } from "../job/state.js";
import { get } from "../shared/api.js";
import { byId, element, refill } from "../shared/dom.js";
import { count, number, shortened } from "../shared/format.js";
import { hasEnded } from "../shared/records.js";
import { action, persist } from "../shared/tasks.js";
import { startPoint } from "./point.js";

/** Whether the job's algorithm can gather on a part of the front. Null until the catalogue has come. */
let isHonoured = null;

export function startPreferences() {
  startPoint();
  watch(["objectives"], () => {
    byId("preferences").hidden = state.objectives.length < 2;
    showOwnPoints();
    persist(checkAlgorithm);
  });
  watch(["job", "result"], () => state.result && showProspects());
  byId("search-form").onsubmit = action(() => search(chosenPreferences()));
  byId("search-form").oninput = () => refill(byId("search-fault"));
  byId("whole-front").onclick = action(async () => {
    if (byId("further").reportValidity()) await search({ reference_points: [] });
  });
}

async function checkAlgorithm() {
  const { items } = await get("algorithms");
  // One that is not listed is left for the service to judge.
  isHonoured = items.find(({ name }) => name === state.job.spec.algorithm.name)?.preferences ?? true;
  showProspects();
}

function showOwnPoints() {
  const { preferences } = state.job.spec;
  for (const id of ["own-points", "whole-front", "keep-points-label"]) byId(id).hidden = !preferences;
  if (!preferences) return;
  const { reference_points: points, spread } = preferences;
  const line = (point) => state.objectives.map(({ name }) => `${shortened(name, 40)} ${number(point[name])}`);
  refill(
    byId("own-points"),
    element(
      "p",
      {},
      `This job searches near ${count(points.length, "point")}, with a spread of ${percent(spread, 2)}:`,
    ),
    element(
      "ul",
      {},
      points.map((point) => element("li", {}, line(point).join(", "))),
    ),
  );
  byId("spread").value = Number((100 * spread).toPrecision(12));
}

function showProspects() {
  const { job } = state;
  const isPossible = canExtend(state) && isHonoured !== null;
  byId("search-near").disabled = byId("whole-front").disabled = !isPossible;
  if (isPossible) byId("further").value ||= suggestedTotal(job) - job.progress.evaluations;
  refill(
    byId("search-near"),
    isHonoured === false ? "Search near this point with auto" : "Search near this point",
  );
  refill(byId("search-advice"), adviceFor(job));
}

function adviceFor(job) {
  if (!hasEnded(job)) return "You can search on when this job has ended. Cancel it to do so now.";
  if (job.stop_reason === "exhausted") return "This job tried every design, so there is no more to find.";
  if (!canExtend(state)) return "This job failed, so it cannot carry on.";
  if (isHonoured === false) {
    const name = job.spec.algorithm.name;
    return `${name} always searches the whole front. The new job uses auto, from these designs.`;
  }
  if (!state.result.feasible) return "The point has no effect until a feasible design is found.";
  return "A new job carries on from this one. The point need not be within reach.";
}

function chosenPreferences() {
  const point = Object.fromEntries(state.objectives.map(({ name }, at) => [name, state.wish[at]]));
  const kept = byId("keep-points").checked ? state.job.spec.preferences.reference_points : [];
  const spread = Number((byId("spread").valueAsNumber / 100).toPrecision(12));
  return { reference_points: [...kept, point], spread };
}

async function search(preferences) {
  const { job } = state;
  const further = byId("further").valueAsNumber;
  refill(byId("search-fault"));
  try {
    if (isHonoured) {
      const stop = { evaluations: job.progress.evaluations + further };
      await openNewJob(`${path}/extend`, { stop, preferences }, job.id);
    } else {
      const start = { job: job.id, ...(job.spec.problem.type === "external" && { reuse: true }) };
      const changes = { algorithm: "auto", start_from: start, stop: { evaluations: further }, preferences };
      await openNewJob("jobs", { ...(await submittedSpec(job)), ...changes }, job.id);
    }
  } catch (error) {
    refill(byId("search-fault"), faultOf(error));
  }
}

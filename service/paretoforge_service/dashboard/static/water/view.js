// What a water problem adds to the selected design: its broken limits, its map and charts, and its files.

import { solutionPath, state, watch } from "../job/state.js";
import { download } from "../shared/api.js";
import { byId, fill } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { action } from "../shared/tasks.js";
import { aboutCases, aboutSchedule } from "./cases.js";
import { explore, startExplorer } from "./explorer.js";
import { timetable } from "./timetable.js";

export { withoutSeries as listedDetails } from "./period.js";

const FILES = ["inp", "html"];

const isNetwork = () => state.job.spec.problem.type === "pipe_network";
const isSchedule = () => state.job.spec.problem.type === "pump_schedule";
const isRenewal = () => "rehabilitation" in state.job.spec.problem;
export const isWater = () => isNetwork() || isSchedule();

export function startWater() {
  startExplorer();
  watch(["objectives"], () => isWater() && makeRoom());
  for (const format of FILES) {
    const button = byId(`download-${format}`);
    button.onclick = action(() => download(solutionPath(), { set: state.result.set, format }));
    watch(["selected", "result"], () => {
      button.hidden = !(state.selected !== null && isWater() && hasEnded(state.job));
    });
  }
}

/** A map alone stays beside the front. With charts or long tables, it takes a card of the page's width. */
function makeRoom() {
  const { period, hydrants } = state.job.spec.problem;
  const isWide = isSchedule() || isRenewal() || Boolean(period || hydrants);
  byId("results").classList.add(isWide ? "with-water-card" : "with-network");
  if (!isWide) return;
  byId("water").classList.add("card");
  byId("design").after(byId("water"));
}

export function clearWater() {
  byId("water").hidden = true;
  fill(byId("cases"));
}

export function showWater(details) {
  byId("water").hidden = false;
  fill(byId("water-title"), `Network of design ${state.selected}`);
  fill(byId("cases"), isSchedule() ? aboutSchedule(details) : aboutCases(details));
  explore(details, { isRenewal: isRenewal() });
}

/** What stands in for the variables of a schedule. `details` come only once the job has ended. */
export function waterVariables(x, details) {
  if (!isSchedule()) return null;
  const { variables, job } = state;
  return timetable(variables, x, job.spec.problem.slot_minutes, details?.period);
}

export function variablesHeading() {
  if (isSchedule()) return "When each pump is on";
  const unit = state.result.details.units.diameter;
  return isRenewal() ? `Work on each pipe (diameters in ${unit})` : `Diameter of each pipe (${unit})`;
}

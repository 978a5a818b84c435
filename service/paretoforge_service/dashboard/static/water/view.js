// What a water problem adds to the selected design: its drawing, its broken limits and its files.

import { solutionPath, state, watch } from "../job/state.js";
import { download } from "../shared/api.js";
import { byId, fill } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { action } from "../shared/tasks.js";
import { aboutCases, aboutSchedule } from "./cases.js";
import { drawNetwork } from "./network.js";

export { withoutSeries as listedDetails } from "./period.js";

const FILES = ["inp", "html"];

const isNetwork = () => state.job.spec.problem.type === "pipe_network";
const isSchedule = () => state.job.spec.problem.type === "pump_schedule";
export const isWater = () => isNetwork() || isSchedule();

export function startWater() {
  watch(["objectives"], () => byId("results").classList.toggle("with-network", isNetwork()));
  for (const format of FILES) {
    const button = byId(`download-${format}`);
    button.onclick = action(() => download(solutionPath(), { set: state.result.set, format }));
    watch(["selected", "result"], () => {
      button.hidden = !(state.selected !== null && isWater() && hasEnded(state.job));
    });
  }
}

export function clearWater() {
  byId("network").hidden = true;
  fill(byId("cases"));
}

export async function showWater(details) {
  byId("network").hidden = !isNetwork();
  fill(byId("cases"), isSchedule() ? aboutSchedule(details) : aboutCases(details));
  if (isNetwork()) await drawNetwork(byId("network"), details);
}

export function variablesHeading() {
  if (isSchedule()) return "Speed of each pump in each slot from the start (0 is off)";
  const unit = state.result.details.units.diameter;
  const isRenewal = "rehabilitation" in state.job.spec.problem;
  return isRenewal ? `Work on each pipe (diameters in ${unit})` : `Diameter of each pipe (${unit})`;
}

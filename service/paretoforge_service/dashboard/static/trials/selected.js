// Everything about the selected trial, including what the table has no room for.

import { valueText } from "../design/values.js";
import { select, state, watch } from "../job/state.js";
import { byId, element, refill } from "../shared/dom.js";
import { designOf } from "./link.js";
import { badgesOf } from "./looks.js";
import { trialWith } from "./state.js";
import { durationOf, moment } from "./times.js";

const PARTS = { f: "Objectives", g: "Constraints", x: "Variables", outputs: "Outputs" };
/** It stays shown when newer trials push it off the page. */
let trial;

export function startSelected() {
  watch(["selectedTrial", "recentTrials", "pagedTrials", "result"], () => {
    trial = trialWith(state.selectedTrial) ?? trial;
    if (trial) show();
  });
  byId("trial-design").onclick = () => {
    select(designOf(trial));
    byId("results").scrollIntoView();
    byId("plot").focus({ preventScroll: true });
  };
}

function show() {
  const design = designOf(trial);
  byId("trial").hidden = false;
  byId("trial-design").hidden = design === null;
  refill(byId("trial-design"), `Show design ${design}`);
  refill(byId("trial-title"), `Trial ${trial.id}`, badgesOf(trial));
  refill(byId("trial-times"), history());
  refill(byId("trial-failure"), trial.failed);
  refill(byId("trial-values"), Object.keys(PARTS).map(valuesOf));
}

function history() {
  const { status, asked_at, told_at } = trial;
  if (status === "given") return "An earlier result. It was not run again.";
  if (!asked_at) return null;
  const outcome = told_at ? `, and told after ${durationOf(trial)}` : "";
  return `Handed out on ${moment(asked_at)}${outcome}.`;
}

function valuesOf(part) {
  const declared = part === "x" ? state.job.spec.problem.variables : [];
  const types = new Map(declared.map(({ name, type }) => [name, type]));
  const terms = Object.entries(trial[part] ?? {}).flatMap(([name, value]) => [
    element("dt", {}, name),
    element("dd", {}, valueText({ type: types.get(name) }, value)),
  ]);
  return terms.length > 0 && element("div", {}, element("h4", {}, PARTS[part]), element("dl", {}, terms));
}

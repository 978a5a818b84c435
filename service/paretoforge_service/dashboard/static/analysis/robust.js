// From a tolerance check to a new job, whose designs all survive those tolerances.

import { faultOf, openNewJob, submittedSpec } from "../job/sequels.js";
import { state, watch } from "../job/state.js";
import { byId, fill } from "../shared/dom.js";
import { action } from "../shared/tasks.js";

const TYPES = ["formula", "plugin"];
const form = byId("robust-form");

export function startRobust() {
  watch(["objectives"], () => {
    const { robust } = state.job.spec;
    if (robust) byId("reliability").value = Number((100 * robust.reliability).toPrecision(12));
  });
  watch(["tolerances"], () => {
    const isPossible = TYPES.includes(state.job.spec.problem.type) && state.result.constraints.length > 0;
    form.hidden = !(state.tolerances && isPossible);
    fill(byId("robust-fault"));
  });
  form.oninput = () => fill(byId("robust-fault"));
  form.onsubmit = action(search);
}

async function search() {
  const { job, tolerances } = state;
  const reliability = Number((byId("reliability").valueAsNumber / 100).toPrecision(12));
  try {
    await openNewJob("jobs", { ...(await submittedSpec(job)), robust: { tolerances, reliability } }, job.id);
  } catch (error) {
    fill(byId("robust-fault"), faultOf(error));
  }
}

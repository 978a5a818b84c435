// An external job's trials.

import { path, state, watch } from "../job/state.js";
import { download } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { action } from "../shared/tasks.js";

export function startTrials() {
  byId("trials").onclick = action(() =>
    download(`${path}/trials`, { format: "csv" }, `${state.job.id}-trials.csv`),
  );
  watch(["job"], () => (byId("trials").hidden = state.job.spec.problem.type !== "external"));
}

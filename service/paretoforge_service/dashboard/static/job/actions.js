// Downloading a job's result, and extending the job.

import { download } from "../shared/api.js";
import { byId } from "../shared/dom.js";
import { action } from "../shared/tasks.js";
import { canExtend, faultOf, openNewJob, suggestedTotal } from "./sequels.js";
import { path, state, watch } from "./state.js";

export function startActions() {
  const downloads = document.querySelectorAll("[data-download]");
  for (const button of downloads) {
    button.onclick = action(() => {
      const {
        job,
        result: { set },
      } = state;
      const format = button.dataset.download;
      return download(`${path}/result`, { set, format }, `${job.id}-${set}.${format}`);
    });
  }
  watch(["job", "result"], () => {
    for (const button of downloads) button.hidden = !state.result;
    byId("extend").hidden = !canExtend(state);
  });

  byId("extend").onclick = () => {
    const min = state.job.progress.evaluations + 1;
    Object.assign(byId("total"), { min, max: Number.MAX_SAFE_INTEGER, value: suggestedTotal(state.job) });
    byId("total-fault").textContent = "";
    byId("extend-dialog").showModal();
  };
  byId("extend-close").onclick = () => byId("extend-dialog").close();
  byId("extend-form").onsubmit = action(extend);
}

async function extend() {
  byId("total-fault").textContent = "";
  try {
    await openNewJob(`${path}/extend`, { stop: { evaluations: byId("total").valueAsNumber } });
  } catch (error) {
    byId("total-fault").textContent = faultOf(error);
  }
}

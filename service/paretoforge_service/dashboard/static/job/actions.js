// Downloading a job's result, and extending the job.

import { download, pageOf } from "../shared/api.js";
import { create } from "../shared/create.js";
import { byId } from "../shared/dom.js";
import { hasEnded, ranOutOfTime } from "../shared/records.js";
import { action, UNCONFIRMED } from "../shared/tasks.js";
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
    const { job, result } = state;
    for (const button of downloads) button.hidden = !result;
    const isBroken = job.status === "failed" && !ranOutOfTime(job);
    byId("extend").hidden = !result || !hasEnded(job) || isBroken || job.stop_reason === "exhausted";
  });

  byId("extend").onclick = () => {
    const spent = state.job.progress.evaluations;
    Object.assign(byId("total"), { min: spent + 1, max: Number.MAX_SAFE_INTEGER, value: 2 * spent });
    byId("total-fault").textContent = "";
    byId("extend-dialog").showModal();
  };
  byId("extend-close").onclick = () => byId("extend-dialog").close();
  byId("extend-form").onsubmit = action(extend);
}

async function extend() {
  byId("total-fault").textContent = "";
  try {
    const job = await create(`${path}/extend`, { stop: { evaluations: byId("total").valueAsNumber } });
    location.assign(pageOf("jobs", job.id));
  } catch (error) {
    byId("total-fault").textContent = error.status === 0 ? UNCONFIRMED : error.message;
  }
}

// New jobs that follow from this one: which jobs can be extended, and opening the job that a form makes.

import { get, pageOf } from "../shared/api.js";
import { create } from "../shared/create.js";
import { hasEnded, ranOutOfTime } from "../shared/records.js";
import { UNCONFIRMED } from "../shared/tasks.js";
import { path } from "./state.js";

/** The service needs a checkpoint to carry on from, except that a lost worker's job may start again. */
export function canExtend({ job, result }) {
  if (!hasEnded(job) || job.stop_reason === "exhausted") return false;
  if (job.status === "failed") return ranOutOfTime(job) || job.error.code === "worker_lost";
  // An external job has a checkpoint from its first trials on, before any result.
  return Boolean(result) || (job.spec.problem.type === "external" && job.started_at !== null);
}

/** The job's own budget if some of it is left, and otherwise as much again as it has spent. */
export function suggestedTotal({ spec, progress, status }) {
  const isLeft = status !== "succeeded" && spec.stop.evaluations > progress.evaluations;
  return isLeft ? spec.stop.evaluations : 2 * progress.evaluations || 1000;
}

/** This job's spec as it was submitted, where the service has kept that. */
export async function submittedSpec(job) {
  return (await get(`${path}/submitted`)).spec ?? job.spec;
}

/** Make a job, and open its page. `overlay` is the ID of a job to draw behind its front. */
export async function openNewJob(route, request, overlay) {
  const { id } = await create(route, request);
  // Back may bring this page again just as it was left.
  document.querySelector("dialog[open]")?.close();
  location.assign(pageOf("jobs", id) + (overlay ? `?overlay=${encodeURIComponent(overlay)}` : ""));
}

export const faultOf = (error) => (error.status === 0 ? UNCONFIRMED : error.message);

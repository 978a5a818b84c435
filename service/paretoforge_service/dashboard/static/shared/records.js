// What jobs and experiments have in common. `kind` is "jobs" or "experiments", as in their routes.

import { listOf, post, remove } from "./api.js";
import { byId, element, refill } from "./dom.js";
import { ago, count, title, words } from "./format.js";
import { action } from "./tasks.js";

// A sign as well as a colour, for those who cannot tell the colours apart.
const SIGNS = { queued: "○", running: "●", waiting: "◐", succeeded: "✓", failed: "✕", cancelled: "■" };

export const hasEnded = ({ status }) => ["succeeded", "failed", "cancelled"].includes(status);
/** A job that failed only for want of time can carry on. */
export const ranOutOfTime = ({ error }) => ["time_limit", "evaluation_timeout"].includes(error?.code);
export const nameOf = (record) => record.name || `${problemsOf(record)} · ${record.id.slice(0, 8)}`;
export const problemsIn = ({ spec }) => spec.problems ?? [spec.problem];
export const algorithmsIn = ({ spec }) => spec.algorithms ?? [spec.algorithm];
export const problemsOf = (record) => listed(problemsIn(record), "problem");
export const algorithmsOf = (record) => listed(algorithmsIn(record), "algorithm");
/** A list of records leaves out the bulky parts of their specs, so any part may be missing. */
export const labelOf = (entry) => entry?.label ?? entry?.name ?? words(entry?.type ?? entry ?? "");
export const standingOf = (record) => standing(record).at(-1);
export const MOST_LISTED = 3;

export const allFailed = ({ failures, progress }) =>
  failures?.count > 0 && failures.count >= progress.evaluations;

export function badge(record) {
  const [look, sign, label] = standing(record);
  return element(`span.badge.${look}`, {}, element("span", { "aria-hidden": "true" }, sign), label);
}

/** The status `succeeded` means only that the work ended. Green is for what is known to have found a design. */
function standing(record) {
  const { status, feasible, progress } = record;
  if (status !== "succeeded") return [status, SIGNS[status], title(status)];
  if (allFailed(record)) return ["failed", SIGNS.failed, "All evaluations failed"];
  if (feasible === false) return ["warning", "!", "Nothing feasible"];
  if (progress.failed > 0) return ["warning", "!", `${count(progress.failed, "run")} failed`];
  return [feasible ? "succeeded" : "unknown", SIGNS.succeeded, "Succeeded"];
}

export function progressOf({ progress }) {
  const { fraction, evaluations, succeeded, failed, total } = progress;
  const done = total ? `${succeeded + failed} of ${count(total, "run")}` : count(evaluations, "evaluation");
  return element(
    "span.progress",
    {},
    element("progress", { value: fraction, "aria-label": "Progress" }),
    done,
  );
}

export async function confirmAndCancel(kind, record) {
  const isJob = kind === "jobs";
  const outcome = isJob
    ? "It stops, and keeps what it has found."
    : "It stops, and keeps the runs that have ended. It cannot be resumed.";
  const button = isJob ? "Cancel job" : "Cancel experiment";
  if (await confirm(record, "Cancel", outcome, button)) await post(`${kind}/${record.id}/cancel`);
}

/** Says whether the record is gone. */
export async function confirmAndDelete(kind, record) {
  if (!(await confirm(record, "Delete", "Its results go with it. This cannot be undone."))) return false;
  await remove(`${kind}/${record.id}`).catch((error) => {
    // An earlier try, whose answer was lost, may have deleted it.
    if (error.status !== 404 || error.isPassing) throw error;
  });
  return true;
}

/** Names may be alike, so the question also gives the record's ID and age. */
async function confirm(record, verb, outcome, button = verb) {
  const dialog = byId("confirm-dialog");
  refill(byId("confirm-title"), `${verb} “${nameOf(record)}”?`);
  refill(byId("confirm-facts"), `ID ${record.id} · submitted ${ago(record.created_at)}`);
  refill(byId("confirm-outcome"), outcome);
  refill(byId("confirm"), button);
  dialog.showModal();
  const answer = await new Promise((resolve) => (dialog.oncancel = dialog.onsubmit = resolve));
  return answer.submitter === byId("confirm");
}

/** Fill in the top of a record's own page. */
export function showHeading(kind, record, facts) {
  document.title = `${nameOf(record)} · paretoforge`;
  byId("record").hidden = false;
  refill(byId("name"), nameOf(record));
  refill(byId("status"), badge(record));
  refill(byId("progress"), progressOf(record));
  refill(byId("facts"), facts.filter(Boolean).join(" · "));
  byId("cancel").hidden = hasEnded(record);
  byId("cancel").onclick = action(() => confirmAndCancel(kind, record));
  byId("delete").onclick = action(
    async () => (await confirmAndDelete(kind, record)) && location.assign(listOf(kind)),
  );
}

function listed(entries, noun) {
  return entries.length > MOST_LISTED ? count(entries.length, noun) : entries.map(labelOf).join(", ");
}

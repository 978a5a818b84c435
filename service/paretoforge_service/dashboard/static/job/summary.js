// The top of a job's page: how it stands and, where that calls for it, what to do next.

import { percent } from "../design/values.js";
import { root } from "../shared/api.js";
import { byId, element, fill, notice, refill } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { count, number, shortened, words } from "../shared/format.js";
import { storedKey } from "../shared/key.js";
import { algorithmsOf, hasEnded, problemsOf, showHeading } from "../shared/records.js";
import { canExtend } from "./sequels.js";
import { state, watch } from "./state.js";

const TOPICS = [aboutStatus, aboutRobustness, aboutFeasibility, aboutFailures, aboutWarnings];
const MOST_WARNINGS = 2;
const FAILURES_WARNING = /^\d+ of \d+ evaluations failed /;
const code = (text) => element("code", {}, text);

export function startSummary() {
  // Each topic has its own place, so that a rising count of failures does not unmark a command being copied.
  const places = TOPICS.map(() => element("div"));
  fill(byId("notices"), places);
  watch(["job", "result"], () => {
    const { job, result } = state;
    // An older record does not say whether it is feasible, but its result does.
    showHeading("jobs", { ...job, feasible: job.feasible ?? result?.feasible }, [
      problemsOf(job),
      algorithmsOf(job),
      `seed ${job.spec.seed}`,
      job.compute_seconds > 0 && `${number(job.compute_seconds, 2)} s`,
      job.status === "succeeded" &&
        (job.stop_reason === "exhausted" ? "tried every design" : `stopped on ${words(job.stop_reason)}`),
    ]);
    TOPICS.forEach((about, at) => refill(places[at], about(job, result)));
  });
}

/**
 * A job has warnings before it has a result, and the result repeats some of them.
 * The result's own come first, since they bear on the designs and the others only on the spec.
 */
function aboutWarnings(job, result) {
  const ofResult = (result?.warnings ?? []).filter((text) => !job.warnings.includes(text));
  const isToldAbove = (text) => job.failures?.reasons.length > 0 && FAILURES_WARNING.test(text);
  const texts = [...new Set([...ofResult, ...job.warnings])].filter((text) => !isToldAbove(text));
  const notices = texts.map((text) => notice("warning", "Note.", text));
  return firstFew(notices, MOST_WARNINGS);
}

function aboutStatus(job, result) {
  const kept = result ? "What it had found is below. " : "";
  if (job.status === "failed") {
    const advice = canExtend(state)
      ? "“Extend” carries on."
      : "Fix the cause, then use “Edit a copy” to run it again.";
    return notice("bad", "This job failed.", element("samp", {}, job.error.message), ` ${kept}${advice}`);
  }
  if (job.status === "cancelled") {
    const advice = canExtend(state) ? "“Extend” carries on from there." : "“Edit a copy” runs it again.";
    return notice("info", "This job was cancelled.", kept, advice);
  }
  // Such a job is queued or running for a moment after each result. The notice stays, or the page would jump.
  const isDriven = job.spec.problem.type === "external" && job.started_at !== null && !hasEnded(job);
  if (job.status === "waiting" || isDriven) return aboutDriving(job);
  if (result || hasEnded(job)) return null;
  if (job.status === "queued") {
    return notice(
      "info",
      "Waiting for a worker.",
      "The job starts as soon as one is free. If none is running, start one with ",
      code("paretoforge worker"),
      ", with the service's Redis in ",
      code("PARETOFORGE_REDIS_URL"),
      ".",
    );
  }
  return notice("info", "Working on the first generation.", "The front appears here when it is done.");
}

function aboutDriving({ id }) {
  return notice(
    "info",
    "Waiting for your evaluations.",
    "Unless your program is already at work, start it with ",
    code(`paretoforge drive ${id} --url ${shellWord(root.slice(0, -1))} -- PROGRAM`),
    storedKey() && [", with your key in ", code("PARETOFORGE_API_KEY")],
    ".",
  );
}

/** Quoted only where a shell would read more into it, as in the brackets of an IPv6 address. */
const shellWord = (word) => (/^[\w.:/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function aboutRobustness({ spec: { robust } }) {
  if (!robust) return null;
  const tolerances = Object.entries(robust.tolerances).map(([name, { sd, plus_minus: reach }]) =>
    sd === undefined ? `${name} ± ${number(reach)}` : `${name} sd ${number(sd)}`,
  );
  const listed = shortened(tolerances.join(", "), 200);
  const rule = `A design counts as feasible only if ${percent(robust.reliability, 2)} of its made copies are`;
  return notice("info", "This is a robust search.", `${rule}, with these tolerances: ${listed}.`);
}

/** The reasons that clients told. */
function aboutFailures({ failures }) {
  if (!failures?.reasons.length) return null;
  const lines = failures.reasons.map((item) =>
    element("samp", {}, `${count(item.count, "time")}: ${shortened(item.reason, 300)}`),
  );
  return notice(
    "warning",
    `${count(failures.count, "evaluation")} failed.`,
    "The commonest reasons:",
    ...lines,
  );
}

function aboutFeasibility(job, result) {
  if (!result) return null;
  if (!result.f.length) {
    return notice(
      "bad",
      "No design could be evaluated.",
      "Check the problem's formulas, or your program, and the variables' bounds.",
    );
  }
  if (result.feasible) return null;
  const nameOf = (name) => (job.spec.robust && name === result.constraints.at(-1) ? "reliability" : name);
  const broken = shortened([...new Set(result.violated.flat())].map(nameOf).join(", "), 200);
  const shown = `Shown here: the ${count(result.f.length, "least infeasible design")}, breaking ${broken}. `;
  if (!hasEnded(job)) return notice("warning", "Nothing is feasible yet.", shown);
  return notice(
    "warning",
    "No design meets every constraint.",
    shown,
    "Use “Edit a copy” to relax the constraints or widen the bounds",
    canExtend(state) ? ", or “Extend” to search for longer." : ".",
  );
}

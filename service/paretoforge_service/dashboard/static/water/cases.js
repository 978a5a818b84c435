// A water network's broken limits, in words. Each failure is `{case, constraint, id, value, limit}`.

import { notice } from "../shared/dom.js";
import { count, number, shortened } from "../shared/format.js";

// Each hydrant is a case, and there may be thousands.
const MOST_CASES = 8;

/** By constraint: what breaks it, and the kind of its unit. The others are on a junction's pressure. */
const SUBJECTS = {
  max_velocity: ["pipe", "velocity"],
  tank_level: ["tank", "length"],
  final_level: ["tank", "length"],
};
const subject = ({ constraint }) => SUBJECTS[constraint] ?? ["junction", "pressure"];

export const isAboutPipe = (failure) => subject(failure)[0] === "pipe";
export const caseName = (failure) => shortened(failure.case, 60);

export function breach(failure, units) {
  const { constraint, value, limit } = failure;
  if (constraint === "supply") return `cut off, lacking ${number(100 * value, 3)}% of all demand`;
  const amount = (quantity) => `${number(quantity, 4)} ${units[subject(failure)[1]]}`;
  if (constraint === "final_level") return `ends at ${amount(value)}, below its first ${amount(limit)}`;
  return `${amount(value)}, ${value < limit ? "below" : "above"} ${amount(limit)}`;
}

/** A notice for each case that fails. */
export function aboutCases({ converged, failures, period, step_check: check, units }) {
  if (!converged)
    return notice("bad", "This design does not converge.", "Its pressures and flows are unknown.");
  if (period && !period.converged) return endsEarly();
  if (!failures.length) return aboutStepCheck(check, units);
  const cases = [...Map.groupBy(failures, (failure) => failure.case).values()];
  const notices = cases
    .slice(0, MOST_CASES)
    .map((found) => notice("bad", `Fails in the case “${caseName(found[0])}”.`, worstOfEach(found, units)));
  if (cases.length > MOST_CASES)
    notices.push(
      notice("bad", `Fails in ${count(cases.length - MOST_CASES, "more case")}.`, "See “Failures”."),
    );
  return notices;
}

export function aboutSchedule({ period, step_check: check, units }) {
  if (!period.converged) return endsEarly();
  if (period.failures.length)
    return notice("bad", "Fails in the period.", worstOfEach(period.failures, units));
  return aboutStepCheck(check, units);
}

const endsEarly = () =>
  notice("bad", "This design does not converge.", "Its run ends before the period does.");

function aboutStepCheck(check, units) {
  if (!check?.violation) return null;
  const step = `At a step of ${count(check.step_minutes, "minute")} it breaks its limits. `;
  return notice("warning", "This design fails the step check.", step, worstOfEach(check.failures, units));
}

/** A sentence for each constraint. The failures come worst first. */
function worstOfEach(failures, units) {
  const byLimit = [...Map.groupBy(failures, ({ constraint }) => constraint).values()];
  const sentences = byLimit.map(([worst, ...others]) => {
    if (worst.constraint === "convergence") return "Its run ends before the period does.";
    const [noun] = subject(worst);
    const more = others.length ? `, and ${count(others.length, `more ${noun}`)}` : "";
    return `At ${noun} ${worst.id}: ${breach(worst, units)}${more}.`;
  });
  return sentences.join(" ");
}

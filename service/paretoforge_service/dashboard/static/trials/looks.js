// How each kind of trial is named and coloured, in the table and on the timeline.

import { element } from "../shared/dom.js";
import { BLUE, FAINT, ORANGE, VERMILION } from "../shared/palette.js";

export const LOOKS = {
  complete: { label: "Complete", sign: "✓", badge: "succeeded", colour: BLUE },
  infeasible: { label: "Infeasible", sign: "!", badge: "warning", colour: ORANGE },
  failed: { label: "Failed", sign: "✕", badge: "failed", colour: VERMILION },
  running: { label: "Running", sign: "●", badge: "running", colour: FAINT },
};

export const lookOf = ({ status, feasible }) => (feasible === false ? LOOKS.infeasible : LOOKS[status]);

/** A result that the user gave is marked so, and has a second badge only if something is wrong with it. */
export function badgesOf(trial) {
  const look = lookOf(trial);
  const sign = look && element("span", { "aria-hidden": "true" }, look.sign);
  return [
    trial.status === "given" && element("span.badge", {}, "Given"),
    look && element(`span.badge.${look.badge}`, {}, sign, look.label),
  ].filter(Boolean);
}

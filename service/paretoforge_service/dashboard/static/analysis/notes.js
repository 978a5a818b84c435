// What both analyses say about how far their figures can be trusted.

import { notice } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { count } from "../shared/format.js";

export const warningsOf = ({ warnings }) =>
  firstFew(warnings.map((text) => notice("warning", "Note.", text)));

/** Rounded down, so that only a perfect fit reads as 1. */
export const fitText = (fit) => `R² ${(Math.floor(100 * fit + 1e-9) / 100).toFixed(2)}`;

export function sourceOf({ samples, trials }) {
  const source = trials === null ? "the problem itself" : `models fitted to ${count(trials, "trial")}`;
  return `From ${count(samples, "sample")} of ${source}.`;
}

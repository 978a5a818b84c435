// An objective's range on a plot, and its ticks.

import { number } from "../shared/format.js";

const MARGIN = 0.05;
/** Asking for this many ticks always gives two. */
const ENOUGH_FOR_TWO = 5;

/** Covers column `objective` of all `rows`, with a margin, cut to `limit` if there is one. */
export function scaleOf(rows, objective, limit = {}) {
  let [low, high] = [Infinity, -Infinity];
  for (const row of rows) {
    low = Math.min(low, row[objective]);
    high = Math.max(high, row[objective]);
  }
  if (limit.min < high) low = Math.max(low, limit.min);
  if (limit.max > low) high = Math.min(high, limit.max);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = MARGIN * (high - low > 1e-12 * size ? high - low : size || 1);
  const [start, span] = [low - margin, high - low + 2 * margin];
  return {
    /** From 0 at the start of the axis to 1 at its end. */
    share: (value) => (value - start) / span,
    /** The value at `share`, rounded to about what a pixel can tell. */
    value: (share) => roundTo(start + share * span, 10 ** Math.floor(Math.log10(span / 500))),
    ticks: (count) => ticks(start, span, count),
  };
}

/** Where a limit starts and ends on an axis, as shares of it. */
export function sharesOf(scale, { min = -Infinity, max = Infinity }) {
  return [min, max].map((value) => clamp(scale.share(value)));
}

/** The limit that a drag between two shares sets. A side that is dragged past the axis's end stays open. */
export function limitBetween(scale, ...shares) {
  const [low, high] = shares.map(clamp).sort((a, b) => a - b);
  return { ...(low > 0 && { min: scale.value(low) }), ...(high < 1 && { max: scale.value(high) }) };
}

/** At most about `count` round values, as `{share, label}`, but two at least: one alone gives no scale. */
function ticks(start, span, count) {
  const power = 10 ** Math.floor(Math.log10(span / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= span / count);
  const first = Math.ceil(start / step);
  const length = Math.floor((start + span) / step) - first + 1;
  if (length < 2 && count < ENOUGH_FOR_TWO) return ticks(start, span, count + 1);
  return Array.from({ length }, (_, place) => {
    const value = roundTo((first + place) * step, step);
    return { share: (value - start) / span, label: number(value, 14) };
  });
}

const clamp = (share) => Math.min(Math.max(share, 0), 1);
const roundTo = (value, step) => Number((Math.round(value / step) * step).toPrecision(14));

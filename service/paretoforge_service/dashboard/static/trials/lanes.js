// Packing trials into lanes. The service does not know a client's slots, only which trials were out together.

import { periodOf } from "./times.js";

/**
 * Gives `{bars, lanes, start, end, busy}`, or null if no trial has run.
 * A bar is `{trial, start, end, lane}`.
 */
export function pack(trials) {
  const bars = trials
    .filter(({ asked_at }) => asked_at)
    .map((trial) => ({ trial, ...periodOf(trial) }))
    .sort((a, b) => a.start - b.start);
  if (!bars.length) return null;

  const freeFrom = [];
  for (const bar of bars) {
    const free = freeFrom.findIndex((time) => time <= bar.start);
    bar.lane = free < 0 ? freeFrom.length : free;
    freeFrom[bar.lane] = bar.trial.status === "running" ? Infinity : bar.end;
  }
  const [{ start }] = bars;
  const end = Math.max(start + 1, ...bars.map((bar) => bar.end));
  const worked = bars.reduce((sum, bar) => sum + bar.end - bar.start, 0);
  return { bars, lanes: freeFrom.length, start, end, busy: worked / (freeFrom.length * (end - start)) };
}

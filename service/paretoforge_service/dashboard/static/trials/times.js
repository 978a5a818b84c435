// When a trial ran, and for how long.

import { state } from "../job/state.js";
import { number } from "../shared/format.js";
import { now } from "./clock.js";

const UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
];

/** `{start, end}` in milliseconds since 1970, or null for a trial that no client ran. */
export function periodOf({ status, asked_at, told_at }) {
  if (!asked_at) return null;
  const start = Date.parse(asked_at);
  // A trial that was never told has failed, and ended with its job.
  const ended = told_at ?? (status === "running" ? null : state.job.finished_at);
  return { start, end: Math.max(start, ended ? Date.parse(ended) : now()) };
}

export function durationOf(trial) {
  const period = periodOf(trial);
  return period && duration(period.end - period.start);
}

export function duration(milliseconds) {
  const [unit, size] = UNITS.find(([, size]) => Math.round(milliseconds) >= size) ?? ["ms", 1];
  const amount = milliseconds / size;
  return `${number(amount < 10 && size > 1 ? Math.round(10 * amount) / 10 : Math.round(amount))} ${unit}`;
}

export const moment = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "medium" });

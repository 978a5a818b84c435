// A schedule as the times at which each pump is on.

import { runsOf, speedNote } from "../design/values.js";
import { valueOf } from "../design/variables.js";
import { element } from "../shared/dom.js";
import { number } from "../shared/format.js";
import { clockOf } from "./clock.js";

/** `x` has the speeds of all the `pumps`. Until the `period` is known, there is no clock. */
export function timetable(pumps, x, slotMinutes, period) {
  const span = period
    ? clockOf(period).span
    : (first, last) => `hour ${number(first, 4)} to ${number(last, 4)}`;
  const worded = ({ first, after, speed }) => {
    const times = span((first * slotMinutes) / 60, (after * slotMinutes) / 60);
    return element("li", {}, times, speedNote(speed));
  };
  const rows = pumps.flatMap((pump) => {
    const runs = runsOf(valueOf(pump, x));
    const times = runs.length ? element("ul", {}, runs.map(worded)) : "Off throughout";
    return [element("dt", {}, pump.name), element("dd", {}, times)];
  });
  return element("div.scroll", {}, element("dl", { id: "timetable" }, rows));
}

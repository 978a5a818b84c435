// A schedule as the times at which each pump is on.

import { element } from "../shared/dom.js";
import { number } from "../shared/format.js";
import { clockOf } from "./clock.js";

/** `names` are those of the variables, such as "A[0]". Until the `period` is known, there is no clock. */
export function timetable(names, speeds, slotMinutes, period) {
  const span = period
    ? clockOf(period).span
    : (first, last) => `hour ${number(first, 4)} to ${number(last, 4)}`;
  const worded = ({ first, after, speed }) => {
    const times = span((first * slotMinutes) / 60, (after * slotMinutes) / 60);
    return element("li", {}, times, speed !== 1 && ` at ${number(100 * speed)}% speed`);
  };
  const byPump = Map.groupBy(speeds, (_, column) => names[column].replace(/\[\d+\]$/, ""));
  const rows = [...byPump].flatMap(([pump, slots]) => {
    const runs = runsOf(slots);
    const times = runs.length ? element("ul", {}, runs.map(worded)) : "Off throughout";
    return [element("dt", {}, pump), element("dd", {}, times)];
  });
  return element("div.scroll", {}, element("dl", { id: "timetable" }, rows));
}

/** The stretches of slots at one speed, other than off. */
function runsOf(slots) {
  const runs = [];
  slots.forEach((speed, slot) => {
    if (speed === slots[slot - 1]) runs.at(-1).after++;
    else runs.push({ first: slot, after: slot + 1, speed });
  });
  return runs.filter(({ speed }) => speed > 0);
}

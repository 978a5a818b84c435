// Hours since a period's start as times of day. As in the report, day 2 begins at the first midnight.

const DAY = 24 * 60;
const padded = (whole) => String(whole).padStart(2, "0");

export function clockOf({ start_clock_hour: start, hours }) {
  const minute = (hour) => Math.round(60 * (start + hour));
  const timeOfDay = (minutes) => `${padded(Math.floor(minutes / 60))}:${padded(minutes % 60)}`;
  const time = (hour) => timeOfDay(minute(hour) % DAY);
  const day = (hour) => 1 + Math.floor(minute(hour) / DAY);
  const dated = (number, text) => (hours > 24 ? `Day ${number}, ${text}` : text);
  const at = (hour) => dated(day(hour), time(hour));
  /** Midnight ends the day before. */
  const until = (hour) => (time(hour) === "00:00" ? "24:00" : time(hour));

  return {
    time,
    day,
    until,
    moment: (hour) => (hour > 0 && time(hour) === "00:00" ? dated(day(hour) - 1, "24:00") : at(hour)),
    span(first, last) {
      const lastDay = day(last) - (time(last) === "00:00" ? 1 : 0);
      if (hours > 24 && lastDay > day(first)) return `${at(first)} to day ${lastDay}, ${until(last)}`;
      return `${at(first)}–${until(last)}`;
    },
  };
}

/** The place in the rising `times` of the last that is not after `hour`. */
export const stepAt = (times, hour) =>
  Math.max(
    times.findLastIndex((time) => time <= hour),
    0,
  );

/** The place in `times` of the nearest to `hour`. */
export function nearestStep(times, hour) {
  const before = stepAt(times, hour);
  return times[before + 1] - hour < hour - times[before] ? before + 1 : before;
}

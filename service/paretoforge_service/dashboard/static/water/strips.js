// The charts of a period, one above the other: the tariff, the pumps, each tank and the least pressure.
// A strip is `{name, limits, low, high, isShallow, shapes, reading}`. A shape is `[class, points]`, in
// hours and the strip's own values. `reading(hour)` words its value then.
// A strip without `low` is a row of bars from 0 to 1.

import { count, number } from "../shared/format.js";
import { stepAt } from "./clock.js";
import { named } from "./network.js";

const [MOST_TARIFFS, MOST_PUMPS, MOST_TANKS] = [8, 20, 8];
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** Also gives `notes` on what is left out. */
export function stripsOf(details) {
  const groups = [
    [tariffs(details), MOST_TARIFFS, "more tariff"],
    [pumps(details), MOST_PUMPS, "more pump"],
    [tanks(details), MOST_TANKS, "fuller tank"],
  ];
  const omitted = groups.filter(([strips, most]) => strips.length > most);
  return {
    strips: [...groups.flatMap(([strips, most]) => strips.slice(0, most)), ...pressure(details)],
    notes: omitted.map(([strips, most, noun]) => `Not drawn: ${count(strips.length - most, noun)}.`),
  };
}

const level = (value, hours) => [0, hours].map((hour) => [hour, value]);
const block = (first, last, height) => [[first, 0], [first, height], [last, height], [last, 0]];

/** Pumps that pay alike share a strip. */
function tariffs({ tariff, period }) {
  if (!tariff) return [];
  const alike = Map.groupBy(Object.keys(tariff.prices), (pump) => tariff.prices[pump].join());
  return [...alike.values()].map((payers) => {
    const prices = tariff.prices[payers[0]];
    const ends = [...tariff.times.slice(1), period.hours];
    const steps = prices.flatMap((price, at) => [tariff.times[at], ends[at]].map((hour) => [hour, price]));
    return {
      name: alike.size > 1 ? `Tariff of ${payers.join(", ")}` : "Tariff",
      isShallow: alike.size > 2,
      low: Math.min(least(prices), 0),
      high: greatest(prices),
      shapes: [["price", [[0, 0], ...steps, [period.hours, 0]]]],
      reading: (hour) => `${number(prices[stepAt(tariff.times, hour)], 4)} per kWh`,
    };
  });
}

/** A scheduled pump may be on and yet move no water, as against a full tank. */
function pumps({ period, pumps: rows = [], units }) {
  return Object.entries(period.pump_flows).map(([id, flows]) => {
    const ordered = rows.find((row) => row.id === id && row.scheduled)?.runs ?? [];
    function reading(hour) {
      const flow = flows[stepAt(period.times, hour)];
      if (flow > 0) return `on, ${number(flow, 3)} ${units.flow}`;
      // The last slot's setting still holds at the period's end.
      const moment = Math.min(hour, period.hours - 1e-6);
      return ordered.some(({ start, end }) => start <= moment && moment < end) ? "on, no flow" : "off";
    }
    const shapes = [
      ["ordered", ordered.flatMap(({ start, end }) => block(start, end, 1))],
      ["pumping", pumpingOutline(period.times, flows)],
    ];
    return { name: named({ kind: "Pump", id }), shapes, reading };
  });
}

function pumpingOutline(times, flows) {
  const points = [[0, 0]];
  flows.forEach((flow, step) => {
    const [was, is] = [points.at(-1)[1], flow > 0 ? 1 : 0];
    if (is !== was) points.push([times[step], was], [times[step], is]);
  });
  return [...points, [times.at(-1), points.at(-1)[1]], [times.at(-1), 0]];
}

/** If there are too many, those that come nearest to their lower limit are first. */
function tanks({ period, units }) {
  const strips = Object.entries(period.tank_levels).map(([id, levels]) => {
    const { min_level: bottom, max_level: top, reserve_level: reserve } = period.tank_ranges[id];
    return {
      name: named({ kind: "Tank", id }),
      limits: `limits ${number(reserve, 3)} to ${number(top, 3)} ${units.length}`,
      low: Math.min(bottom, least(levels)),
      high: top,
      margin: (least(levels) - reserve) / (top - bottom),
      shapes: [
        ["limit", level(reserve, period.hours)],
        ["limit", level(top, period.hours)],
        ["series", levels.map((value, step) => [period.times[step], value])],
      ],
      reading: (hour) => `${number(levels[stepAt(period.times, hour)], 3)} ${units.length}`,
    };
  });
  return strips.length > MOST_TANKS ? strips.sort((a, b) => a.margin - b.margin) : strips;
}

/** Its limit is drawn only if all junctions have the same. */
function pressure({ period, junctions, units }) {
  const points = period.least_pressure.map((value, step) => [period.times[step], value]);
  const known = points.filter(([, value]) => value !== null);
  if (!known.length) return [];
  const minima = [...new Set(junctions.map((row) => row.min_pressure))].filter((value) => value !== null);
  const limits = minima.length === 1 ? minima : [];
  const values = [...known.map(([, value]) => value), ...limits];
  const strip = {
    name: "Least pressure",
    limits: limits.map((limit) => `at least ${number(limit, 4)} ${units.pressure}`)[0],
    low: least(values),
    high: greatest(values),
    shapes: [...limits.map((limit) => ["limit", level(limit, period.hours)]), ["series", known]],
    reading: (hour) => `${number(period.least_pressure[stepAt(period.times, hour)], 3)} ${units.pressure}`,
  };
  return [strip];
}

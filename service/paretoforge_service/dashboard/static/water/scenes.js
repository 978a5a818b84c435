// What the map can show. A scene answers the same questions about each node and link:
//   value(junction)  what its colour stands for, on `scale`, or null
//   look(link)       a name in LOOKS; weight(link) is its width, from 0 to 1; flow(link) turns its arrow
//   isBroken(either) whether it is marked, for the reason in `broken`
//   label(either)    its text on the map; room(either), if given, is the longest that this gets
//   facts(either)    the lines of its tooltip
// The scene of an hour also has `isIdle(pump)`, `fullness(tank)` and `isOneOfMany`.

import { number } from "../shared/format.js";
import { breach, caseName } from "./cases.js";
import { clockOf, stepAt } from "./clock.js";
import { named } from "./network.js";
import { workName } from "./tables.js";

const MOST_FAILURES = 5;
const greatest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const amount = (value, unit, digits = 4) => `${number(value, digits)} ${unit}`;
const isNode = (item) => !item.ends;

/** A wild pressure of an infeasible design must not flatten the others, so a scale starts no lower than 0. */
function scaleOf(title, values) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return null;
  const least = known.reduce((a, b) => Math.min(a, b));
  return { title, low: Math.max(least, 0), high: greatest(known), isCut: least < 0 };
}

function brokenLimits({ failures }, units) {
  return failures.slice(0, MOST_FAILURES).map((failure) => `${caseName(failure)}: ${breach(failure, units)}`);
}

function required({ min_pressure: least }, units) {
  return least === null ? [] : [`required ${amount(least, units.pressure)}`];
}

/** The pipes' sizes and works, and the pressures at the design hour or, in a schedule, the worst. */
export function designScene({ nodes, links }, { units, schedule, period }, isRenewal) {
  const junctions = nodes.filter(({ kind }) => kind === "junction");
  const largest = greatest(links.map(({ diameter }) => diameter ?? 0));
  const pressure = (junction) => amount(junction.pressure, units.pressure);
  const size = ({ diameter }) => (diameter ? amount(diameter, units.diameter) : "not built");

  function outcome(link) {
    if (link.work.action === "line") return "lined";
    if (!link.diameter) return "closed";
    return link.work.action === "parallel" ? `+ ${size(link)}` : size(link);
  }

  function look({ kind, diameter, work }) {
    if (kind !== "pipe") return "fitting";
    if (diameter === 0) return "absent";
    return work?.action ?? (isRenewal ? "left" : "pipe");
  }

  function label(item) {
    if (item.kind === "junction") return item.pressure === null ? item.id : `${item.id}: ${pressure(item)}`;
    if (item.kind !== "pipe") return named(item);
    if (item.work) return `${item.work.pipe}: ${outcome(item)}`;
    return isRenewal || schedule ? null : size(item);
  }

  function facts(item) {
    if (item.kind === "junction") {
      const when = "hour" in item ? ` at ${clockOf(period).moment(item.hour)}` : "";
      return item.pressure === null ? [] : [`pressure ${pressure(item)}${when}`, ...required(item, units)];
    }
    if (schedule) return [];
    if (isNode(item)) return [`head ${amount(item.head, units.length)}`];
    const flow = `flow ${amount(item.flow, units.flow)}`;
    if (item.kind !== "pipe") return [flow];
    const what = item.work ? `${workName(item.work, units)}, for ${number(item.work.cost)}` : size(item);
    return [what, flow, `velocity ${amount(item.velocity, units.velocity)}`];
  }

  const title = `${schedule ? "Worst pressure" : "Pressure"} (${units.pressure})`;
  return {
    note: schedule ? "Each junction is at its own worst time." : "Wider lines are larger pipes.",
    scale: scaleOf(
      title,
      junctions.map((junction) => junction.pressure),
    ),
    broken: schedule ? "Breaks a limit" : "Breaks a limit in some case",
    value: (junction) => junction.pressure,
    look,
    weight: ({ diameter }) => (diameter ? diameter / largest : 0.25),
    flow: () => 0,
    isBroken: ({ failures }) => failures.length > 0,
    label,
    facts: (item) => [...facts(item), ...brokenLimits(item, units)],
  };
}

/** The design, with each hydrant coloured by the flow that it can give. */
export function hydrantScene(design, { units, hydrants }) {
  const fires = new Map(hydrants.map((row) => [row.id, row]));
  const fireAt = (item) => (item.kind === "junction" ? fires.get(item.id) : undefined);
  const available = ({ available_flow: flow, available_flow_exact: isExact }) =>
    `${isExact || flow === null ? "" : "≥ "}${amount(flow, units.flow, 3)}`;

  function label(item) {
    if (fireAt(item)) return `${item.id}: ${available(fireAt(item))}`;
    return ["junction", "pipe"].includes(item.kind) ? null : named(item);
  }

  function facts(item) {
    const fire = fireAt(item);
    if (!fire) return design.facts(item);
    return [
      `fire of ${amount(fire.flow, units.flow)}`,
      `available ${available(fire)}`,
      `pressure in the fire ${amount(fire.pressure, units.pressure)}`,
    ];
  }

  return {
    ...design,
    note: "The available flow is the most that a hydrant can draw within the limits.",
    scale: scaleOf(
      `Available flow (${units.flow})`,
      hydrants.map((row) => row.available_flow),
    ),
    broken: "Fails in its fire",
    value: (junction) => fireAt(junction)?.available_flow ?? null,
    isBroken: (item) => fireAt(item)?.passes === false,
    label,
    facts,
  };
}

/** A function from a snapshot's number to its scene. All share their scales, so hours can be compared. */
export function hourScenes({ units, period, snapshots }) {
  const { times, pressures, flows } = snapshots;
  const scale = scaleOf(`Pressure (${units.pressure})`, Object.values(pressures).flat());
  const peakOf = (series) => greatest(series.map(Math.abs));
  const peak = greatest(Object.values(flows).map(peakOf)) || 1;

  return (at) => {
    const step = stepAt(period.times, times[at]);
    const value = ({ id }) => pressures[id][at];
    const flow = ({ id }) => flows[id][at];
    const level = ({ id }) => period.tank_levels[id][step];

    function look(link) {
      if (link.diameter === 0) return "absent";
      if (link.kind !== "pipe") return "fitting";
      return flow(link) === 0 ? "still" : "pipe";
    }

    function reading(item) {
      if (item.kind === "junction")
        return value(item) === null ? "cut off" : amount(value(item), units.pressure, 3);
      if (item.kind === "tank") return amount(level(item), units.length, 3);
      if (item.kind === "reservoir") return null;
      if (item.kind === "pump" && flow(item) === 0) return "no flow";
      return amount(Math.abs(flow(item)), units.flow, 3);
    }

    function label(item) {
      if (item.kind === "pipe") return Math.abs(flow(item)) > peak / 1000 ? reading(item) : null;
      if (item.kind === "reservoir") return named(item);
      return `${item.kind === "junction" ? item.id : named(item)}: ${reading(item)}`;
    }

    function room(item) {
      if (item.kind === "pipe") return `0.000 ${units.flow}`;
      if (item.kind === "junction") return `${item.id}: 00.0 ${units.pressure}`;
      if (item.kind === "tank") return `${named(item)}: 0.00 ${units.length}`;
      return item.kind === "reservoir" ? "" : `${named(item)}: 00.00 ${units.flow}`;
    }

    function facts(item) {
      if (item.kind === "junction") return [`pressure ${reading(item)}`, ...required(item, units)];
      if (item.kind === "tank") return [`level ${reading(item)}`];
      if (item.kind === "reservoir") return [];
      if (flow(item) === 0) return ["no flow"];
      return [`${reading(item)} towards ${flow(item) > 0 ? item.to : item.from}`];
    }

    function isBroken(item) {
      if (item.kind === "tank") return level(item) < period.tank_ranges[item.id].reserve_level;
      if (item.kind !== "junction" || value(item) === null || item.min_pressure === null) return false;
      // The pressure is rounded, so its limit is rounded alike.
      return value(item) < Number(item.min_pressure.toPrecision(5));
    }

    function fullness(tank) {
      const { min_level: bottom, max_level: top } = period.tank_ranges[tank.id];
      return (level(tank) - bottom) / (top - bottom || 1);
    }

    return {
      note: "Wider lines carry more water, the way that their arrows point.",
      scale,
      broken: "Below its minimum now",
      isOneOfMany: true,
      weight: (link) => Math.sqrt(Math.abs(flow(link)) / peak),
      isIdle: (pump) => flow(pump) === 0,
      value,
      look,
      flow,
      fullness,
      isBroken,
      label,
      room,
      facts,
    };
  };
}

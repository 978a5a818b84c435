// Draws a period's strips over one axis of clock time, with a cursor that can be dragged.
// They are SVG that stretches to any width, so that moving the cursor redraws nothing.

import { byId, element, fill } from "../shared/dom.js";
import { number } from "../shared/format.js";
import { clockOf } from "./clock.js";
import { stripsOf } from "./strips.js";

/** In hours. The first that gives few enough ticks for a phone is used. */
const TICK_SPACINGS = [0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48];
const MOST_TICKS = 6;
const SIZE = 1000;

const panel = byId("day");
let hours;
/** For each strip, a function that shows an hour. */
let followers = [];

/** `onPick` is given the hour under the pointer. */
export function startDay(onPick) {
  function pick({ clientX }) {
    const { left, width } = panel.querySelector(".strip-plot").getBoundingClientRect();
    onPick((hours * (clientX - left)) / width);
  }
  panel.onpointerdown = (event) => {
    if (event.button !== 0 || !event.target.closest(".strip-plot")) return;
    panel.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") pick(event); // A touch may only be the start of scrolling.
  };
  panel.onpointermove = panel.onpointerup = (event) =>
    panel.hasPointerCapture(event.pointerId) && pick(event);
}

export function showDay(details) {
  hours = details.period.hours;
  followers = [];
  const { strips, notes } = stripsOf(details);
  const ticks = ticksOf(details.period);
  const hasPumps = strips.some((strip) => strip.low === undefined);
  const keys = [
    hasPumps && ["pumping", "Pumping"],
    details.schedule && ["ordered", "On, with no flow"],
    ["limit", "Limit"],
  ].filter(Boolean);
  fill(
    panel,
    strips.map((strip) => drawn(strip, ticks)),
    element(
      "div.time-axis",
      {},
      ticks.map(({ hour, text }) => element("span", { style: `left: ${percent(hour)}` }, text)),
    ),
    element(
      "ul.water-legend",
      {},
      keys.map(([look, name]) => element("li", {}, element(`i.${look}`), name)),
    ),
    element("p.hint", {}, ["Click or drag in a chart to set the time.", ...notes].join(" ")),
  );
}

export function moveCursor(hour) {
  for (const follow of followers) follow(hour);
}

const percent = (hour) => `${Math.min((100 * hour) / hours, 100)}%`;

/** At round clock times. */
function ticksOf(period) {
  const clock = clockOf(period);
  const spacing = TICK_SPACINGS.find((gap) => hours / gap <= MOST_TICKS);
  const ticks = [];
  for (let hour = (spacing - (period.start_clock_hour % spacing)) % spacing; hour <= hours; hour += spacing) {
    const isNewDay = hours > 24 && clock.time(hour) === "00:00";
    const time = hour > 0 ? clock.until(hour) : clock.time(hour);
    ticks.push({ hour, text: isNewDay ? `Day ${clock.day(hour)}` : time });
  }
  return ticks;
}

function drawn(strip, ticks) {
  const { name, limits, low, high, reading } = strip;
  const isBars = low === undefined;
  const [value, cursor] = [element("span.reading"), element("div.cursor")];
  followers.push((hour) => {
    value.textContent = reading(hour);
    cursor.style.left = percent(hour);
  });
  const heading = element(
    "p",
    { title: [name, limits].join(" ") },
    element("strong", {}, name),
    element("span.hint", {}, limits),
    value,
  );
  const ends = isBars ? [] : [high, low].map((end) => element("span", {}, brief(end)));
  const plot = element("div.strip-plot", {}, picture(strip, ticks), cursor);
  const node = element("div.strip", {}, heading, element("div.ends", {}, ends), plot);
  node.classList.toggle("bars", isBars);
  node.classList.toggle("shallow", Boolean(strip.isShallow));
  return node;
}

/** Short enough for the margin, even if a design's pressures are wild. */
const brief = (value) => (Math.abs(value) < 1e4 ? number(value, 3) : value.toExponential(0));

function picture({ low = 0, high = 1, shapes }, ticks) {
  const x = (hour) => ((SIZE * hour) / hours).toFixed(1);
  const y = (value) => (SIZE * (high > low ? (high - value) / (high - low) : 0.5)).toFixed(1);
  const grid = ticks.map(({ hour }) => `M${x(hour)},0V${SIZE}`).join("");
  const lines = shapes.map(([look, points]) =>
    vector("polyline", {
      class: look,
      points: points.map(([hour, value]) => `${x(hour)},${y(value)}`).join(" "),
    }),
  );
  const frame = { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", "aria-hidden": true };
  return vector("svg", frame, vector("path", { class: "grid", d: grid }), ...lines);
}

function vector(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

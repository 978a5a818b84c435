// A variable's value as people read it: an order as a sequence, bits and a pump's speeds as a strip,
// and shares as bars.
//
// `variable` needs only the `type` that a spec declares. `value` is as in a design keyed by name: a list for
// a vector, and null where it is inactive.

import { element } from "../shared/dom.js";
import { count, number, shortened, text } from "../shared/format.js";
import { BLUE, SERIES } from "../shared/palette.js";

const MOST_LETTERS = 120;
/** More bits than this share their marks in a table's strip. */
const MOST_MARKS = 100;

const FORMS = {
  permutation: {
    line: orderLine,
    compact: (items) => shortened(orderLine(items), MOST_LETTERS),
    full: order,
  },
  binary: { line: bitsLine, compact: bitsStrip, full: bits },
  pump: { line: pumpLine, compact: pumpStrip },
  simplex: { line: sharesLine, compact: sharesStrip, full: shares },
};

/** Whether a vector of this type is read as one thing, rather than element by element. */
export const isReadWhole = ({ type }) => type in FORMS;

/** All of the value, as plain text. */
export function valueText(variable, value) {
  return formOf(variable, value)?.line(value) ?? text(value);
}

/** For a table's cell: text or an element, one line high. */
export function compactValue(variable, value) {
  return formOf(variable, value)?.compact(value) ?? shortened(text(value), MOST_LETTERS);
}

/** An element that shows all of the value, or null if it has no form of its own. */
export function fullValue(variable, value) {
  return formOf(variable, value)?.full?.(value, variable.name) ?? null;
}

function formOf({ type }, value) {
  if (!Array.isArray(value)) return null;
  if (type === "binary" && !value.every((bit) => bit === 0 || bit === 1 || bit === null)) return null;
  if (type === "simplex" && !(value.every((share) => share >= 0) && sum(value) > 0)) return null;
  return FORMS[type];
}

const sum = (values) => values.reduce((total, value) => total + value, 0);
export const percent = (share, decimals = 1) => `${Number((100 * share).toFixed(decimals))}%`;

/** Never rounds a design that sometimes fails up to 100%. */
export function chance(share) {
  if (share > 0.9999 && share < 1) return "over 99.99%";
  return percent(share, share > 0.99 || share < 0.01 ? 2 : 1);
}

/** A chart of `{label, share, figure, color?}`, where a `share` of 1 fills a bar. */
export function bars(rows) {
  const row = ({ label, share, figure, color = BLUE }) => {
    const filled = element("span", { style: `width: ${100 * share}%; background: ${color}` });
    const track = element("span.track", { "aria-hidden": "true" }, filled);
    return element("div", {}, element("dt", {}, label), element("dd", {}, track, figure));
  };
  return element("dl.bar-list", {}, rows.map(row));
}

// Orders

function orderLine(items) {
  return items.join(" → ");
}

function order(items) {
  return element(
    "ol.order",
    {},
    items.map((item) => element("li", {}, String(item))),
  );
}

// Bits

const placesOn = (value) => [...value.keys()].filter((place) => value[place] === 1);
const howManyOn = (value) => `${number(sum(value))} of ${number(value.length)} on`;

function bitsLine(value) {
  const places = placesOn(value);
  return places.length ? `${howManyOn(value)}: ${places.join(", ")}` : howManyOn(value);
}

function bitsStrip(value) {
  return element("span.compact", {}, levelStrip(value), howManyOn(value));
}

/** The nearer to 1 a value is, the darker its mark. */
function levelStrip(value) {
  const size = Math.ceil(value.length / MOST_MARKS);
  const parts = [];
  for (let first = 0; first < value.length; first += size) {
    const some = value.slice(first, first + size);
    parts.push({ color: `rgb(0 114 178 / ${sum(some) / some.length})`, share: some.length / value.length });
  }
  return strip(parts);
}

function bits(value) {
  const LOOKS = { 1: "on", 0: "off", null: "inactive" };
  const cells = value.map((bit, place) => element(`span.${LOOKS[bit]}`, {}, String(place)));
  return element(
    "div",
    {},
    element("div.bits", { role: "img", "aria-label": bitsLine(value) }, cells),
    element("p.hint", {}, `${howManyOn(value)}.`),
  );
}

// A pump's speed in each slot of a schedule

/** The stretches of slots at one speed, other than off. */
export function runsOf(speeds) {
  const runs = [];
  speeds.forEach((speed, slot) => {
    if (speed === speeds[slot - 1]) runs.at(-1).after++;
    else runs.push({ first: slot, after: slot + 1, speed });
  });
  return runs.filter(({ speed }) => speed > 0);
}

export const speedNote = (speed) => (speed === 1 ? "" : ` at ${number(100 * speed)}% speed`);
const slotsOn = (speeds) => `${number(speeds.filter(Boolean).length)} of ${count(speeds.length, "slot")}`;

function pumpLine(speeds) {
  const worded = ({ first, after, speed }) =>
    (after - first > 1 ? `${first}–${after - 1}` : first) + speedNote(speed);
  const runs = runsOf(speeds);
  return runs.length ? `On in ${slotsOn(speeds)}: ${runs.map(worded).join(", ")}` : "Off throughout";
}

function pumpStrip(speeds) {
  return element("span.compact", {}, levelStrip(speeds), slotsOn(speeds));
}

// Shares

/** The same in a strip and in the bars, which are thus its key. Black, the last, is too heavy. */
const colorOf = (place) => SERIES[place % (SERIES.length - 1)];

function sharesLine(value) {
  const total = sum(value);
  return value.map((share, place) => `[${place}] ${percent(share / total)}`).join(", ");
}

function sharesStrip(value) {
  const total = sum(value);
  const parts = value.map((share, place) => ({ color: colorOf(place), share: share / total }));
  const largest = value.indexOf(Math.max(...value));
  return element(
    "span.compact",
    {},
    strip(parts),
    `most in [${largest}], ${percent(value[largest] / total)}`,
  );
}

function shares(value, name) {
  const [total, largest] = [sum(value), Math.max(...value)];
  const isOfOne = Math.abs(total - 1) < 1e-4;
  const row = (share, place) => ({
    label: `${name}[${place}]`,
    share: share / largest,
    color: colorOf(place),
    figure: isOfOne ? percent(share) : `${number(share)} (${percent(share / total)})`,
  });
  return bars(value.map(row));
}

/** One element however many `parts` there are, so that a table of them stays quick. */
function strip(parts) {
  let end = 0;
  const stops = parts.map(({ color, share }) => {
    const start = end;
    end += 100 * share;
    return `${color} ${start}% ${end}%`;
  });
  return element("span.value-strip", {
    style: `background-image: linear-gradient(to right, ${stops.join()})`,
  });
}

// How the map and its legend draw each kind of link and node. No two differ in colour alone.
// Points are [x, y] in CSS pixels.

import { BLUE, FAINT, INK, MUTED, SERIES, VERMILION } from "../shared/palette.js";

const [, ORANGE, GREEN, , SKY] = SERIES;
const WATER = "#7fa6c2";

/** `least` is the narrowest that shows its pattern. Dashes are in multiples of the width. */
export const LOOKS = {
  pipe: { color: WATER },
  fitting: { color: MUTED, most: 1.5 },
  still: { name: "No flow", color: FAINT, dash: [4, 3], most: 1.2 },
  left: { name: "Left as it is", color: FAINT, most: 2 },
  absent: { name: "Closed or not built", color: FAINT, dash: [1, 3], most: 1.2 },
  line: { name: "Lined", color: GREEN, least: 6, isHollow: true },
  replace: { name: "Replaced or new", color: BLUE, least: 5 },
  parallel: { name: "New parallel", color: ORANGE, least: 4, dash: [2, 1] },
  broken: { color: VERMILION },
};

/** Stops of Viridis, whose lightness rises evenly. */
export const RAMP = ["#440154", "#3b528b", "#21918c", "#5ec962", "#fde725"];
const SHADES = Array.from({ length: 65 }, (_, at) => mixed(at / 64));

function mixed(share) {
  const place = share * (RAMP.length - 1);
  const first = Math.min(Math.floor(place), RAMP.length - 2);
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [first, first + 1].map((stop) => parseInt(RAMP[stop].slice(at, at + 2), 16));
    return Math.round(from + (place - first) * (to - from));
  });
  return `rgb(${channels.join(" ")})`;
}

export function shade(value, { low, high }) {
  const share = high > low ? (value - low) / (high - low) : 0.5;
  return SHADES[Math.round(Math.min(Math.max(share, 0), 1) * (SHADES.length - 1))];
}

function path(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
}

export function drawLink(pen, points, { color, dash = [], least = 1, most = Infinity, isHollow }, wanted) {
  const width = Math.min(Math.max(wanted, least), most);
  path(pen, points);
  pen.strokeStyle = color;
  pen.lineWidth = width;
  if (dash.length) pen.setLineDash(dash.map((length) => length * width));
  pen.stroke();
  if (dash.length) pen.setLineDash([]);
  if (!isHollow) return;
  pen.strokeStyle = "#fff";
  pen.lineWidth = width - 3.5;
  pen.stroke();
}

/** `corners` are in multiples of `radius`, and are turned by `angle`. */
function polygon(pen, [x, y], corners, radius, angle = 0) {
  const [cos, sin] = [radius * Math.cos(angle), radius * Math.sin(angle)];
  path(
    pen,
    corners.map(([along, aside]) => [x + along * cos - aside * sin, y + along * sin + aside * cos]),
  );
  pen.closePath();
}

function paint(pen, fillStyle, strokeStyle = INK, lineWidth = 1.5) {
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth });
  pen.fill();
  pen.stroke();
}

const TRIANGLE = [[1.1, 0], [-0.8, 1], [-0.8, -1]];
const BOW_TIE = [[1, 0.7], [1, -0.7], [-1, 0.7], [-1, -0.7]];
const BASIN = [[-1.2, -0.7], [1.2, -0.7], [0.7, 0.7], [-0.7, 0.7]];

export function drawArrow(pen, point, radius, angle) {
  polygon(pen, point, TRIANGLE, radius, angle);
  pen.fillStyle = MUTED;
  pen.fill();
}

/** Without a `color` it is hollow. */
export function drawJunction(pen, [x, y], radius, color) {
  pen.fillStyle = color ?? FAINT;
  // At this size a square looks the same as a dot, and is several times faster.
  if (radius <= 2.5) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  pen.beginPath();
  pen.arc(x, y, color ? radius : 0.6 * radius, 0, 2 * Math.PI);
  paint(pen, color ?? "#fff", color ? "#fff" : MUTED, 1);
}

export function drawCross(pen, [x, y], radius) {
  for (const slope of [1, -1]) {
    const ends = [-1, 1].map((side) => [x + side * radius, y + side * slope * radius]);
    drawLink(pen, ends, LOOKS.broken, Math.max(radius / 3, 1));
  }
}

export function drawRing(pen, [x, y], radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  paint(pen, "transparent", INK, 2.5);
}

/** By kind, all but junctions and pipes. */
export const FITTINGS = {
  reservoir(pen, point, radius) {
    polygon(pen, point, BASIN, radius);
    paint(pen, INK);
  },
  tank(pen, [x, y], radius, { fullness = 0.5 }) {
    const [left, top, width, height] = [x - 0.8 * radius, y - 1.1 * radius, 1.6 * radius, 2.2 * radius];
    const air = height * (1 - Math.min(Math.max(fullness, 0), 1));
    pen.fillStyle = "#fff";
    pen.fillRect(left, top, width, air);
    pen.fillStyle = SKY;
    pen.fillRect(left, top + air, width, height - air);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 });
    pen.strokeRect(left, top, width, height);
  },
  pump(pen, point, radius, { angle, isIdle }) {
    pen.beginPath();
    pen.arc(...point, radius, 0, 2 * Math.PI);
    paint(pen, isIdle ? "#fff" : INK);
    polygon(pen, point, TRIANGLE, 0.55 * radius, angle);
    paint(pen, "#fff", INK, 1);
  },
  valve(pen, point, radius, { angle }) {
    polygon(pen, point, BOW_TIE, 0.8 * radius, angle);
    paint(pen, "#fff");
  },
};

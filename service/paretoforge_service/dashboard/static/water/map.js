// Draws a scene of the network on a canvas, with its labels, its legend and a tooltip.

import { byId, element, fill, refill } from "../shared/dom.js";
import { bringIntoView, fitTo, pointOf, projection, startCamera } from "./camera.js";
import { boxAround, placeLabels } from "./labels.js";
import { legendOf } from "./legend.js";
import { drawArrow, drawCross, drawJunction, drawLink, drawRing, FITTINGS, LOOKS, shade } from "./symbols.js";

/** With more than so many nodes in sight, only the things that stand out get labels. */
const MOST_LABELLED = 120;
// In pixels.
const LANE = 20;
const FITTING_RADIUS = 8;
const SHORTEST_WITH_ARROW = 26;
const POINTER_REACH = 14;

const frame = byId("network");
const canvas = frame.querySelector("canvas");
const tip = byId("map-tip");
let network;
let scene;
/** The nodes and links in sight, each `{item, point}`. A link also has its `route`, `length` and `angle`. */
let placed = { nodes: [], links: [] };
/** The node or link that a table has asked to be ringed. */
let sought = null;
let isDue = false;

export function startMap() {
  startCamera(drawSoon);
  new ResizeObserver(() => scene && draw()).observe(frame);
  frame.addEventListener("pointermove", showTip);
  frame.addEventListener("pointerup", showTip);
  frame.addEventListener("pointerleave", ({ pointerType }) => (tip.hidden ||= pointerType !== "touch"));
}

export function showMap(newNetwork, newScene) {
  if (newNetwork !== network) {
    sought = null;
    fitTo(newNetwork.nodes);
  }
  [network, scene] = [newNetwork, newScene];
  refill(byId("map-legend"), legendOf(network, scene));
  refill(byId("map-note"), scene.note);
  draw();
}

/** Ring a node or a link of the network, and bring it into view. */
export function seek(item) {
  sought = item;
  bringIntoView(item.ends ?? [item, item]);
  frame.scrollIntoView({ block: "nearest" });
}

function drawSoon() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => isDue && draw());
}

function draw() {
  isDue = false;
  const [width, height] = [frame.clientWidth, frame.clientHeight];
  if (!width) return;
  placed = inSight(width, height);
  const radius = junctionRadius();
  const pen = blankPen(width, height);
  drawLinks(pen, radius);
  drawNodes(pen, radius);
  frame.classList.toggle("crowded", placed.nodes.length > MOST_LABELLED);
  fill(byId("map-labels"), labels(radius, width, height));
  tip.hidden = true;
}

function blankPen(width, height) {
  const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
  if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

function inSight(width, height) {
  const pixel = projection();
  const spans = (a, b, size) => Math.max(a, b) >= 0 && Math.min(a, b) <= size;
  const shows = ([x1, y1], [x2, y2]) => spans(x1, x2, width) && spans(y1, y2, height);
  const nodes = network.nodes.map((item) => ({ item, point: pixel(item) }));
  const links = network.links.map((item) => routed(item, pixel(item.ends[0]), pixel(item.ends[1])));
  return {
    nodes: nodes.filter(({ point }) => shows(point, point)),
    links: links.filter(({ route }) => shows(route[0], route.at(-1))),
  };
}

/** A link in a side lane swings out, so that it does not hide its neighbour. */
function routed(item, from, to) {
  const [across, down] = [to[0] - from[0], to[1] - from[1]];
  const [length, angle] = [Math.hypot(across, down), Math.atan2(down, across)];
  const aside = offsetOf(item, length);
  const along = (share) => [
    from[0] + share * across + aside * Math.sin(angle),
    from[1] + share * down - aside * Math.cos(angle),
  ];
  const route = aside ? [from, along(0.2), along(0.8), to] : [from, to];
  return { item, point: along(0.5), route, length, angle };
}

function offsetOf({ kind, lane }, length) {
  if (kind === "pipe") return lane * Math.min(0.6 * LANE, 4 + length / 5);
  // On a short link, a pump's or a valve's symbol would hide the nodes, so it leaves the middle lane.
  const isShort = length < 5 * FITTING_RADIUS;
  return LANE * (isShort && lane <= 0 ? lane - 1 : lane);
}

/** Symbols shrink with the typical link in sight. */
function junctionRadius() {
  const lengths = Float64Array.from(placed.links, ({ length }) => length).sort();
  return Math.min(Math.max((lengths[lengths.length >> 1] ?? Infinity) / 5, 2), 7);
}

function drawLinks(pen, radius) {
  const widthOf = (link) => 1.3 * radius * scene.weight(link);
  for (const { item, route } of placed.links)
    if (scene.isBroken(item)) drawLink(pen, route, LOOKS.broken, widthOf(item) + 7);
  // In the order of LOOKS, which has the works last and so on top.
  const byLook = Map.groupBy(placed.links, ({ item }) => scene.look(item));
  for (const [name, look] of Object.entries(LOOKS))
    for (const { item, route } of byLook.get(name) ?? []) drawLink(pen, route, look, widthOf(item));
  for (const { item, point, length, angle } of placed.links) {
    const flow = scene.flow(item);
    if (item.kind === "pipe" && flow && length >= SHORTEST_WITH_ARROW)
      drawArrow(pen, point, 3 + widthOf(item) / 3, flow > 0 ? angle : angle + Math.PI);
  }
}

function drawNodes(pen, radius) {
  for (const { item, point } of placed.nodes) {
    if (item.kind !== "junction") continue;
    const value = scene.value(item);
    drawJunction(pen, point, radius, value === null ? null : shade(value, scene.scale));
  }
  for (const { item, point, angle } of [...placed.links, ...placed.nodes]) {
    if (item === sought) drawRing(pen, point, 2 * FITTING_RADIUS);
    if (!(item.kind in FITTINGS)) continue;
    const isIdle = item.kind === "pump" && scene.isIdle?.(item);
    const fullness = item.kind === "tank" ? scene.fullness?.(item) : undefined;
    FITTINGS[item.kind](pen, point, FITTING_RADIUS, { angle, isIdle, fullness });
  }
  for (const { item, point } of placed.nodes) if (scene.isBroken(item)) drawCross(pen, point, radius + 2);
}

/** The lower, the sooner a label gets its place. Those from 3 on are left out of a crowded map. */
function rank({ item }) {
  if (item === sought) return 0;
  if (item.kind in FITTINGS) return 1;
  if (item.work) return 2;
  return item.kind === "junction" ? 3 : 4;
}

function labels(radius, width, height) {
  const isCrowded = placed.nodes.length > MOST_LABELLED;
  const reach = ({ kind }) => (kind in FITTINGS ? FITTING_RADIUS + 2 : kind === "pipe" ? 4 : radius);
  // Beside a short pipe, a label could as well be its neighbour's.
  const isClear = (one) => rank(one) < 3 || (!isCrowded && !(one.length < 2 * SHORTEST_WITH_ARROW));
  const all = [...placed.nodes, ...placed.links];
  const wanted = all
    .filter(isClear)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, 2 * MOST_LABELLED)
    .map(({ item, point, angle }) => ({
      text: scene.label(item),
      room: scene.room?.(item),
      kind: item.work ? "work" : item.kind,
      radius: reach(item),
      facing: item.kind === "pipe" && item.hasNeighbour ? outwards(item, angle) : null,
      point,
    }));
  const kept = all.filter(({ item }) => item.kind in FITTINGS || (item.kind === "junction" && !isCrowded));
  const legs = ({ route }) => route.slice(1).map((end, at) => [route[at], end]);
  return placeLabels(
    wanted.filter(({ text }) => text),
    {
      width,
      height,
      symbols: kept.map(({ item, point }) => boxAround(point, reach(item))),
      segments: isCrowded ? [] : placed.links.flatMap(legs),
    },
  );
}

/** The direction away from a pipe's neighbour, so that their labels cannot be mixed up. */
function outwards({ lane }, angle) {
  const side = lane > 0 ? 1 : -1;
  return [side * Math.sin(angle), -side * Math.cos(angle)];
}

function showTip(event) {
  const [x, y] = pointOf(event);
  const item = nearest([x, y]);
  tip.hidden = !item;
  if (!item) return;
  const lines = scene.facts(item).map((fact) => element("div", {}, fact));
  fill(tip, element("strong", {}, `${item.kind} ${item.id}`), lines);
  const beside = (at, size, room) => Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0);
  tip.style.left = `${beside(x, tip.offsetWidth, frame.clientWidth)}px`;
  tip.style.top = `${beside(y, tip.offsetHeight, frame.clientHeight)}px`;
}

/** The node or link under the pointer. A symbol wins over the pipes that meet at it. */
function nearest(pointer) {
  let [found, least] = [null, POINTER_REACH];
  for (const { item, point, route } of [...placed.nodes, ...placed.links]) {
    const distance =
      item.kind === "pipe"
        ? POINTER_REACH / 2 + Math.min(...route.slice(1).map((end, at) => away(pointer, route[at], end)))
        : away(pointer, point, point);
    if (distance < least) [found, least] = [item, distance];
  }
  return found;
}

/** How far a point is from a segment. */
function away([x, y], [x1, y1], [x2, y2]) {
  const [across, down] = [x2 - x1, y2 - y1];
  const along = ((x - x1) * across + (y - y1) * down) / (across ** 2 + down ** 2 || 1);
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(x - x1 - share * across, y - y1 - share * down);
}

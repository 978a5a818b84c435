// Which part of the network the map shows, and the buttons, keys and gestures that move it.

import { byId } from "../shared/dom.js";

const MARGIN = 34;
const MOST_ZOOM = 512;
const STEP = Math.SQRT2;
const ARROWS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

const frame = byId("network");
const clamped = (value, least, most) => Math.min(Math.max(value, least), most);
/** `x` and `y` are the network's coordinates at the middle of the map. It outlasts a change of design. */
const camera = { zoom: 1, x: 0, y: 0 };
let bounds;
let onMove;

export function startCamera(redraw) {
  onMove = redraw;
  byId("map-in").onclick = () => zoomBy(STEP);
  byId("map-out").onclick = () => zoomBy(1 / STEP);
  byId("map-fit").onclick = () => zoomBy(0);
  frame.ondblclick = (event) => zoomBy(2, pointOf(event));
  frame.onkeydown = press;
  frame.addEventListener("wheel", turnWheel, { passive: false });
  followDrags();
}

export function fitTo(nodes) {
  const range = (side) => {
    const values = Float64Array.from(nodes, (node) => node[side]).sort();
    return [values[0], values.at(-1)];
  };
  bounds = { x: range("x"), y: range("y") };
  moveTo(camera);
}

/** A function from a node to its pixel, as things stand. */
export function projection() {
  const [scale, width, height] = [pixelsPerUnit(), frame.clientWidth, frame.clientHeight];
  return ({ x, y }) => [width / 2 + (x - camera.x) * scale, height / 2 - (y - camera.y) * scale];
}

/** Go to the middle of these two nodes, if they are too near each other to be told apart or out of sight. */
export function bringIntoView([from, to]) {
  const apart = Math.hypot(to.x - from.x, to.y - from.y) * pixelsPerUnit();
  const zoom = camera.zoom * (apart > 0 && apart < 20 ? 60 / apart : 1);
  moveTo({ zoom, x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 });
}

export function pointOf({ clientX, clientY }) {
  const { left, top } = frame.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

function pixelsPerUnit() {
  const fit = (pixels, [least, most]) => Math.max(pixels - 2 * MARGIN, 1) / (most - least);
  const whole = Math.min(fit(frame.clientWidth, bounds.x), fit(frame.clientHeight, bounds.y));
  return camera.zoom * (Number.isFinite(whole) ? whole : 1);
}

/** The nearer the zoom is to 1, the less it may stray from the middle, so the network is never lost. */
function moveTo(wanted) {
  camera.zoom = clamped(wanted.zoom, 1, MOST_ZOOM);
  const isZoomed = camera.zoom > 1.001;
  for (const side of ["x", "y"]) {
    const [least, most] = bounds[side];
    const slack = ((most - least) / 2) * Math.min(camera.zoom - 1, 1);
    camera[side] = clamped(wanted[side], (least + most) / 2 - slack, (least + most) / 2 + slack);
  }
  frame.classList.toggle("zoomed", isZoomed);
  onMove();
}

/** What is at `point` stays there. */
function zoomBy(factor, point = [frame.clientWidth / 2, frame.clientHeight / 2]) {
  const zoom = clamped(camera.zoom * factor, 1, MOST_ZOOM);
  const share = (1 - camera.zoom / zoom) / pixelsPerUnit();
  const x = camera.x + (point[0] - frame.clientWidth / 2) * share;
  const y = camera.y - (point[1] - frame.clientHeight / 2) * share;
  moveTo({ zoom, x, y });
}

function shift(across, down) {
  const scale = pixelsPerUnit();
  moveTo({ zoom: camera.zoom, x: camera.x - across / scale, y: camera.y + down / scale });
}

function press(event) {
  const factor = { "+": STEP, "=": STEP, "-": 1 / STEP, 0: 0 }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (factor !== undefined) zoomBy(factor);
  else if (event.key in ARROWS) shift(...ARROWS[event.key]);
  else return;
  event.preventDefault();
}

/** The wheel alone scrolls the page. A pinch on a touchpad arrives as the wheel with Ctrl. */
function turnWheel(event) {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomBy(2 ** clamped(-event.deltaY / 100, -0.5, 0.5), pointOf(event));
}

function followDrags() {
  let last;
  frame.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    last = pointOf(event);
    frame.setPointerCapture(event.pointerId);
  });
  frame.addEventListener("pointermove", (event) => {
    if (!frame.hasPointerCapture(event.pointerId) || !event.isPrimary) return;
    const point = pointOf(event);
    shift(point[0] - last[0], point[1] - last[1]);
    last = point;
  });
}

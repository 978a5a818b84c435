// The map's legend: only what the scene has, drawn by the functions that draw the map.

import { element } from "../shared/dom.js";
import { number, title } from "../shared/format.js";
import { drawCross, drawLink, FITTINGS, LOOKS, RAMP } from "./symbols.js";

const [WIDTH, HEIGHT] = [26, 18];
const MIDDLE = [WIDTH / 2, HEIGHT / 2];
const ACROSS = [0, WIDTH].map((x) => [x, HEIGHT / 2]);

export function legendOf({ nodes, links }, scene) {
  const looks = new Set(links.map(scene.look));
  // A legend that changed from hour to hour would make the page jump under the slider.
  if (scene.isOneOfMany) looks.add("still");
  const marksNodes = scene.isOneOfMany || nodes.some(scene.isBroken);
  const kinds = new Set([...nodes, ...links].map(({ kind }) => kind));
  const lines = Object.entries(LOOKS)
    .filter(([look, { name }]) => name && looks.has(look))
    .map(([, look]) => key(look.name, (pen) => drawLink(pen, ACROSS, look, 2)));
  const fittings = Object.entries(FITTINGS)
    .filter(([kind]) => kinds.has(kind))
    .map(([kind, draw]) => key(title(kind), (pen) => draw(pen, MIDDLE, 7, {})));
  const hasIdlePumps = scene.isIdle && kinds.has("pump");
  return [
    scene.scale && ramp(scene.scale),
    ...lines,
    ...fittings,
    hasIdlePumps && key("Pump with no flow", (pen) => FITTINGS.pump(pen, MIDDLE, 7, { isIdle: true })),
    marksNodes && key(scene.broken, (pen) => drawCross(pen, MIDDLE, 6)),
    links.some(scene.isBroken) && key("Too fast in some case", drawTooFast),
  ];
}

function drawTooFast(pen) {
  drawLink(pen, ACROSS, LOOKS.broken, 8);
  drawLink(pen, ACROSS, LOOKS.pipe, 3);
}

function key(name, draw) {
  const canvas = element("canvas", { width: WIDTH * devicePixelRatio, height: HEIGHT * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  draw(pen);
  return element("li", {}, canvas, name);
}

function ramp({ title: name, low, high, isCut }) {
  const colors = element("i.ramp", { style: `background: linear-gradient(to right, ${RAMP.join(", ")})` });
  return element("li", {}, `${name} ${isCut ? "≤ " : ""}${number(low, 3)}`, colors, number(high, 3));
}

// Finding room for the map's labels. One that would touch another, a symbol or the edge is left out.
// A box is {left, top, right, bottom}, in pixels.

import { element } from "../shared/dom.js";
import { shortened } from "../shared/format.js";
import { FONT } from "../shared/palette.js";

const [FONT_SIZE, HEIGHT, PADDING, GAP] = [11, 15, 2, 2];
const MOST_LETTERS = 44;
/** Where a label may lie, seen from its point: across and down. */
const CORNERS = [[1, -1], [-1, -1], [1, 1], [-1, 1]];
const EDGES = [[0, -1], [0, 1], [1, 0], [-1, 0]];

const ruler = element("canvas").getContext("2d");
ruler.font = `${FONT_SIZE}px ${FONT}`;
const widthOf = (text) => Math.ceil(ruler.measureText(shortened(text, MOST_LETTERS)).width) + 2 * PADDING;

export const boxAround = ([x, y], radius) => ({
  left: x - radius,
  top: y - radius,
  right: x + radius,
  bottom: y + radius,
});

/**
 * Elements for those of `wanted` that fit, the first having the first choice. Each is `{text, room, point,
 * radius, kind, facing}`, and keeps space for the text `room` so that it stays put when its value changes.
 * `symbols` are boxes to keep clear. `segments` are pairs of points, which a label covers only if it must.
 */
export function placeLabels(wanted, { width, height, symbols, segments }) {
  const junctions = wanted.filter(({ kind }) => kind === "junction");
  const taken = [...symbols];
  const isFree = (box) =>
    box.left >= 0 &&
    box.top >= 0 &&
    box.right <= width &&
    box.bottom <= height &&
    !taken.some((other) => touch(box, other));

  return wanted.flatMap((label) => {
    const length = Math.max(widthOf(label.text), widthOf(label.room ?? ""));
    const rivals = label.kind === "junction" ? junctions.filter((other) => other !== label) : [];
    const free = sidesOf(label)
      .map((side) => boxBeside(label, side, length))
      .filter((box) => isFree(box) && isPlainlyAt(label.point, box, rivals));
    const clear = free.find((box) => !segments.some((segment) => crosses(segment, box)));
    const box = clear ?? free[0];
    if (!box) return [];
    taken.push(box);
    return labelIn(box, label, { coversPipe: !clear });
  });
}

/** In the order in which they are tried. With a direction in `facing`, only those that lie that way. */
function sidesOf({ kind, facing }) {
  const sides = ["pipe", "work"].includes(kind) ? [...EDGES, ...CORNERS] : [...CORNERS, ...EDGES];
  return facing ? sides.filter(([across, down]) => across * facing[0] + down * facing[1] > 0.5) : sides;
}

/** Whether nobody would take `box` for the label of one of the `rivals`. */
function isPlainlyAt(point, { left, top, right, bottom }, rivals) {
  const distance = ([x, y]) => Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
  const needed = distance(point) + 2 * GAP;
  return rivals.every((rival) => distance(rival.point) > needed);
}

function boxBeside({ point: [x, y], radius }, [across, down], length) {
  const reach = radius + GAP;
  // At a corner it may come nearer sideways, since it is clear of the symbol's top or bottom.
  const left = Math.round(x + across * (down ? radius / 2 : reach + 1) + ((across - 1) * length) / 2);
  const top = Math.round(y + down * (reach + 1) + ((down - 1) * HEIGHT) / 2);
  return { left, top, right: left + length, bottom: top + HEIGHT, across };
}

const touch = (a, b) =>
  a.left < b.right + GAP && b.left < a.right + GAP && a.top < b.bottom + GAP && b.top < a.bottom + GAP;

function crosses([[x1, y1], [x2, y2]], { left, top, right, bottom }) {
  if (Math.max(x1, x2) < left || Math.min(x1, x2) > right) return false;
  if (Math.max(y1, y2) < top || Math.min(y1, y2) > bottom) return false;
  const isAbove = (x, y) => (x2 - x1) * (y - y1) < (y2 - y1) * (x - x1);
  const corners = [isAbove(left, top), isAbove(right, top), isAbove(left, bottom), isAbove(right, bottom)];
  return corners.includes(true) && corners.includes(false);
}

/** The box clips its text, so that no font can make labels meet. */
function labelIn({ left, top, right, across }, { text, kind }, { coversPipe }) {
  const node = element(`span.${kind}`, {}, shortened(text, MOST_LETTERS));
  node.classList.toggle("backed", coversPipe);
  Object.assign(node.style, {
    left: `${left}px`,
    top: `${top}px`,
    width: `${right - left}px`,
    font: `${FONT_SIZE}px/${HEIGHT}px ${FONT}`,
    textAlign: ["right", "center", "left"][across + 1],
  });
  return node;
}

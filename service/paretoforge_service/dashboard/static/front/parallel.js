// Parallel coordinates: an axis for each objective, and a line for each design. Dragging brushes an axis.

import { INK, MUTED } from "../shared/palette.js";
import { label, line, point, trace } from "./pen.js";
import { limitBetween, sharesOf } from "./scales.js";

const SEGMENTS_A_FRAME = 600;
const BRUSH_WIDTH = 16;

export function parallel({ width, height, objectives, scales }) {
  const last = objectives.length - 1;
  const left = Math.min(64, width / 7);
  const [gap, top, bottom] = [(width - 2 * left) / last, 42, height - 10];
  const x = (axis) => left + axis * gap;
  const y = (share) => bottom + share * (top - bottom);
  const vertex = (row, axis) => [x(axis), y(scales[axis].share(row[axis]))];
  const path = (row) => row.map((_, axis) => vertex(row, axis));
  const within = (place, most) => Math.min(Math.max(place, 0), most);
  const nearestAxis = (at) => within(Math.round((at - left) / gap), last);

  return {
    hint: "Drag along an axis to set its limits; click the axis to clear them.",
    pickHint: "Click each axis at the value that you would like. Press Escape when you are done.",
    area: [0, top, width, bottom - top],
    rowsPerFrame: Math.ceil(SEGMENTS_A_FRAME / last),
    anchor: (row) => [x(0.5), (vertex(row, 0)[1] + vertex(row, 1)[1]) / 2],

    distance(row, [across, down]) {
      const place = within((across - left) / gap, last);
      const axis = Math.min(Math.floor(place), last - 1);
      const [from, to] = [vertex(row, axis)[1], vertex(row, axis + 1)[1]];
      return Math.hypot(across - x(place), from + (to - from) * (place - axis) - down);
    },

    drawRow(pen, row, { lineAlpha }) {
      pen.globalAlpha = lineAlpha;
      trace(pen, path(row));
    },

    drawMark(pen, row, look) {
      line(pen, path(row), look.color, look.lineWidth);
      for (const place of path(row)) point(pen, place, { ...look, radius: 0.7 * look.radius });
    },

    drawInFront(pen, limits) {
      const room = Math.min(gap - 6, 2 * left);
      objectives.forEach(({ name, sense }, axis) => {
        line(
          pen,
          [
            [x(axis), top],
            [x(axis), bottom],
          ],
          MUTED,
        );
        if (Object.keys(limits[axis]).length) {
          const ends = sharesOf(scales[axis], limits[axis]).map((share) => [x(axis), y(share)]);
          line(pen, ends, `${INK}55`, BRUSH_WIDTH);
        }
        label(pen, name, [x(axis), 10], { color: INK, bold: true, room });
        label(pen, sense === "maximize" ? "↑ max" : "↓ min", [x(axis), 27], { room });
        for (const tick of gap > 36 ? scales[axis].ticks(7) : []) {
          label(pen, tick.label, [x(axis) - 5, y(tick.share)], { align: "right", color: INK });
        }
      });
    },

    pointAt([across, down]) {
      const axis = nearestAxis(across);
      return { [axis]: scales[axis].value((down - bottom) / (top - bottom)) };
    },

    drag(from, to) {
      const axis = nearestAxis(from[0]);
      const shares = [from, to].map(([, at]) => (at - bottom) / (top - bottom));
      return { limits: { [axis]: limitBetween(scales[axis], ...shares) } };
    },

    click([across], limits) {
      const axis = nearestAxis(across);
      const isOnBrush = Math.abs(across - x(axis)) <= BRUSH_WIDTH / 2 && Object.keys(limits[axis]).length > 0;
      return isOnBrush ? { limits: { [axis]: {} } } : null;
    },
  };
}

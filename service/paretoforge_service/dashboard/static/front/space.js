// A scatter plot of three objectives, in a box that dragging turns.

import { sensed } from "../shared/format.js";
import { FAINT, GRID, INK } from "../shared/palette.js";
import { label, line } from "./pen.js";
import { scatter } from "./scatter.js";

const RADIANS_A_PIXEL = 0.008;
const STEEPEST = 1.3;

export function space({ width, height, objectives, scales, axes, turn: [yaw, pitch] }) {
  const [cos, sin, level, tilt] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  const size = Math.min((width - 130) / Math.SQRT2, (height - 56) / (level + Math.SQRT2 * tilt));
  /** Takes a point of the unit cube. */
  const project = ([a, b, c]) => [
    width / 2 + size * ((a - 0.5) * cos - (b - 0.5) * sin),
    height / 2 - 18 + size * (((a - 0.5) * sin + (b - 0.5) * cos) * tilt - (c - 0.5) * level),
  ];
  // The corner where the floor and the two far walls meet.
  const far = [sin > 0 ? 0 : 1, cos > 0 ? 0 : 1, 0];
  const near = far.map((side) => 1 - side);
  // Each axis is labelled along an edge that no point hides: two at the front of the floor, one at the left.
  const uprights = [
    [far[0], near[1], 0],
    [near[0], far[1], 0],
  ];
  const edges = [[0, near[1], 0], [near[0], 0, 0], uprights.sort((a, b) => project(a)[0] - project(b)[0])[0]];

  function drawAxis(pen, side) {
    const [from, to] = [0, 1].map((share) => project(edges[side].with(side, share)));
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const middle = project(edges[side].with(side, 0.5));
    const centre = project([0.5, 0.5, side === 2 ? 0.5 : 0]);
    let outward = [(to[1] - from[1]) / length, (from[0] - to[0]) / length];
    if (outward[0] * (middle[0] - centre[0]) + outward[1] * (middle[1] - centre[1]) < 0)
      outward = outward.map((part) => -part);
    const beside = ([x, y], gap) => [x + outward[0] * gap, y + outward[1] * gap];
    const align = Math.abs(outward[0]) < 0.3 ? "center" : outward[0] < 0 ? "right" : "left";

    const ticks = scales[axes[side]].ticks(Math.max(2, length / 42));
    for (const tick of ticks) {
      const start = far.with(side, tick.share);
      for (const other of [0, 1, 2].filter((other) => other !== side)) {
        line(pen, [start, start.with(other, near[other])].map(project), GRID);
      }
      label(pen, tick.label, beside(project(edges[side].with(side, tick.share)), 10), { align });
    }
    line(pen, [from, to], FAINT);
    const gap = 28 + 7 * Math.abs(outward[0]) * Math.max(0, ...ticks.map((tick) => tick.label.length));
    const angle = side === 2 ? -Math.PI / 2 : Math.atan((to[1] - from[1]) / (to[0] - from[0]));
    label(pen, sensed(objectives[axes[side]]), beside(middle, gap), { color: INK, bold: true, angle });
  }

  return {
    ...scatter((row) => project(axes.map((objective) => scales[objective].share(row[objective])))),
    hint: "Click a design, or use the arrow keys. Drag, or hold Shift with them, to turn the plot.",
    pickHint: "A click has no depth here, so it takes the nearest design. Use Scatter to pick any point.",
    area: [0, 0, width, height],
    drawBehind: (pen) => [0, 1, 2].forEach((side) => drawAxis(pen, side)),
    drag([x0, y0], [x1, y1]) {
      const tilted = Math.min(Math.max(pitch + (y1 - y0) * RADIANS_A_PIXEL, 0.05), STEEPEST);
      return { turn: [yaw - (x1 - x0) * RADIANS_A_PIXEL, tilted] };
    },
  };
}

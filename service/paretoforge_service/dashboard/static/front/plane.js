// A scatter plot of two objectives. Dragging a box sets their limits.

import { sensed } from "../shared/format.js";
import { BLUE, GRID, INK } from "../shared/palette.js";
import { label, line } from "./pen.js";
import { limitBetween, sharesOf } from "./scales.js";
import { scatter } from "./scatter.js";

export function plane({ width, height, objectives, scales, axes: [across, up] }) {
  const [xScale, yScale] = [scales[across], scales[up]];
  const yTicks = yScale.ticks(8);
  const left = 34 + 7.5 * Math.max(...yTicks.map((tick) => tick.label.length));
  const [right, top, bottom] = [width - 24, 8, height - 46];
  const x = (share) => left + share * (right - left);
  const y = (share) => bottom + share * (top - bottom);

  return {
    ...scatter((row) => [x(xScale.share(row[across])), y(yScale.share(row[up]))]),
    hint: "Click a design, or use the arrow keys. Drag a box to set limits.",
    pickHint: "Click where you would like designs to be.",
    area: [left, top, right - left, bottom - top],

    drawBehind(pen) {
      for (const tick of xScale.ticks(Math.max(2.5, (right - left) / 85))) {
        line(
          pen,
          [
            [x(tick.share), top],
            [x(tick.share), bottom],
          ],
          GRID,
        );
        label(pen, tick.label, [x(tick.share), bottom + 13]);
      }
      for (const tick of yTicks) {
        line(
          pen,
          [
            [left, y(tick.share)],
            [right, y(tick.share)],
          ],
          GRID,
        );
        label(pen, tick.label, [left - 7, y(tick.share)], { align: "right" });
      }
      const title = { color: INK, bold: true };
      label(pen, sensed(objectives[across]), [x(0.5), height - 10], title);
      label(pen, sensed(objectives[up]), [9, y(0.5)], { ...title, angle: -Math.PI / 2 });
    },

    drawInFront(pen, limits) {
      if (!Object.keys({ ...limits[across], ...limits[up] }).length) return;
      const [x0, x1] = sharesOf(xScale, limits[across]).map(x);
      const [y0, y1] = sharesOf(yScale, limits[up]).map(y);
      pen.setLineDash([5, 4]);
      line(
        pen,
        [
          [x0, y0],
          [x1, y0],
          [x1, y1],
          [x0, y1],
          [x0, y0],
        ],
        BLUE,
      );
      pen.setLineDash([]);
    },

    pointAt: ([atX, atY]) => ({
      [across]: xScale.value((atX - left) / (right - left)),
      [up]: yScale.value((atY - bottom) / (top - bottom)),
    }),

    drag(...ends) {
      const xLimit = limitBetween(xScale, ...ends.map(([at]) => (at - left) / (right - left)));
      const yLimit = limitBetween(yScale, ...ends.map(([, at]) => (at - bottom) / (top - bottom)));
      return { limits: { [across]: xLimit, [up]: yLimit } };
    },
  };
}

// The plot of the designs, on three canvases: the axes, the rows, and the marks that follow the pointer.
//
// Plotly draws many points and parallel coordinates only with a GPU, so this plot is drawn here. A view
// (plane.js, space.js or parallel.js) is a function from the plot's size and scales to an object with:
//   area, hint, rowsPerFrame      where rows may be drawn, how to use the view, and how many rows fit a frame
//   drawRow, drawMark             draw one row of objectives, in the pen's colour
//   drawBehind?, drawInFront?     draw the axes and the limits
//   anchor, distance              where a row's label goes, and how far the row is from a point
//   drag, click?                  the `limits` (by objective) or the `turn` that a gesture asks for
//   pickHint, pointAt?            how to pick a point, and the values (by objective) that a place stands for

import { state, watch } from "../job/state.js";
import { byId, element, refill, saveFile } from "../shared/dom.js";
import { INK } from "../shared/palette.js";
import { layers, marks, wishes } from "./layers.js";
import { parallel } from "./parallel.js";
import { blank, label } from "./pen.js";
import { plane } from "./plane.js";
import { scaleOf } from "./scales.js";
import { space } from "./space.js";

const VIEWS = { plane, space, parallel };
// A prime above any number of rows: stepping by it visits each row once, in a scattered order.
const STRIDE = 1_000_003;

const plot = byId("plot");
const [axesCanvas, rowsCanvas, marksCanvas] = plot.querySelectorAll("canvas");
let view = null;
let isViewStale = true;
let drawn = [];
let frame = 0;

export const currentView = () => view;

export function startPlot() {
  watch(["result", "overlay", "trueFront", "view", "axes", "turn", "zoom", "wish", "isPicking"], redrawAll);
  watch(["shown"], redraw);
  watch(["selected", "departed", "hovered", "knee"], () => view && drawMarks());
  new ResizeObserver(redrawAll).observe(plot);
  byId("picture").onclick = savePicture;
}

function redrawAll() {
  isViewStale = true;
  redraw();
}

function redraw() {
  cancelAnimationFrame(frame);
  if (!state.result || !plot.clientWidth) return;
  plot.ariaBusy = "true";
  frame = requestAnimationFrame(() => {
    if (isViewStale) makeView();
    drawn = layers();
    drawMarks();
    const drawing = drawRows();
    const drawMore = () => {
      if (drawing.next().done) plot.ariaBusy = "false";
      else frame = requestAnimationFrame(drawMore);
    };
    drawMore();
  });
}

function makeView() {
  const { objectives, result, overlay, trueFront, axes, turn, zoom } = state;
  const rows = result.f.concat(overlay?.f ?? [], trueFront ?? []);
  const points = wishes().map(({ row }) => row);
  const scales = objectives.map((_, objective) => {
    const scale = scaleOf(rows, objective, zoom?.[objective]);
    // An axis grows only for a point that is off it, so that a click does not move what was clicked.
    const beyond = points.filter((point) => Math.abs(scale.share(point[objective]) - 0.5) > 0.5);
    return beyond.length ? scaleOf(rows.concat(beyond), objective, zoom?.[objective]) : scale;
  });
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  view = VIEWS[state.view]({ ...size, objectives, scales, axes, turn });
  isViewStale = false;
  refill(byId("plot-hint"), state.isPicking ? view.pickHint : view.hint);
  const pen = blank(axesCanvas);
  view.drawBehind?.(pen);
}

/** Yields after each frame's share, so the page stays responsive. Each share is a fair sample of its layer. */
function* drawRows() {
  const pen = blank(rowsCanvas);
  pen.rect(...view.area.map(Math.round));
  pen.clip();
  pen.globalCompositeOperation = "destination-over";
  let count = 0;
  for (const { rows, ...look } of drawn) {
    pen.fillStyle = pen.strokeStyle = look.color;
    for (let place = 0; place < rows.length; place++) {
      view.drawRow(pen, rows[(place * STRIDE) % rows.length], look);
      if (++count % view.rowsPerFrame === 0) yield;
    }
  }
}

function drawMarks() {
  const pen = blank(marksCanvas);
  const marked = marks();
  view.drawInFront?.(pen, state.limits);
  for (const mark of marked) {
    pen.fillStyle = pen.strokeStyle = mark.color;
    view.drawMark(pen, mark.row, mark);
  }
  for (const { name, row } of marked.filter(({ isLabelled }) => isLabelled)) {
    const [x, y] = view.anchor(row);
    label(pen, name, [x + 12, isFrontRising() ? y + 15 : y - 15], { align: "left", color: INK, bold: true });
  }
  const entry = ({ name, shape, color }) =>
    element("li", {}, element(`i.${shape}`, { style: `color: ${color}` }), name);
  refill(byId("legend"), [...drawn, ...marked].filter(({ name }) => name).map(entry));
}

/** Then the room for a label is below its mark, not above. */
function isFrontRising() {
  const [across, up] = state.axes.map((objective) => state.objectives[objective]?.sense);
  return state.view === "plane" && across !== up;
}

function savePicture() {
  const picture = element("canvas", { width: axesCanvas.width, height: axesCanvas.height });
  const pen = picture.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, picture.width, picture.height);
  for (const canvas of [axesCanvas, rowsCanvas, marksCanvas]) pen.drawImage(canvas, 0, 0);
  picture.toBlob((blob) => saveFile(blob, `${state.job.id}-${state.result.set}.png`));
}

// One problem's box plots and convergence curves. An algorithm has the same colour in both.

import { axis, axisFor, drawChart, plain } from "../shared/charts.js";
import { element, refill } from "../shared/dom.js";
import { shortened } from "../shared/format.js";
import { SERIES } from "../shared/palette.js";

const LONGEST_LABEL = 30;
const LONGEST_CUT_LABEL = 16;
const DASHES = ["solid", "dash", "dot", "dashdot"];

const colorOf = (place) => SERIES[place % SERIES.length];
const isLong = (algorithm) => algorithm.length > LONGEST_LABEL;

/** A label that is cut gets its number in the key, since it may differ from another only at its end. */
function labelOf(algorithm, place) {
  return plain(isLong(algorithm) ? `${place + 1}. ${shortened(algorithm, LONGEST_CUT_LABEL)}` : algorithm);
}

/** The algorithms' labels in full, if the charts cut any. */
export function showKey(list, algorithms) {
  list.hidden = !algorithms.some(isLong);
  const item = (algorithm, place) => element("li", { style: `--series: ${colorOf(place)}` }, algorithm);
  refill(list, algorithms.map(item));
}

/** Without values, Plotly would make up axes. */
function drawEmpty(node) {
  const annotations = [{ text: "No values to plot.", showarrow: false, xref: "paper", yref: "paper" }];
  return drawChart(node, [], { xaxis: { visible: false }, yaxis: { visible: false }, annotations });
}

export function drawBoxes(node, rows, indicator) {
  if (!rows.some(({ n }) => n)) return drawEmpty(node);
  const traces = rows.map(({ values }, place) => ({
    type: "box",
    x0: place,
    y: values,
    boxpoints: "all",
    pointpos: 0,
    jitter: 0.5,
    hoverinfo: "y",
    marker: { color: colorOf(place), size: 5 },
    line: { width: 1.5 },
    fillcolor: `${colorOf(place)}22`,
  }));
  const ticktext = rows.map(({ algorithm }, place) => labelOf(algorithm, place));
  const names = { tickvals: [...rows.keys()], ticktext };
  return drawChart(node, traces, {
    xaxis: axis("", { ...names, showgrid: false, range: [-0.5, rows.length - 0.5] }),
    yaxis: axisFor(
      indicator,
      rows.flatMap(({ values }) => values),
    ),
  });
}

export function drawCurves(node, curves, algorithms, indicator) {
  if (!curves.some(({ median }) => median.some(Number.isFinite))) return drawEmpty(node);
  const traces = curves.flatMap(({ algorithm, evaluations, median, lower, upper }) => {
    const place = algorithms.indexOf(algorithm);
    const common = { x: evaluations, mode: "lines", legendgroup: String(place) };
    const edge = { ...common, line: { width: 0 }, showlegend: false, hoverinfo: "skip" };
    return [
      { ...edge, y: lower },
      { ...edge, y: upper, fill: "tonexty", fillcolor: `${colorOf(place)}26` },
      {
        ...common,
        y: median,
        name: labelOf(algorithm, place),
        line: { color: colorOf(place), dash: DASHES[place % DASHES.length] },
      },
    ];
  });
  const yaxis = axisFor(
    indicator,
    curves.flatMap(({ median }) => median),
  );
  return drawChart(node, traces, { xaxis: axis("Evaluations"), yaxis, showlegend: true });
}

// Plotly, loaded when the first chart needs it. Only its SVG traces are used: the others need a GPU.

import { noAnswer, root } from "./api.js";
import { element } from "./dom.js";
import { FONT, GRID, INK, MUTED } from "./palette.js";
import { persist } from "./tasks.js";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { format: "svg", filename: "paretoforge" },
};
const ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;" };
const LOAD_MILLISECONDS = 30_000;
let loading;
let attempts = 0;

/** Plotly reads tags and `%{...}` in its labels, so every user's text goes through this. */
export const plain = (text) => text.replace(/[&<>%]/g, (character) => ESCAPES[character]);

export function axis(title, settings = {}) {
  const lines = {
    gridcolor: GRID,
    zeroline: false,
    automargin: true,
    tickformat: ",.10~g",
    ticklabelstandoff: 4,
  };
  return {
    title: { text: plain(title), standoff: 10, font: { size: 12, weight: 600, color: INK } },
    ...lines,
    ...settings,
  };
}

/** Logarithmic if most of the values would otherwise lie flat along the bottom. */
export function axisFor(title, values) {
  const known = values.filter(Number.isFinite).sort((a, b) => a - b);
  const isWide = known[0] > 0 && known.at(-1) > 10 * known[known.length >> 1];
  return axis(
    title,
    isWide ? { type: "log", dtick: known.at(-1) > 1000 * known[0] ? 1 : "D2" } : { type: "linear" },
  );
}

/** A slow attempt is left to finish. The next has its own address, or the browser would queue it behind. */
function loadPlotly() {
  if (window.Plotly) return;
  const src = `${root}dashboard/plotly.min.js${attempts ? `?attempt=${attempts}` : ""}`;
  attempts++;
  return new Promise((onload, reject) => {
    const onerror = () => reject(noAnswer());
    setTimeout(onerror, LOAD_MILLISECONDS);
    document.head.append(element("script", { src, onload, onerror }));
  });
}

export async function drawChart(node, traces, layout) {
  loading ??= persist(loadPlotly);
  await loading;
  const look = {
    font: { family: FONT, size: 12, color: MUTED },
    hoverlabel: { bgcolor: INK, bordercolor: INK, font: { family: FONT, color: "#fff" } },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    margin: { l: 8, r: 8, t: 24, b: 8 },
    showlegend: false,
  };
  await window.Plotly.react(node, traces, { ...look, ...layout }, CONFIG);
}

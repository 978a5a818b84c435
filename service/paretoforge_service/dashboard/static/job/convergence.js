// An indicator, or the least violation, over the course of the run.

import { get } from "../shared/api.js";
import { axis, axisFor, drawChart } from "../shared/charts.js";
import { byId, refill, setOptions } from "../shared/dom.js";
import { number, text } from "../shared/format.js";
import { BLUE } from "../shared/palette.js";
import { hasEnded } from "../shared/records.js";
import { poll } from "../shared/tasks.js";
import { path, state, watch } from "./state.js";

const menu = byId("measure");
let evaluations = [];
/** Each measure's values, by its name. */
let measures = new Map();

export function startConvergence() {
  menu.onchange = draw;
  // Scoring a history takes a worker's time, so it is read less often than the front.
  watch(["objectives"], () => poll(load, 3000));
}

async function load() {
  const isLast = hasEnded(state.job);
  const { items } = await get(`${path}/history`);
  evaluations = items.map((item) => item.evaluations);
  const series = Object.keys(items.at(-1)?.indicators ?? {}).map((name) => [
    name,
    items.map((item) => item.indicators[name]),
  ]);
  const violations = items.map((item) => item.least_violation);
  if (violations.some(Boolean)) series.push(["least violation", violations]);
  measures = new Map(series.filter(([, values]) => values.some(Number.isFinite)));
  const options = [...measures.keys()].map((name) => [name]);
  // Setting them would move the highlight of a menu that is open.
  if (options.length !== menu.length) setOptions(menu, options);
  menu.hidden = byId("convergence").hidden = !measures.size;
  await draw();
  return !isLast;
}

async function draw() {
  const name = menu.value;
  const values = measures.get(name);
  if (!values)
    return refill(
      byId("convergence-hint"),
      "Nothing to plot. Ask for “indicators” in the spec to follow one here.",
    );
  const { reference_point: point } = state.result.indicator_settings[name] ?? {};
  refill(
    byId("convergence-hint"),
    `Latest: ${number(values.at(-1))}.`,
    point && ` Reference point: ${text(point)}.`,
  );
  const trace = {
    x: evaluations,
    y: values,
    mode: values.length > 20 ? "lines" : "lines+markers",
    line: { color: BLUE },
    hoverinfo: "x+y",
  };
  await drawChart(byId("convergence"), [trace], {
    xaxis: axis("Evaluations"),
    yaxis: axisFor(name, values),
    uirevision: name,
  });
}

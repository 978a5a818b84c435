// What the plot shows: layers of rows and single marks, each with its look and its name in the legend.

import { state } from "../job/state.js";
import { BLUE, FAINT, INK, ORANGE, SERIES, VERMILION } from "../shared/palette.js";

const [, , GREEN, PURPLE] = SERIES;

/** From front to back. */
export function layers() {
  const { result, shown, overlay, trueFront } = state;
  const [feasible, infeasible] = [[], []];
  const isShown = new Uint8Array(result.f.length);
  for (const index of shown) {
    isShown[index] = 1;
    (result.violation[index] === 0 ? feasible : infeasible).push(result.f[index]);
  }
  const outside = result.f.filter((_, index) => !isShown[index]);
  const crowd = result.f.length;
  const radius = crowd > 2500 ? 1.3 : crowd > 400 ? 2.4 : 3.6;
  const layer = (name, rows, look) => {
    const lineAlpha = Math.min(0.55, 4.5 / Math.sqrt(rows.length));
    return { name, rows, shape: "dot", radius, lineAlpha, ...look };
  };
  return [
    layer("Designs", feasible, { color: BLUE }),
    layer("Infeasible", infeasible, { color: VERMILION, shape: "diamond", radius: 1.3 * radius }),
    layer(overlay?.name, overlay?.f ?? [], { color: ORANGE, shape: "square" }),
    layer("Outside the limits", outside, { color: "#c3d3e0" }),
    layer("True front", trueFront ?? [], { color: FAINT, radius: 1, lineAlpha: 0.1 }),
  ].filter(({ rows }) => rows.length);
}

/** The job's own reference points, and the one for the next search. */
export function wishes() {
  const { job, objectives, wish } = state;
  const look = { shape: "cross", radius: 9, lineWidth: 2.5 };
  const points = job.spec.preferences?.reference_points ?? [];
  const rows = points.map((point) => objectives.map(({ name }) => point[name]));
  return [
    ...rows.map((row, at) => ({ ...look, name: at === 0 && "Reference point", row, color: PURPLE })),
    { ...look, name: "Your point", row: wish, color: GREEN },
  ].filter(({ row }) => row);
}

/** From back to front. */
export function marks() {
  const { knee, selected, departed, hovered } = state;
  const { f } = state.result;
  const chosen = f[selected] ?? departed?.f;
  return [
    { name: "Selected", row: chosen, shape: "ring", color: VERMILION, radius: 10, lineWidth: 4 },
    { name: "Knee", row: f[knee], shape: "diamond", color: INK, radius: 7, lineWidth: 1.5, isLabelled: true },
    ...wishes(),
    { row: f[hovered], shape: "ring", color: INK, radius: 6, lineWidth: 2.5 },
  ].filter(({ row }) => row);
}

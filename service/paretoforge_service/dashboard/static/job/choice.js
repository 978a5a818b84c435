// Limits and weights. The limits apply at once; the service finds the knee and the best design within them.

import { post } from "../shared/api.js";
import { byId, element, fill, refill } from "../shared/dom.js";
import { count, number, sensed } from "../shared/format.js";
import { newest } from "../shared/tasks.js";
import { isFeasible, path, rowOf, setLimits, state, update, watch } from "./state.js";

const EVEN_WEIGHT = 5;
const SIDES = { min: "at least", max: "at most" };
/** For each objective, its `min`, `max` and `weight` inputs. */
let inputs = [];

export function startChoice() {
  watch(["objectives"], () => {
    inputs = state.objectives.map(inputsFor);
    const cell = (input) => element("td", {}, input);
    const heading = (objective) => element("th", { scope: "row" }, sensed(state.objectives[objective]));
    fill(
      byId("limits"),
      inputs.map((row, at) => element("tr", {}, heading(at), Object.values(row).map(cell))),
    );
  });
  watch(["result"], showRanges);
  watch(["shown", "weights"], showInputs);
  watch(["result", "limits", "weights"], newest(choose));
  byId("zoom").onchange = () => update({ zoom: byId("zoom").checked ? state.limits : null });
  byId("reset").onclick = () => {
    update({ weights: null });
    setLimits(state.limits.map(() => ({})));
  };
}

function inputsFor({ name }, objective) {
  const limit = (side) =>
    element("input", {
      type: "number",
      step: "any",
      autocomplete: "off",
      "aria-label": `${name} ${SIDES[side]}`,
      oninput,
    });
  const [min, max] = [limit("min"), limit("max")];
  function oninput() {
    const given = Object.entries({ min: min.valueAsNumber, max: max.valueAsNumber });
    setLimits({ [objective]: Object.fromEntries(given.filter(([, value]) => Number.isFinite(value))) });
  }
  const weight = element("input", {
    type: "range",
    autocomplete: "off",
    min: 0,
    max: 2 * EVEN_WEIGHT,
    "aria-label": `Weight of ${name}`,
  });
  weight.oninput = () => update({ weights: inputs.map((row) => row.weight.valueAsNumber), isPinned: false });
  return { min, max, weight };
}

function showRanges() {
  inputs.forEach(({ min, max }, objective) => {
    const values = Float64Array.from(state.result.f, (row) => row[objective]).sort();
    min.placeholder = number(values[0]);
    max.placeholder = number(values.at(-1));
  });
}

function showInputs() {
  const { limits, weights, shown, result } = state;
  inputs.forEach((row, objective) => {
    row.weight.value = weights?.[objective] ?? EVEN_WEIGHT;
    for (const side of Object.keys(SIDES)) {
      // What is being typed, such as "1e", is left alone.
      if (row[side] !== document.activeElement) row[side].value = limits[objective][side] ?? "";
    }
  });
  const within = `${number(shown.length)} of ${count(result.f.length, "design")} within the limits.`;
  refill(
    byId("choice-summary"),
    shown.length
      ? `${within} ${adviceFor(shown)}`
      : "No design is within these limits. Widen them, or reset.",
  );
}

function adviceFor(shown) {
  if (!shown.some(isFeasible)) return "None of them is feasible.";
  if (hasWeights()) return "The weights pick the best of them.";
  return "Move a weight to favour an objective over the knee.";
}

const hasWeights = () => Boolean(state.weights?.some(Boolean));

async function choose(isStale) {
  const { result, objectives, limits, weights, shown } = state;
  const ask = async (preferences) => {
    const { items } = await post(`${path}/choose`, { set: result.set, count: 1, ...preferences });
    // A running job's front may have moved since `result` was read.
    return rowOf(result, items[0]?.x);
  };
  if (!shown.length) return update({ selected: null });
  const preferences = {
    limits: Object.fromEntries(objectives.map(({ name }, objective) => [name, limits[objective]])),
    ...(hasWeights() && { weights }),
  };
  const hasKnee = result.feasible && objectives.length > 1;
  const [knee, best] = await Promise.all([hasKnee ? ask({}) : null, ask(preferences)]);
  if (isStale()) return;
  const feasible = shown.filter(isFeasible);
  const suggested = [best, state.selected, feasible[0]].find((index) => feasible.includes(index)) ?? null;
  update({ knee: isFeasible(knee) ? knee : null, selected: state.isPinned ? state.selected : suggested });
}

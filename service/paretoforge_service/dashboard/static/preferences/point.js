// The point to search near: picked on the plot, taken from a design or from the limits, or typed.

import { isFeasible, path, setWish, state, update, watch } from "../job/state.js";
import { get } from "../shared/api.js";
import { byId, element, fill, refill } from "../shared/dom.js";
import { shortened } from "../shared/format.js";
import { action } from "../shared/tasks.js";
import { isSet, preferenceFor } from "./region.js";

let inputs = [];

export function startPoint() {
  watch(["objectives"], () => {
    inputs = state.objectives.map(() =>
      element("input", {
        type: "number",
        step: "any",
        required: true,
        autocomplete: "off",
        oninput: readTyped,
      }),
    );
    const field = ({ name }, at) => element("label.field", {}, `Target ${shortened(name, 40)}`, inputs[at]);
    fill(byId("wish"), state.objectives.map(field));
  });
  watch(["wish"], showWish);
  watch(["isPicking"], () => byId("pick").setAttribute("aria-pressed", String(state.isPicking)));
  byId("pick").onclick = togglePicking;
  byId("use-selected").onclick = useSelected;
  byId("use-limits").onclick = action(useLimits);
  addEventListener("keydown", ({ key }) => key === "Escape" && update({ isPicking: false }));
}

const typed = () => inputs.map((input) => input.valueAsNumber);
const readTyped = () => update({ wish: typed().every(Number.isFinite) ? typed() : null });
const complain = (message) => refill(byId("search-fault"), message);

function showWish() {
  complain("");
  state.wish?.forEach((value, at) => {
    // What is being typed, such as "1.50", is left alone.
    if (inputs[at].valueAsNumber !== value) inputs[at].value = value;
  });
}

function togglePicking() {
  update({ isPicking: !state.isPicking });
  if (state.isPicking) byId("plot").scrollIntoView({ block: "nearest" });
}

function useSelected() {
  const point = state.result.f[state.selected] ?? state.departed?.f;
  if (point) setWish(point);
  else complain("No design is selected. Click one in the plot or in the table.");
}

async function useLimits() {
  const { job, limits, shown, result } = state;
  if (!limits.some(isSet)) return complain("No limits are set. Drag in the plot, or type them above.");
  if (limits.some(({ min, max }) => min > max)) return complain("An “At least” is above its “At most”.");
  const within = shown.filter(isFeasible).map((index) => result.f[index]);
  // Where a job has preferences, only its population still outlines the whole front.
  const { f, violation } = await get(`${path}/result`, {
    set: job.spec.preferences ? "population" : "front",
  });
  const feasible = f.filter((_, index) => violation[index] === 0);
  const { point, spread } = preferenceFor(limits, within, feasible.length ? feasible : f);
  byId("spread").value = Math.ceil(100 * spread);
  setWish(point);
}

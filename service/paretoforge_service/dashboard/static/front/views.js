// The menus that choose the kind of plot and its axes.

import { state, update, watch } from "../job/state.js";
import { byId, element, fill, setOptions } from "../shared/dom.js";

const VIEWS = {
  plane: { label: "Scatter", axes: ["Across", "Up"] },
  space: { label: "3D scatter", axes: ["First axis", "Second axis", "Up"] },
  parallel: { label: "Parallel coordinates", axes: [] },
};

export function startViews() {
  byId("view").onchange = chooseView;
  watch(["objectives"], () => {
    const { length } = state.objectives;
    const offered = Object.entries(VIEWS).filter(([, { axes }]) => axes.length <= length);
    setOptions(
      byId("view"),
      offered.map(([name, { label }]) => [name, label]),
    );
    byId("view").value = { 2: "plane", 3: "space" }[length] ?? "parallel";
    // One objective has no trade-offs.
    byId("front").hidden = byId("choice").hidden = length === 1;
    chooseView();
  });
}

function chooseView() {
  const view = byId("view").value;
  const menus = VIEWS[view].axes.map((label, place) => {
    const onchange = () => update({ axes: menus.map(({ value }) => Number(value)) });
    const menu = element("select", { "aria-label": label, title: label, autocomplete: "off", onchange });
    setOptions(
      menu,
      state.objectives.map(({ name }, objective) => [objective, name]),
    );
    menu.value = place;
    return menu;
  });
  fill(byId("axes"), menus.length < state.objectives.length && menus);
  update({ view, axes: menus.map((_, place) => place) });
}

// The pointer and the keyboard on the plot.

import { arrowOf, selectByKey } from "../job/keys.js";
import { select, setLimits, setWish, state, update, watch } from "../job/state.js";
import { byId, element, fill } from "../shared/dom.js";
import { number, shortened } from "../shared/format.js";
import { currentView } from "./plot.js";

// In pixels.
const REACH = 14;
const LEAST_DRAG = 5;
const KEY_TURN = 15;

const plot = byId("plot");
const tooltip = byId("tooltip");
// The view is kept from the start of a drag, since the drag itself changes it.
let press = null;

export function startGestures() {
  plot.onpointerdown = (event) => {
    if (event.button !== 0 || !currentView()) return;
    plot.setPointerCapture(event.pointerId);
    press = { from: placeOf(event), view: currentView(), isDrag: false };
  };
  plot.onpointermove = (event) => (press ? drag(placeOf(event)) : hover(placeOf(event)));
  plot.onpointerup = (event) => {
    if (press?.isDrag) update({ zoom: state.zoom && state.limits });
    else if (press) click(placeOf(event));
    press = null;
  };
  watch(["result"], () => (tooltip.hidden = true));
  plot.onpointercancel = () => (press = null);
  plot.onpointerleave = () => hover(null);
  plot.onkeydown = (event) => {
    const arrow = arrowOf(event);
    if (!(arrow && event.shiftKey && state.view === "space")) return selectByKey(event);
    event.preventDefault();
    apply(
      currentView().drag(
        [0, 0],
        arrow.map((part) => part * KEY_TURN),
      ),
    );
  };
}

function drag(to) {
  press.isDrag ||= Math.hypot(to[0] - press.from[0], to[1] - press.from[1]) > LEAST_DRAG;
  if (!press.isDrag) return;
  hover(null);
  apply(press.view.drag(press.from, to));
}

function click(place) {
  if (state.isPicking) return pick(place);
  const change = currentView().click?.(place, state.limits);
  const index = nearest(place);
  if (change) setLimits(change.limits);
  else if (index !== null) select(index);
}

/** The objectives that the place does not tell stay as they were, or are the nearest design's. */
function pick(place) {
  const { result, wish, view } = state;
  const told = currentView().pointAt?.(place);
  const closest = result.f[nearest(place, Infinity) ?? 0];
  const point = told ? Object.assign([...(wish ?? closest)], told) : closest;
  // Parallel axes are set one click at a time.
  setWish(point, { isPicking: view === "parallel" });
}

function apply({ limits, turn }) {
  if (turn) update({ turn });
  else setLimits(limits, { keepZoom: true });
}

function hover(place) {
  const index = place && currentView() ? nearest(place) : null;
  update({ hovered: index });
  tooltip.hidden = index === null;
  if (index === null) return;
  const { objectives, f } = state.result;
  const lines = objectives.map(({ name }, at) =>
    element("div", {}, `${shortened(name, 40)}: ${number(f[index][at])}`),
  );
  fill(tooltip, element("strong", {}, `Design ${index}`), lines);
  // On the side of the pointer that has more room.
  const shift = (at, size) => (at > size / 2 ? `calc(${at - REACH}px - 100%)` : `${at + REACH}px`);
  tooltip.style.translate = `${shift(place[0], plot.clientWidth)} ${shift(place[1], plot.clientHeight)}`;
}

function nearest(place, reach = REACH) {
  const view = currentView();
  let [found, least] = [null, reach];
  for (const index of state.shown) {
    const distance = view.distance(state.result.f[index], place);
    if (distance < least) [found, least] = [index, distance];
  }
  return found;
}

function placeOf({ clientX, clientY }) {
  const { left, top } = plot.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

// Ties the map, the slider of time, the charts and the tables of one design together.
// The view and the time are kept from one design to the next.

import { byId, fill, setOptions } from "../shared/dom.js";
import { clockOf, nearestStep } from "./clock.js";
import { moveCursor, showDay, startDay } from "./day.js";
import { seek, showMap, startMap } from "./map.js";
import { networkOf } from "./network.js";
import { designScene, hourScenes, hydrantScene } from "./scenes.js";
import { tablesOf } from "./tables.js";

const [menu, slider] = [byId("map-view"), byId("hour")];
let details;
let network;
/** By the menu's value: `[its name there, a function from a snapshot's number to a scene]`. */
let views;
/** The time that a person chose, in hours since the start. */
let chosenHour = 0;
let isDue = false;

export function startExplorer() {
  startMap();
  startDay(goTo);
  menu.onchange = showScene;
  slider.oninput = () => goTo(details.snapshots.times[slider.valueAsNumber]);
  byId("worst-hour").onclick = () => goTo(details.period.worst_junctions[0].hour);
}

export function explore(newDetails, { isRenewal }) {
  details = newDetails;
  network = networkOf(details);
  views = viewsOf(isRenewal);
  setOptions(
    menu,
    Object.entries(views).map(([value, [name]]) => [value, name]),
  );
  menu.hidden = menu.length < 2;

  byId("hour-bar").hidden = byId("day").hidden = !views.hour;
  if (views.hour) {
    slider.max = details.snapshots.times.length - 1;
    byId("worst-hour").hidden = !details.period.worst_junctions.length;
    showDay(details);
    showTime();
  }
  const find = (kind, wanted) => seek(network[kind].find(({ id }) => id === wanted));
  fill(byId("water-tables"), tablesOf(details, { isRenewal, seek: find }));
  showScene();
}

/** The first is shown at first. */
function viewsOf(isRenewal) {
  const design = designScene(network, details, isRenewal);
  const hourly = details.snapshots?.times.length > 0 && { hour: ["At the chosen time", hourScenes(details)] };
  if (details.schedule) return { ...hourly, design: ["Worst pressures", () => design] };
  const fires = details.hydrants.length > 0 && {
    hydrants: ["Hydrants", () => hydrantScene(design, details)],
  };
  return {
    design: [isRenewal ? "Works, at the design hour" : "At the design hour", () => design],
    ...hourly,
    ...fires,
  };
}

/** A drag can ask for many times between two frames, and only the last is drawn. */
function goTo(hour) {
  chosenHour = hour;
  menu.value = "hour";
  showTime();
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(showScene);
}

function showTime() {
  const { period, snapshots } = details;
  slider.value = nearestStep(snapshots.times, chosenHour);
  const hour = snapshots.times[slider.valueAsNumber];
  byId("hour-text").textContent = slider.ariaValueText = clockOf(period).moment(hour);
  moveCursor(hour);
}

function showScene() {
  isDue = false;
  byId("hour-aside").hidden = menu.value === "hour" || !views.hour;
  const [, sceneAt] = views[menu.value];
  showMap(network, sceneAt(slider.valueAsNumber));
}

// Understanding a result: which variables matter, and whether the selected design survives being made.

import { state, watch } from "../job/state.js";
import { byId } from "../shared/dom.js";
import { isWater } from "../water/view.js";
import { startImportance } from "./importance.js";
import { startRobust } from "./robust.js";
import { startTolerances } from "./tolerances.js";

export function startAnalysis() {
  watch(["result"], () => (byId("analysis").hidden = !state.result.f.length));
  // A water problem has only its catalogue's sizes and its pumps' speeds, so nothing can be a little off.
  watch(["objectives"], () => (byId("tolerances").hidden = isWater()));
  startImportance();
  startTolerances();
  startRobust();
}

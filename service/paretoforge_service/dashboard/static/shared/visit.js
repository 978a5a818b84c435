// What a page notes about this one visit, so that Back and a reload find it as it was left.

import { markAtLoad } from "./memory.js";

/** A script cannot empty the history, so notes from before “Forget key” are passed over. */
const notes = () => (history.state?.mark === markAtLoad ? history.state : {});

export const noted = (name) => notes()[name];

export function note(name, value) {
  history.replaceState({ ...notes(), mark: markAtLoad, [name]: value }, "");
}

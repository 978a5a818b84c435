// What the parts of the Trials card share. It joins the page's state, so `update` and `watch` serve it.
// A trial is an item of the API's trial table.

import { state } from "../job/state.js";

Object.assign(state, {
  /** The newest trials, oldest first. The timeline draws them. */
  recentTrials: [],
  /** The table's page, newest first. */
  pagedTrials: [],
  /** Both are ids. */
  selectedTrial: null,
  hoveredTrial: null,
});

export const isExternal = () => state.job.spec.problem.type === "external";

/** The trial with this id, if the page has it. The two lists are read at different times. */
export function trialWith(id) {
  const versions = [...state.recentTrials, ...state.pagedTrials].filter((trial) => trial.id === id);
  return versions.find(({ status }) => status !== "running") ?? versions[0];
}

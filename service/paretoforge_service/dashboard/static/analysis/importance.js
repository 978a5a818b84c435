// How much each variable matters to each objective and constraint.
// It takes a worker's time, so it waits to be asked for.

import { fold, hint } from "../design/blocks.js";
import { bars } from "../design/values.js";
import { path } from "../job/state.js";
import { get } from "../shared/api.js";
import { byId, element, fill } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { action } from "../shared/tasks.js";
import { fitText, sourceOf, warningsOf } from "./notes.js";

const MOST_UNFOLDED = 8;

export function startImportance() {
  byId("find-importance").onclick = action(estimate);
}

async function estimate() {
  fill(byId("importance-fault"));
  fill(byId("importance-status"), "Estimating…");
  try {
    const answer = await get(`${path}/importance`);
    fill(byId("importance-status"), sourceOf(answer));
    fill(byId("importance-result"), warningsOf(answer), groups(answer.items));
  } catch (error) {
    fill(byId("importance-status"));
    fill(byId("importance-result"));
    fill(byId("importance-fault"), error.message);
  }
}

function groups(items) {
  const ofKind = (wanted) => items.filter(({ kind }) => kind === wanted);
  const charts = (some) => element("div.multiples", {}, some.map(chart));
  const constraints = ofKind("constraint");
  const folded = () => fold(count(constraints.length, "constraint"), () => charts(constraints));
  return [charts(ofKind("objective")), constraints.length > 0 && folded()];
}

function chart({ name, importance, fit }) {
  const rows = Object.entries(importance)
    .sort(([, a], [, b]) => b - a)
    .map(([variable, share]) => ({ label: variable, share, figure: shareText(share) }));
  const rest = rows.slice(MOST_UNFOLDED);
  return element(
    "section",
    {},
    element("h3", {}, name, fit !== null && element("span.hint", {}, ` · model fit ${fitText(fit)}`)),
    rows.length ? bars(rows.slice(0, MOST_UNFOLDED)) : hint("Too few designs could be evaluated."),
    rest.length > 0 && fold(`${rest.length} more for ${name}`, () => element("div.scroll", {}, bars(rest))),
  );
}

const shareText = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

// The selected design: its objectives, variables and constraint margins, and whatever else its problem tells.

import { designAt, isFeasible, nearestTo, select, solutionPath, state, watch } from "../job/state.js";
import { get } from "../shared/api.js";
import { byId, element, fill, notice, refill } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { newest } from "../shared/tasks.js";
import {
  clearWater,
  isWater,
  listedDetails,
  showWater,
  variablesHeading,
  waterVariables,
} from "../water/view.js";
import { entries, hint, section } from "./blocks.js";
import { marginsSection } from "./margins.js";
import { detailsSection, outputsSection, variableLists } from "./sections.js";

const panel = byId("design-parts");

export function startDesign() {
  watch(["selected", "departed", "result", "knee"], showHeadline);
  watch(["selected", "departed", "result"], showParts);
  watch(["shown"], () => state.selected === null && showParts());
}

const currentDesign = () => (state.selected === null ? state.departed : designAt(state.selected));

function showHeadline() {
  const { objectives, selected, departed, knee } = state;
  const badges = selected !== null && [
    selected === knee && element("span.badge.knee", {}, "Knee"),
    !isFeasible(selected) && element("span.badge.failed", {}, "Infeasible"),
  ];
  const withoutRow = departed ? "The design that you picked" : "No design selected";
  refill(byId("design-title"), selected === null ? withoutRow : `Design ${selected}`, badges);
  refill(byId("design-departed"), departed && aboutDeparture());
  const values = currentDesign()?.f.map((value, at) => [objectives[at].name, value]) ?? [];
  refill(byId("design-objectives"), entries(values));
}

function aboutDeparture() {
  const onclick = () => state.shown.length && select(nearestTo(state.departed.f, state.shown));
  const button = element("button", { onclick }, "Select the nearest");
  return notice("warning", `It is no longer in the ${state.result.set} shown.`, button);
}

// `refill` leaves the parts of an unchanged design alone, with their scrolling and any marked text.
function showParts() {
  const { job, selected, departed } = state;
  if (selected === null) {
    clearWater();
    refill(panel, departed ? knownParts(departed) : howToChoose());
  } else if (!hasEnded(job)) {
    const later = hint("Constraint margins and details appear when the job ends.");
    refill(panel, knownParts(designAt(selected)), later);
  } else if (!panel.querySelector("section")) {
    fill(panel, knownParts(designAt(selected)));
  }
  // Until its own have come, the last design's parts stay, faded, so that the page does not jump.
  byId("design").ariaBusy = String(selected !== null && hasEnded(job));
  loadSolution();
}

/** What can be shown of a design before its `details` have come. */
function knownParts({ x, outputs }, details) {
  const heading = isWater() ? variablesHeading() : "Variables";
  const variables = waterVariables(x, details) ?? variableLists(state.variables, x);
  return [section(heading, variables), outputsSection(outputs)];
}

function howToChoose() {
  if (!state.shown.length || state.shown.some(isFeasible))
    return hint("Choose one in the plot or in the table.");
  const button = element("button", { onclick: selectLeastInfeasible }, "Show the least infeasible");
  return [hint("No design here is feasible. Choose one to see what it breaks."), button];
}

function selectLeastInfeasible() {
  const violationOf = (index) => state.result.violation[index] ?? Infinity;
  select(state.shown.reduce((least, index) => (violationOf(index) < violationOf(least) ? index : least)));
}

const loadSolution = newest(async (isStale) => {
  if (state.selected === null || !hasEnded(state.job)) return;
  const { constraints, details } = await get(solutionPath(), { set: state.result.set });
  if (isStale()) return;
  const design = designAt(state.selected);
  const { robust } = state.job.spec;
  const listed = isWater() ? listedDetails(details) : otherDetails(details, design.outputs, robust);
  const margins = marginsSection({ constraints, details }, { robust, isWater: isWater() });
  fill(panel, knownParts(design, details), margins, detailsSection(listed));
  if (isWater()) await showWater(details);
  if (!isStale()) byId("design").ariaBusy = "false";
});

/** Outputs have their own section, and a robust search's last detail is shown among the constraints. */
function otherDetails(details, outputs, robust) {
  const own = robust ? Object.entries(details).slice(0, -1) : Object.entries(details);
  return Object.fromEntries(own.filter(([name]) => !Object.hasOwn(outputs, name)));
}

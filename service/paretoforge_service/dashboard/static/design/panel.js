// The selected design: its objectives, variables and constraint margins, and whatever else its problem tells.

import { isFeasible, select, solutionPath, state, watch } from "../job/state.js";
import { get } from "../shared/api.js";
import { byId, element, fill, refill } from "../shared/dom.js";
import { number, text, title, words } from "../shared/format.js";
import { hasEnded } from "../shared/records.js";
import { newest } from "../shared/tasks.js";
import { clearWater, isWater, listedDetails, showWater, variablesHeading, waterVariables } from "../water/view.js";

const MOST_ROWS = 500;
const panel = byId("design-parts");
/** The folds that a person has opened stay open from one design to the next. */
const opened = new Set();

export function startDesign() {
  watch(["selected", "result", "knee"], showHeadline);
  watch(["selected", "result"], showParts);
  watch(["shown"], () => state.selected === null && showParts());
}

const hint = (advice) => element("p.hint", {}, advice);

function showHeadline() {
  const { result, selected, knee } = state;
  const isChosen = selected !== null;
  const badges = isChosen && [
    selected === knee && element("span.badge.knee", {}, "Knee"),
    !isFeasible(selected) && element("span.badge.failed", {}, "Infeasible"),
  ];
  refill(byId("design-title"), isChosen ? `Design ${selected}` : "No design selected", badges);
  const values = isChosen ? result.objectives.map(({ name }, at) => [name, result.f[selected][at]]) : [];
  fill(byId("design-objectives"), entries(values));
}

function showParts() {
  const { job, selected } = state;
  if (selected === null) {
    clearWater();
    refill(panel, howToChoose());
  } else if (!hasEnded(job)) {
    fill(panel, variables(), hint("Constraint margins and details appear when the job ends."));
  } else if (!panel.querySelector("section")) {
    fill(panel, variables());
  }
  // Until its own have come, the last design's parts stay, faded, so that the page does not jump.
  byId("design").ariaBusy = String(selected !== null && hasEnded(job));
  loadSolution();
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
  const listed = isWater() ? listedDetails(details) : details;
  fill(panel, variables(details), constraints.length > 0 && margins(constraints), folds(listed));
  if (isWater()) await showWater(details);
  if (!isStale()) byId("design").ariaBusy = "false";
});

function variables(details) {
  const { result, selected } = state;
  const values = result.variables.map((name, column) => [name, result.x[selected][column]]);
  return section(isWater() ? variablesHeading() : "Variables", waterVariables(details) ?? pairs(values));
}

function margins(constraints) {
  const brokenFirst = constraints.toSorted((a, b) => a.satisfied - b.satisfied);
  const verdict = (isMet) =>
    element(`span.badge.${isMet ? "succeeded" : "failed"}`, {}, isMet ? "✓ Met" : "✕ Broken");
  const hasLimits = constraints.some(({ min, max }) => min !== null || max !== 0);
  const rows = brokenFirst.map(({ name, value, min, max, margin, satisfied }) => [
    name,
    ...(hasLimits ? [number(value), limits(min, max)] : []),
    number(margin),
    verdict(satisfied),
  ]);
  const headings = ["Name", ...(hasLimits ? ["Value", "Limit"] : []), "Margin", "State"];
  return section("Constraints", table(headings, rows));
}

function limits(min, max) {
  if (min === null) return `≤ ${number(max)}`;
  if (max === null) return `≥ ${number(min)}`;
  return `${number(min)} to ${number(max)}`;
}

/** A list of records becomes a table of its own, and all other details share a list. */
function folds(details) {
  const isTable = (value) => Array.isArray(value) && value[0]?.constructor === Object;
  const given = Object.entries(details).filter(([, value]) => value?.length !== 0);
  const others = given.filter(([, value]) => !isTable(value));
  const tables = given
    .filter(([, value]) => isTable(value))
    .map(([name, records]) => {
      const build = () =>
        table(
          Object.keys(records[0]).map(words),
          records.map((record) => Object.values(record).map(text)),
        );
      return fold(title(name), build);
    });
  const rest = () => pairs(others, "dl.pairs.long");
  if (!tables.length) return others.length > 0 && section("Other quantities", rest());
  return element("div.folds", {}, tables, others.length > 0 && fold("Other quantities", rest));
}

/** Its content is built when it is first opened. */
function fold(name, build) {
  const node = element("details", { open: opened.has(name) }, element("summary", {}, name));
  node.ontoggle = () => {
    opened[node.open ? "add" : "delete"](name);
    if (node.children.length === 1) node.append(build());
  };
  return node;
}

const section = (heading, content) => element("section", {}, element("h3", {}, heading), content);
const entries = (values) =>
  values.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, text(value))));
const pairs = (values, selector = "dl.pairs") =>
  bounded(values, (kept) => element(selector, {}, entries(kept)));

function table(headings, rows) {
  const row = (tag, cells) =>
    element(
      "tr",
      {},
      cells.map((cell) => element(tag, {}, cell)),
    );
  const body = (kept) =>
    element(
      "tbody",
      {},
      kept.map((cells) => row("td", cells)),
    );
  return bounded(rows, (kept) =>
    element("table.numbers", {}, element("thead", {}, row("th", headings)), body(kept)),
  );
}

function bounded(rows, build) {
  const note = rows.length > MOST_ROWS && hint(`The first ${MOST_ROWS} of ${number(rows.length)}.`);
  return element("div.scroll", {}, build(rows.slice(0, MOST_ROWS)), note);
}

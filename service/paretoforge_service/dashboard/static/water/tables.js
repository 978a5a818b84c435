// A design's works, loading cases and hydrants, and a schedule's costs, in words and units.

import { element } from "../shared/dom.js";
import { count, number } from "../shared/format.js";

const MOST_ROWS = 200;
const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

export function workName({ action, new_diameter: diameter }, units) {
  if (action === "line") return "Line";
  if (!diameter) return "Close";
  return `${action === "parallel" ? "Parallel" : "Replace"} ${number(diameter, 4)} ${units.diameter}`;
}

/** `seek(kind, id)` shows one of the "nodes" or "links" on the map. */
export function tablesOf(details, { isRenewal, seek }) {
  const finder = (kind, id, text = id) =>
    element("button.finder", { onclick: () => seek(kind, id), title: "Show on the map" }, text);
  return [
    isRenewal && works(details, finder),
    details.loading_cases?.length > 0 && loadingCases(details, finder),
    details.hydrants?.length > 0 && hydrants(details, finder),
    details.schedule && pumping(details, finder),
  ];
}

function works({ works: rows, units, measures }, finder) {
  if (!rows.length) return part("works", "Works", "This plan leaves every old pipe as it is.");
  const kinds = [...Map.groupBy(rows, (work) => workName(work, units).split(" ")[0])].map(
    ([name, some]) =>
      `${name}: ${count(some.length, "pipe")}, ${number(sum(some, "length"), 4)} ${units.length}, ` +
      `for ${number(sum(some, "cost"))}.`,
  );
  const rest = measures.cost - sum(rows, "cost");
  if (rest > 1e-9 * measures.cost) kinds.push(`Sized pipes and fixed costs add ${number(rest)}.`);
  const headings = [
    "Pipe",
    "Work",
    "Cost",
    `Length (${units.length})`,
    "Unit cost",
    `Was (${units.diameter})`,
  ];
  const cells = (work) => [
    [finder("links", work.new_pipe, work.pipe), work.variable !== work.pipe && ` ${work.variable}`],
    workName(work, units),
    number(work.cost),
    number(work.length, 4),
    number(work.unit_cost),
    number(work.old_diameter, 4),
  ];
  const total = ["Total", "", number(sum(rows, "cost")), number(sum(rows, "length"), 4), "", ""];
  const costliestFirst = rows.toSorted((a, b) => b.cost - a.cost);
  return part("works", "Works", kinds.join(" "), table(headings, costliestFirst, cells, total));
}

function loadingCases(details, finder) {
  const { units, failures, converged } = details;
  const failing = new Set(failures.map((failure) => failure.case));
  const headings = [
    "Case",
    "State",
    `Demand (${units.flow})`,
    `Least surplus (${units.pressure})`,
    `Fastest pipe (${units.velocity})`,
  ];
  const cells = ({ name, total_demand: demand, critical_junction: junction, fastest_pipe: pipe }) => [
    name,
    verdict(converged ? !failing.has(name) : null),
    number(demand, 4),
    junction ? [`${number(junction.surplus, 3)} at `, finder("nodes", junction.id)] : "–",
    pipe ? [`${number(pipe.velocity, 3)} in `, finder("links", pipe.id)] : "–",
  ];
  const rows = [{ ...details, name: "design" }, ...details.loading_cases];
  const note = "A junction's surplus is its pressure less its minimum.";
  return part("loading-cases", "Loading cases", note, table(headings, rows, cells));
}

function hydrants({ hydrants: rows, units }, finder) {
  const some = (passes) => rows.filter((row) => row.passes === passes).length;
  const unsolved = some(null) ? ` Not solved: ${number(some(null))}.` : "";
  const note = `${number(some(true))} of ${number(rows.length)} pass, one fire at a time.${unsolved}`;
  const headings = [
    "Hydrant",
    "State",
    `Fire (${units.flow})`,
    `Available (${units.flow})`,
    `Pressure (${units.pressure})`,
    `Least surplus (${units.pressure})`,
  ];
  const cells = (row) => [
    finder("nodes", row.id),
    verdict(row.passes),
    number(row.flow, 4),
    `${row.available_flow_exact || row.available_flow === null ? "" : "≥ "}${number(row.available_flow, 3)}`,
    number(row.pressure, 3),
    row.worst_junction === null
      ? "–"
      : [`${number(row.surplus, 3)} at `, finder("nodes", row.worst_junction)],
  ];
  const order = (row) => row.surplus ?? Number.MAX_VALUE;
  const weakestFirst = rows.toSorted(
    (a, b) => (b.passes === false) - (a.passes === false) || order(a) - order(b),
  );
  return part("hydrants", "Hydrants, the weakest first", note, table(headings, weakestFirst, cells));
}

function pumping({ pumps, measures, baseline, period }, finder) {
  const headings = ["Pump", "Hours on", "Starts", "kWh a day", "Cost a day"];
  const figures = (rows) => ["hours", "starts", "energy", "cost"].map((field) => number(sum(rows, field)));
  const cells = (pump) => [
    [finder("links", pump.id), !pump.scheduled && " not scheduled"],
    ...figures([pump]),
  ];
  const sentences = [
    !period.converged && "These figures are of only part of the period.",
    measures.demand_cost > 0 &&
      `The demand charge on ${number(measures.peak_power, 4)} kW adds ${number(measures.demand_cost)}.`,
    period.converged && comparison(measures.energy_cost, baseline),
  ];
  const content = table(headings, pumps, cells, ["Total", ...figures(pumps)]);
  return part("pumping", "Energy and cost", sentences.filter(Boolean).join(" "), content);
}

function comparison(cost, { measures: { energy_cost: present }, period, feasible }) {
  if (!period.converged) return "The file's own operation does not converge, so it gives no cost to compare.";
  if (!present) return "";
  const percent = (100 * Math.abs(cost - present)) / present;
  const change = `${number(percent, 3)}% ${cost > present ? "more" : "less"}`;
  const caveat = feasible ? "" : ", but breaks the limits";
  return `The file's own operation costs ${number(present)} a day${caveat}. This schedule costs ${change}.`;
}

function verdict(passes) {
  if (passes === null) return element("span.badge", {}, "Not solved");
  return element(`span.badge.${passes ? "succeeded" : "failed"}`, {}, passes ? "✓ Passes" : "✕ Fails");
}

const part = (id, heading, note, content) =>
  element("section", { id }, element("h3", {}, heading), element("p.hint", {}, note), content);

function table(headings, rows, cellsOf, total) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = rows.slice(0, MOST_ROWS).map((row) => line("td", cellsOf(row)));
  const grid = element(
    "table.numbers",
    {},
    element("thead", {}, line("th", headings)),
    element("tbody", {}, body),
    total && element("tfoot", {}, line("td", total)),
  );
  const note =
    rows.length > MOST_ROWS && element("p.hint", {}, `The first ${MOST_ROWS} of ${number(rows.length)}.`);
  return element("div", {}, element("div.scroll", { tabindex: 0 }, grid), note);
}

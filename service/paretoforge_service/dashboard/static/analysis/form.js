// The form of tolerances: a row for each variable that can be made a little off, with its error beside it.

import { valueOf } from "../design/variables.js";
import { state } from "../job/state.js";
import { byId, element, fill, refill, setOptions } from "../shared/dom.js";
import { count, number } from "../shared/format.js";

const SCATTERS = [
  ["plus_minus", "± (uniform)"],
  ["sd", "sd (normal)"],
];
const ON_A_SCALE = ["real", "integer", "discrete", "simplex"];
/** A longer vector has only the one row that is for all its elements. */
const MOST_ELEMENTS = 12;
const MOST_ROWS = 300;
let rows = [];

/** `given` are the tolerances to start with. Says whether any variable can take one. */
export function buildForm(given) {
  const targets = state.variables.filter(canStray).flatMap((variable) => targetsOf(variable, given));
  const offered = targets.filter(({ name }, place) => place < MOST_ROWS || Object.hasOwn(given, name));
  rows = offered.map((target, place) => rowFor(target, `tolerance-fault-${place}`, given));
  fill(
    byId("tolerance-rows"),
    rows.flatMap(({ nodes }) => nodes),
  );
  return rows.length > 0;
}

function canStray({ declaredType, type, columns }) {
  if (declaredType) return ON_A_SCALE.includes(declaredType);
  const hasLabels = state.result.x.some((x) => typeof x[columns[0]] === "string");
  return !hasLabels && type !== "binary" && type !== "permutation";
}

function targetsOf(variable, given) {
  if (!variable.isVector) return [variable];
  const elements = variable.columns.map((at) => ({ name: state.result.variables[at], columns: [at] }));
  const isShort = elements.length <= MOST_ELEMENTS;
  return [variable, ...elements.filter(({ name }) => isShort || Object.hasOwn(given, name))];
}

function rowFor(target, faultId, given) {
  const { name } = target;
  const scatter = element("select", { "aria-label": `Scatter of ${name}` });
  const size = element("input", {
    type: "number",
    min: 0,
    step: "any",
    placeholder: "none",
    "aria-label": `Tolerance of ${name}`,
    "aria-describedby": faultId,
  });
  setOptions(scatter, SCATTERS);
  if (Object.hasOwn(given, name)) [[scatter.value, size.value]] = Object.entries(given[name]);
  const value = element("td");
  const fault = element("td.fault", { id: faultId, colspan: 4 });
  const cells = [
    element("th", { scope: "row" }, name),
    value,
    element("td", {}, scatter),
    element("td", {}, size),
  ];
  return { target, scatter, size, value, fault, nodes: [element("tr", {}, cells), element("tr", {}, fault)] };
}

export function showValues() {
  const x = state.result.x[state.selected];
  for (const { target, value } of rows) {
    if (target.isVector) refill(value, `all ${count(target.columns.length, "value")}`);
    else if (!x) refill(value);
    else refill(value, valueOf(target, x) === null ? "inactive" : number(valueOf(target, x)));
  }
}

/** `faults` are those that the service could not see, in its own form. */
export function readForm() {
  const filled = rows.filter(({ size }) => size.value !== "");
  const entry = ({ target, scatter, size }) => [target.name, { [scatter.value]: size.valueAsNumber }];
  const faults = rows
    .filter(({ size }) => size.validity.badInput)
    .map(({ target }) => ({
      field: `tolerances.${target.name}`,
      message: "Must be a number, such as 0.05.",
    }));
  if (!filled.length && !faults.length) faults.push({ message: "Give at least one variable a tolerance." });
  return { tolerances: Object.fromEntries(filled.map(entry)), faults };
}

/** Each fault is `{field?, message}`. One that belongs to no row goes under the form. */
export function showFaults(faults) {
  const isAbout = ({ target, scatter }, { field }) =>
    [`tolerances.${target.name}`, `tolerances.${target.name}.${scatter.value}`].includes(field);
  const messages = (some) => some.map(({ message }) => message).join(" ") || null;
  for (const row of rows) {
    const own = faults.filter((fault) => isAbout(row, fault));
    row.size.ariaInvalid = String(own.length > 0);
    refill(row.fault, messages(own));
  }
  refill(
    byId("tolerance-fault"),
    messages(faults.filter((fault) => !rows.some((row) => isAbout(row, fault)))),
  );
  rows.find(({ fault }) => fault.textContent)?.size.focus();
}

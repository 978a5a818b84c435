// The columns of the table of designs. An order, bits, shares and a pump's speeds take one column each.

import { compactValue, isReadWhole, valueText } from "../design/values.js";
import { valueOf } from "../design/variables.js";
import { shortened } from "../shared/format.js";
import { state } from "./state.js";

const MOST_VARIABLES = 40;
const MOST_TITLE_LETTERS = 1000;

/** Each is `{name, look, read, type?}`, where `read` gives the value in a row of the current result. */
export function columnsOf({ objectives, variables, result }) {
  const ofObjectives = objectives.map(({ name }, at) => ({
    name,
    look: "objective",
    read: (index) => state.result.f[index][at],
  }));
  const ofOutputs = Object.keys(result.outputs).map((name) => ({
    name,
    look: "output",
    read: (index) => state.result.outputs[name][index],
  }));
  const ofVariables = variables.flatMap((variable) => variableColumns(variable, result.variables));
  return {
    columns: [...ofObjectives, ...ofOutputs, ...ofVariables.slice(0, MOST_VARIABLES)],
    note: ofVariables.length > MOST_VARIABLES ? `First ${MOST_VARIABLES} variables · ` : "",
  };
}

function variableColumns(variable, headings) {
  if (variable.isVector && isReadWhole(variable)) {
    const { name, type } = variable;
    return [{ name, type, look: "whole", read: (index) => valueOf(variable, state.result.x[index]) }];
  }
  return variable.columns.map((at) => ({
    name: headings[at],
    look: "variable",
    read: (index) => state.result.x[index][at],
  }));
}

export function cellOf(column, index) {
  const value = column.read(index);
  const content = compactValue(column, value);
  if (value === null && column.look !== "output") return { content, title: "Inactive" };
  const whole = valueText(column, value);
  return { content, title: whole === content ? "" : shortened(whole, MOST_TITLE_LETTERS) };
}

/** Bits and pumps sort by how much is on, shares by the largest, and other vectors by their first element. */
export function sortKeyOf({ type, read }) {
  return (index) => {
    const value = read(index);
    if (!Array.isArray(value)) return value;
    if (type === "binary" || type === "pump") return value.filter(Boolean).length;
    return type === "simplex" ? Math.max(...value) : value[0];
  };
}

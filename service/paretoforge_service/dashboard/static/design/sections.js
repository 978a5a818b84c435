// The sections of the design panel: variables, outputs and other details.

import { element } from "../shared/dom.js";
import { number, text, title, words } from "../shared/format.js";
import { fold, pairs, section, table } from "./blocks.js";
import { fullValue, isReadWhole } from "./values.js";
import { valueOf } from "./variables.js";

/** The most elements that a vector shows unfolded, by its type. */
const MOST_UNFOLDED = { permutation: 60, binary: 120, other: 12 };
const INACTIVE = "inactive";

export function variableLists(variables, x) {
  const [listed, blocks] = [[], []];
  for (const variable of variables) {
    const value = valueOf(variable, x);
    if (!Array.isArray(value)) listed.push([variable.name, value ?? INACTIVE]);
    else if (isReadWhole(variable) || isLong(variable, value)) blocks.push(vectorBlock(variable, value));
    else listed.push(...elementsOf(variable, value));
  }
  return [listed.length > 0 && pairs(listed), ...blocks];
}

const isLong = ({ type }, value) => value.length > (MOST_UNFOLDED[type] ?? MOST_UNFOLDED.other);
const elementsOf = ({ name }, value) => value.map((part, place) => [`${name}[${place}]`, part ?? INACTIVE]);

function vectorBlock(variable, value) {
  const build = () => {
    const whole = fullValue(variable, value);
    return whole ? element("div.scroll", {}, whole) : pairs(elementsOf(variable, value));
  };
  if (!isLong(variable, value)) return element("div.vector", {}, element("h4", {}, variable.name), build());
  return element("div.vector", {}, fold(`${variable.name} (${number(value.length)} values)`, build));
}

export function outputsSection(outputs) {
  const values = Object.entries(outputs);
  const hasVectors = values.some(([, value]) => Array.isArray(value));
  return values.length > 0 && section("Outputs", pairs(values, hasVectors ? "dl.pairs.long" : "dl.pairs"));
}

/** A list of records becomes a table of its own, and all other details share a list. */
export function detailsSection(details) {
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

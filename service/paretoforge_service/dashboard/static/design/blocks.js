// What the design panel is built from: sections, lists of names and values, tables and folds.

import { element } from "../shared/dom.js";
import { number, text } from "../shared/format.js";

const MOST_ROWS = 500;
/** The folds that a person has opened stay open from one design to the next. */
const opened = new Set();

export const hint = (...advice) => element("p.hint", {}, ...advice);
export const section = (heading, ...content) =>
  element("section", {}, element("h3", {}, heading), ...content);
export const entries = (values) =>
  values.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, text(value))));
export const pairs = (values, selector = "dl.pairs") =>
  bounded(values, (kept) => element(selector, {}, entries(kept)));

/** Its content is built when it is first opened. */
export function fold(name, build) {
  const isOpen = opened.has(name);
  const node = element("details", { open: isOpen }, element("summary", {}, name), isOpen && build());
  node.ontoggle = () => {
    opened[node.open ? "add" : "delete"](name);
    if (node.children.length === 1) node.append(build());
  };
  return node;
}

export function table(headings, rows) {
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

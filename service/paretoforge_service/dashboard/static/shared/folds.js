// Long lists and texts, shown short. The rest opens by pointer, touch or keyboard.

import { element } from "./dom.js";
import { number } from "./format.js";

export const fold = (summary, ...content) =>
  element("details.fold", {}, element("summary", {}, summary), ...content);

/** The first few of `nodes`, and a fold with the others. One more than `most` is not worth a fold. */
export function firstFew(nodes, most = 3) {
  if (nodes.length <= most + 1) return nodes;
  return [...nodes.slice(0, most), fold(`${number(nodes.length - most)} more`, nodes.slice(most))];
}

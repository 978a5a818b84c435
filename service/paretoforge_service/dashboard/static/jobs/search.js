// Which records a search finds: those that show its words, and the one whose ID it is.

import { squeezed } from "../shared/format.js";
import { algorithmsIn, labelOf, problemsIn, standingOf } from "../shared/records.js";

/** As much of an ID as stands for a record without a name. Fewer digits would match by chance. */
const SHORT_ID = 8;
const NUMERALS = { i: "", ii: "2", iii: "3" };
/** Published names that differ from the algorithm's key in more than case, punctuation and numerals. */
const KEYS = new Map([
  ["moeadsbx", "moead"],
  ["mopsocd", "cdmopso"],
]);

/** Without case or accents. NSGA-II becomes nsga2, which is no part of nsga3. */
const folded = (text) =>
  text
    .normalize("NFKD")
    .replace(/\p{Mark}/gu, "")
    .toLowerCase()
    .replace(/(nsga|spea|age-?moea)\p{Pd}?\s?(i{1,3})\b/gu, (_, name, numeral) => name + NUMERALS[numeral]);

/** A test of whether a record has every word of `query`. */
export function matcher(query) {
  const terms = folded(query).split(/\s+/).filter(Boolean);
  return (record) => terms.every((term) => isId(term, record) || isShown(term, record));
}

function isId(term, { id, name }) {
  const canBeId = term.length >= SHORT_ID || !name;
  return term.includes(id) || (canBeId && id.startsWith(term));
}

function isShown(term, record) {
  const entries = [...problemsIn(record), ...algorithmsIn(record)];
  const texts = [record.name ?? "", standingOf(record), ...entries.map(labelOf)];
  if (texts.some((text) => folded(text).includes(term))) return true;
  // As in a spec, the name of an algorithm or a benchmark ignores punctuation.
  const key = KEYS.get(squeezed(term)) ?? squeezed(term);
  return /[a-z]/.test(key) && entries.some((entry) => squeezed(entry?.name ?? "").includes(key));
}

// The selected design's constraints: how far each is from its limit, and whether it is met.

import { element } from "../shared/dom.js";
import { number } from "../shared/format.js";
import { section, table } from "./blocks.js";
import { chance, percent } from "./values.js";

const BADGES = {
  broken: ["span.badge.failed", "✕ Broken"],
  unknown: ["span.badge", "Unknown"],
  met: ["span.badge.succeeded", "✓ Met"],
};
/** The one limit of a water problem that does not depend on its hydraulics. */
const COUNTED = "max_switches";

/** `robust` is the spec's field of that name, if it has one. */
export function marginsSection({ constraints, details }, { robust, isWater }) {
  if (!constraints.length) return null;
  const isUnsolved = isWater && constraints.find(({ name }) => name === "convergence")?.satisfied === false;
  const rows = constraints.map((constraint) => {
    if (robust && constraint === constraints.at(-1)) return reliabilityRow(constraint, details, robust);
    // A limit that held until the solver gave up says nothing of the rest of the run.
    const isUnknown = isUnsolved && constraint.satisfied && constraint.name !== COUNTED;
    if (isUnknown) return { name: constraint.name, margin: number(null), state: "unknown" };
    return plainRow(constraint);
  });
  const hasLimits = rows.some(({ limit }) => limit);
  const cells = ({ name, value, limit, margin, state }) => {
    const [selector, verdict] = BADGES[state];
    return [name, ...(hasLimits ? [value, limit] : []), margin, element(selector, {}, verdict)];
  };
  const brokenFirst = Object.keys(BADGES).flatMap((wanted) => rows.filter(({ state }) => state === wanted));
  const headings = ["Name", ...(hasLimits ? ["Value", "Limit"] : []), "Margin", "State"];
  const node = section("Constraints", table(headings, brokenFirst.map(cells)));
  node.classList.add("margins");
  return node;
}

const stateOf = ({ satisfied }) => (satisfied ? "met" : "broken");

function plainRow(constraint) {
  const { name, value, min, max, margin } = constraint;
  const row = { name, margin: number(margin), state: stateOf(constraint) };
  // `stress <= 180` comes as `stress - 180 <= 0`, whose value and limit are not the ones that were written.
  if (min === null && max === 0) return row;
  return { ...row, value: number(value), limit: limitText(min, max) };
}

function limitText(min, max) {
  if (min === null) return `≤ ${number(max)}`;
  if (max === null) return `≥ ${number(min)}`;
  return `${number(min)} to ${number(max)}`;
}

/** A robust search adds the last constraint, a normal score, and the last detail, its probability. */
function reliabilityRow(constraint, details, { reliability: wanted }) {
  const reliability = Object.values(details).at(-1);
  if (reliability === null) return plainRow(constraint);
  return {
    name: "reliability",
    value: chance(reliability),
    limit: `≥ ${percent(wanted, 2)}`,
    margin: percent(reliability - wanted, 2),
    state: stateOf(constraint),
  };
}

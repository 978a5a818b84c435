// The answer to a tolerance check: the reliability, each constraint's share and each objective's spread.

import { hint, section, table } from "../design/blocks.js";
import { bars, chance } from "../design/values.js";
import { element } from "../shared/dom.js";
import { number } from "../shared/format.js";
import { fitText, sourceOf, warningsOf } from "./notes.js";

export function verdictOn(answer) {
  const { objectives, constraints, fit } = answer;
  return [
    headline(answer),
    ...warningsOf(answer),
    constraints.length > 0 && section("How often each constraint holds", shares(constraints)),
    section("Spread of the objectives", spreads(objectives)),
    hint(sourceOf(answer), fit !== null && ` The poorest fit is ${fitText(fit)}.`),
  ];
}

function headline({ index, reliability, reliability_range: range, constraints }) {
  const [least, most] = range.map(chance);
  const meaning = constraints.length
    ? `of made copies of design ${index} meet every constraint`
    : `of made copies of design ${index} can be evaluated. The problem has no constraints`;
  const doubt = range[1] - range[0] > 0.01 && ` It may be anywhere from ${least} to ${most}.`;
  return element("p.reliability", {}, element("strong", {}, chance(reliability)), ` ${meaning}.`, doubt);
}

function shares(constraints) {
  const weakestFirst = constraints.toSorted((a, b) => a.share - b.share);
  const rows = weakestFirst.map(({ name, share }) => ({ label: name, share, figure: chance(share) }));
  return element("div.scroll", {}, bars(rows));
}

function spreads(objectives) {
  const rows = objectives.map(({ name, nominal, mean, sd, p05, p95 }) => [
    name,
    number(nominal),
    number(mean),
    number(sd, 3),
    `${number(p05)} to ${number(p95)}`,
  ]);
  return table(["Objective", "Nominal", "Mean", "sd", "5% to 95%"], rows);
}

// An experiment's page: follows its runs, and shows what they add up to so far.

import { download, get } from "../shared/api.js";
import { byId, notice, refill, setOptions } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { count } from "../shared/format.js";
import { algorithmsOf, hasEnded, problemsOf, showHeading } from "../shared/records.js";
import { action, newest, poll } from "../shared/tasks.js";
import { note, noted } from "../shared/visit.js";
import { drawBoxes, drawCurves, showKey } from "./charts.js";
import { foundNothing, hasScore } from "./scores.js";
import { showTable } from "./table.js";

const MENUS = ["indicator", "statistic", "problem"];
const path = `experiments/${encodeURIComponent(document.body.dataset.id)}`;
const downloads = document.querySelectorAll("[data-download]");
const correction = () => (byId("holm").checked ? "holm" : "none");
const runsEnded = (record) => (record ? record.progress.succeeded + record.progress.failed : 0);
let experiment = null;
let table = null;
let curves = [];
/** The labels of the indicators whose higher values are the better ones. */
let rising = null;

async function follow() {
  const before = experiment;
  experiment = await get(path);
  showSummary();
  if (runsEnded(experiment) > runsEnded(before)) await loadResults();
  return !hasEnded(experiment);
}

async function findRising() {
  const { items } = await get("indicators");
  const isRising = ({ name }) => items.find((item) => item.name === name)?.higher_is_better;
  return new Set(experiment.spec.indicators.filter(isRising).map(({ name, label }) => label || name));
}

const loadResults = newest(async (isStale) => {
  rising ??= await findRising();
  const answers = await Promise.all([
    get(`${path}/table`, { correction: correction() }),
    get(`${path}/convergence`),
  ]);
  if (isStale()) return;
  [table, { items: curves }] = answers;
  for (const key of ["indicator", "problem"]) {
    setOptions(
      byId(key),
      [...new Set(table.rows.map((row) => row[key]))].map((name) => [name]),
    );
  }
  restoreMenus();
  byId("results").hidden = false;
  showSummary();
  showResults();
}, 0);

function showSummary() {
  const { spec } = experiment;
  const facts = [
    problemsOf(experiment),
    algorithmsOf(experiment),
    `${count(spec.runs, "run")} each`,
    `seed ${spec.seed}`,
  ];
  showHeading("experiments", { ...experiment, feasible: isAnyFeasible() }, facts);
  for (const button of downloads) button.hidden = !table;
  refill(
    byId("notices"),
    aboutStatus(),
    aboutFailures(),
    aboutScores(),
    firstFew((table?.notes ?? []).map((text) => notice("info", "Note.", text))),
  );
}

function aboutStatus() {
  const again = "“Edit a copy” runs it again.";
  if (experiment.status === "failed")
    return notice("bad", "This experiment failed.", `${experiment.error.message} ${again}`);
  if (experiment.status === "cancelled") return notice("info", "This experiment was cancelled.", again);
  return (
    !runsEnded(experiment) &&
    notice("info", "Waiting for the first run.", "The table appears here, and fills as runs end.")
  );
}

/** The table's notes say why, and also cover runs that succeeded without giving a value. */
function aboutFailures() {
  const { failed } = experiment.progress;
  const advice = "The notes below say why. Fix the cause, then use “Edit a copy”.";
  return failed > 0 && notice("bad", `${count(failed, "run")} failed.`, advice);
}

function aboutScores() {
  const unscored = [...Map.groupBy(table?.rows ?? [], ({ problem }) => problem)]
    .filter(([, rows]) => !rows.some((row) => hasScore(row, rising)) && rows.some(hasEndedRun))
    .map(([problem]) => problem);
  if (!unscored.length) return null;
  const problems = `${unscored.join(", ")}${hasEnded(experiment) ? "" : " yet"}`;
  const cause = "No run found a feasible design that the indicators can score, so no algorithm is best.";
  return notice("warning", `Nothing to compare on ${problems}.`, cause);
}

const hasEndedRun = ({ n, failed }) => n + failed.length > 0;

/** Null where the table cannot tell: a feasible design beyond the reference point also has a volume of 0. */
function isAnyFeasible() {
  if (!table) return null;
  if (table.rows.some((row) => hasScore(row, rising))) return true;
  return foundNothing(table, experiment.spec) ? false : null;
}

function showResults() {
  const [indicator, problem] = [byId("indicator").value, byId("problem").value];
  const isChosen = (item) => item.indicator === indicator && item.problem === problem;
  const rows = table.rows.filter(isChosen);
  const algorithms = rows.map(({ algorithm }) => algorithm);
  showTable(table, indicator, byId("statistic").value, rising);
  drawBoxes(byId("boxes"), rows, indicator);
  drawCurves(byId("curves"), curves.filter(isChosen), algorithms, indicator);
  showKey(byId("chart-key"), algorithms);
  refill(byId("charted"), `${indicator} on ${problem}`);
}

/** The menus come back as they were left. */
function restoreMenus() {
  for (const id of MENUS) {
    if ([...byId(id).options].some(({ value }) => value === noted(id))) byId(id).value = noted(id);
  }
}

for (const button of downloads) {
  const format = button.dataset.download;
  button.onclick = action(() =>
    download(`${path}/table`, { format, correction: correction() }, `${experiment.id}-table.${format}`),
  );
}
for (const id of MENUS) {
  byId(id).onchange = () => {
    note(id, byId(id).value);
    showResults();
  };
}
byId("holm").checked = Boolean(noted("holm"));
byId("holm").onchange = () => {
  note("holm", byId("holm").checked);
  loadResults();
};
poll(follow, 1500);

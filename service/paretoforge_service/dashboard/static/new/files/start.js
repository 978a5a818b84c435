// What the service understands of the spreadsheet that a job starts from.

import { post } from "../../shared/api.js";
import { byId, element, refill } from "../../shared/dom.js";
import { firstFew } from "../../shared/folds.js";
import { count } from "../../shared/format.js";
import { newest } from "../../shared/tasks.js";
import { showStartFaults } from "../faults.js";
import { attachedFile } from "./attached.js";

const TYPING_MILLISECONDS = 300;
const listed = new Intl.ListFormat("en-GB");
/** What is to be read, as `{name, body, key}`, or null. */
let wanted = null;
/** The latest reading, as `{key, answer}` or `{key, errors}`. */
let reading = null;

/** `request` is `spec` with its files. Both are null while the editor holds no spec. */
export function showStart(spec, request) {
  const { csv_file: name } = spec?.start_from ?? {};
  const body = { problem: request?.problem, csv: request?.start_from?.csv };
  const isMissing = typeof name === "string" && !attachedFile(name);
  const isReadable = typeof body.csv === "string" && !isMissing;
  wanted = isReadable ? { name: name ?? "the spreadsheet", body, key: JSON.stringify(body) } : null;
  show();
  read();
}

const read = newest(async (isStale) => {
  if (!wanted || wanted.key === reading?.key) return;
  const { key, body } = wanted;
  let outcome;
  try {
    outcome = { answer: await post("starts", body) };
  } catch (error) {
    if (error.isPassing) throw error;
    outcome = { errors: error.errors.length ? error.errors : [{ field: "csv", message: error.message }] };
  }
  if (isStale()) return;
  reading = { key, ...outcome };
  show();
}, TYPING_MILLISECONDS);

function show() {
  byId("start").hidden = !wanted;
  if (!wanted) return;
  const { answer, errors = [] } = reading?.key === wanted.key ? reading : {};
  const own = errors.filter(({ field }) => field === "csv");
  const warning = (text) =>
    element(
      "p",
      {},
      text.replaceAll("start_from.csv", () => wanted.name),
    );
  byId("start").ariaBusy = String(!answer && !errors.length);
  refill(byId("start-title"), `Starting from ${wanted.name}`);
  refill(byId("start-summary"), answer ? summary(answer) : excuse(errors, own));
  refill(byId("start-warnings"), firstFew((answer?.warnings ?? []).map(warning)));
  showStartFaults(own);
}

function summary({ results, failed, to_run: toRun, outputs }) {
  const parts = [
    results > 0 && count(results, "result"),
    failed > 0 && count(failed, "failed run"),
    toRun > 0 && `${count(toRun, "design")} to run first`,
  ];
  return [
    element("strong", {}, `${listed.format(parts.filter(Boolean))}.`),
    results > 0 && " Results are not run again, and cost no budget.",
    outputs.length > 0 && ` Kept as outputs: ${outputs.join(", ")}.`,
  ];
}

function excuse([first], own) {
  if (!first) return "Reading it…";
  if (own.length) return "It cannot be used as it is. Mend the file, and drop it again.";
  return `It is read once the problem is valid. ${first.field}: ${first.message}`;
}

// Checking the selected design against tolerances. Once asked for, the check follows the selection.

import { solutionPath, state, update, watch } from "../job/state.js";
import { post } from "../shared/api.js";
import { byId, fill, refill } from "../shared/dom.js";
import { hasEnded } from "../shared/records.js";
import { newest } from "../shared/tasks.js";
import { buildForm, readForm, showFaults, showValues } from "./form.js";
import { verdictOn } from "./verdict.js";

/** A check takes a worker's time, so stepping through the designs asks only where it comes to rest. */
const REST_MILLISECONDS = 300;
const form = byId("tolerance-form");
const outcome = byId("tolerance-result");
/** The tolerances that were submitted, until the form changes. */
let asked = null;

export function startTolerances() {
  watch(["objectives"], () => (form.hidden = !buildForm(state.job.spec.robust?.tolerances ?? {})));
  watch(["selected", "result"], () => {
    showValues();
    if (asked) startCheck();
  });
  watch(["selected", "result", "job"], () => state.result && showAdvice());
  form.oninput = () => forget([]);
  form.onsubmit = (event) => {
    event.preventDefault();
    const { tolerances, faults } = readForm();
    if (faults.length) return forget(faults);
    showFaults([]);
    asked = tolerances;
    startCheck();
  };
}

function showAdvice() {
  byId("check-tolerances").disabled = !hasEnded(state.job) || state.selected === null;
  refill(byId("tolerance-advice"), advice());
}

function advice() {
  if (form.hidden)
    return "Tolerances need a variable that is a number on a scale, and this problem has none.";
  if (!hasEnded(state.job)) return "A design can be checked when the job has ended.";
  if (state.selected === null) return "Select a design to check it.";
  return "Say how far each variable may be off when the design is made, in its own units.";
}

function forget(faults) {
  asked = null;
  showFaults(faults);
  show(null);
}

function startCheck() {
  if (state.selected === null) return show(null);
  // The last verdict stays, faded, so that the page does not jump.
  outcome.ariaBusy = "true";
  refill(byId("tolerance-status"), `Checking design ${state.selected}…`);
  check();
}

const check = newest(async (isStale) => {
  const tolerances = asked;
  const isWanted = () => !isStale() && asked && asked === tolerances && state.selected !== null;
  if (!isWanted()) return;
  try {
    const answer = await post(`${solutionPath()}/tolerance`, { tolerances }, {}, { set: state.result.set });
    if (isWanted()) show(answer);
  } catch (error) {
    if (error.status === 0) throw error;
    if (isWanted()) forget(error.errors?.length ? error.errors : [{ message: error.message }]);
  }
}, REST_MILLISECONDS);

function show(answer) {
  fill(outcome, answer && verdictOn(answer));
  outcome.ariaBusy = "false";
  refill(byId("tolerance-status"), answer && `Design ${answer.index} is checked.`);
  update({ tolerances: answer && asked });
}

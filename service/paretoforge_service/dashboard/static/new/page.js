// The page for a new job or experiment. The fields, the editor, the files and the code all show one spec.

import { ApiError, get, pageOf } from "../shared/api.js";
import { create } from "../shared/create.js";
import { byId, element, fill, notice, refill } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { action, persist } from "../shared/tasks.js";
import { noted } from "../shared/visit.js";
import { showCode, startCode } from "./code.js";
import { fetchCopy, noteFilledIn } from "./copies.js";
import { currentDraft, markSent, setAside, setDraft, startDrafts, textToResume } from "./drafts.js";
import examples from "./examples.js";
import { focusFirstFault, showFaults, showUnreadable } from "./faults.js";
import { loadFiles } from "./files/attached.js";
import { showGuesses } from "./files/guesses.js";
import { slotsOf, withFiles } from "./files/slots.js";
import { showStart } from "./files/start.js";
import { holdsAll, placeFiles, readFiles } from "./files/taking.js";
import { showTray } from "./files/tray.js";
import { buildForm } from "./form/form.js";
import { tableFaults } from "./form/properties.js";
import { parseSpec, pretty } from "./json.js";
import { kindOf } from "./outline.js";

const editor = byId("editor");
const catalogs = { problems: [], algorithms: [], indicators: [] };
/** What the editor holds, or null if that is no spec. */
let spec = null;

/** Put another spec in the editor. `example` is the one that it came from. */
function load(text, { isUnsent, example = null }) {
  editor.value = text;
  recordChange({ isUnsent, example });
  noteFilledIn(null);
  readEditor();
}

/** A person's spec is set aside if `next` lacks any of it. */
function replaceWith(next) {
  if (!spec || !holdsAll(next, spec)) setAside();
  load(pretty(next), { isUnsent: true });
}

function loadExample(example) {
  setAside();
  load(pretty(example.spec), { isUnsent: false, example });
}

/** The editor's text has changed, so whatever was said about the earlier one goes. */
function recordChange({ isUnsent = true, example = null } = {}) {
  setDraft(editor.value, { isUnsent });
  [...byId("examples").children].forEach((button, at) => {
    button.ariaPressed = String(examples[at] === example);
  });
  fill(byId("failure"));
  fill(byId("file-faults"));
}

function readEditor() {
  try {
    spec = parseSpec(editor.value);
  } catch (error) {
    spec = null;
    showUnreadable(error);
  }
  // A field would write the last good spec over what is being typed.
  byId("fields").disabled = byId("guesses").disabled = byId("submit").disabled = !spec;
  if (spec) showForm();
  showOutcome();
}

function showForm() {
  const { id, selectionStart, selectionEnd } = document.activeElement;
  fill(byId("fields"), buildForm(spec, catalogs, { onChange: onFieldChange, onReplace: replaceWith }));
  showGuesses(spec, () => onFieldChange(true));
  if (id && document.activeElement === document.body) {
    byId(id)?.focus();
    if (Number.isInteger(selectionStart)) byId(id)?.setSelectionRange?.(selectionStart, selectionEnd);
  }
  const noun = kindOf(spec) === "jobs" ? "job" : "experiment";
  refill(byId("submit"), `Run ${noun}`);
  refill(byId("title"), `New ${noun}`);
  document.title = `New ${noun} · paretoforge`;
}

/** What would be sent, and what the page itself finds wrong with it. */
function prepared() {
  const { request, faults } = withFiles(spec);
  return { request, faults: [...faults, ...tableFaults(spec)] };
}

/** All that follows from the spec and the files. */
function showOutcome() {
  const { request = null, faults } = spec ? prepared() : {};
  if (spec) showFaults(faults);
  showTray(spec, { onUse: replaceWith, onRemove: onFileRemoved });
  showStart(spec, request);
  showCode(request);
}

function onFieldChange(hasOtherFields) {
  editor.value = pretty(spec);
  recordChange();
  if (hasOtherFields) showForm();
  showOutcome();
}

function onEdit() {
  recordChange();
  readEditor();
}

async function onFiles(files) {
  const chosen = [...files];
  byId("files").value = "";
  await started;
  const drop = await readFiles(chosen);
  const taken = placeFiles(drop, spec ?? {}, { isOwn: currentDraft().isUnsent });
  if (taken.spec) replaceWith(taken.spec);
  else readEditor();
  const notes = taken.notes.map(({ tone, title, message }) => notice(tone, title, message));
  fill(byId("file-faults"), firstFew(notes));
}

/** A job can do without its start. Any other file is asked for again. */
function onFileRemoved(file) {
  if (spec && slotsOf(file, spec).some(({ kind }) => kind === "start")) {
    delete spec.start_from;
    onFieldChange(false);
  }
  fill(byId("file-faults"));
  readEditor();
  byId("files").focus();
}

async function submit() {
  const [text, kind] = [editor.value, kindOf(spec)];
  const { request, faults } = prepared();
  try {
    if (faults.length) throw new ApiError(422, { errors: faults });
    const { id } = await create(kind, request);
    // What was typed while the request was out has not been sent.
    if (editor.value === text) markSent(text);
    location.assign(pageOf(kind, id));
  } catch (error) {
    if (!error.errors?.length) throw error;
    if (editor.value !== text)
      return fill(byId("verdict"), "It was refused, but has changed since. Run it again.");
    showFaults(error.errors);
    focusFirstFault();
  }
}

function exampleButton(example) {
  const { description, spec } = example;
  const content = [element("strong", {}, spec.name), element("span.hint", {}, description)];
  return element("button", { onclick: () => loadExample(example) }, content);
}

async function start() {
  const loadCatalog = async (name) => (catalogs[name] = (await get(name)).items);
  await Promise.all([loadFiles(), ...Object.keys(catalogs).map(loadCatalog)]);
  fill(byId("examples"), examples.map(exampleButton));
  if (editor.value) readEditor();
  else loadExample(examples[0]);
  editor.oninput = onEdit;
  await followLink(new URLSearchParams(location.search));
  // From here on a reload keeps the edits, rather than starting again.
  history.replaceState(history.state, "", location.pathname);
}

/** `?job=ID` or `?experiment=ID` asks for a copy of its spec, and `?start=experiment` for an example. */
async function followLink(query) {
  const isExperiment = (candidate) => candidate && kindOf(candidate) === "experiments";
  if (query.get("start") === "experiment" && !isExperiment(spec)) {
    loadExample(examples.find((example) => isExperiment(example.spec)));
  }
  const kind = ["job", "experiment"].find((name) => query.has(name));
  if (!kind) return;
  const { copy, isFilledIn } = await fetchCopy(kind, query.get(kind));
  setAside();
  load(pretty(copy), { isUnsent: false });
  if (isFilledIn) noteFilledIn(kind);
}

editor.value = textToResume();
// Until the catalogues and the files have come, typing is only kept.
editor.oninput = () => recordChange();
noteFilledIn(noted("filledIn"));
startDrafts((restored) => load(restored, { isUnsent: true }));
startCode();
byId("request").onsubmit = action(submit);
byId("files").onchange = ({ target }) => onFiles(target.files);
document.ondragover =
  document.ondragleave =
  document.ondrop =
    (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("drop").classList.toggle("ready", event.type === "dragover");
      if (event.type === "drop") onFiles(event.dataTransfer.files);
    };
const started = persist(start);

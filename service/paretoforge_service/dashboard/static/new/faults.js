// The service's errors, each beside its field. One that has no field goes under the spec, and points into it.

import { byId, element, fill, refill } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { count } from "../shared/format.js";
import { placesIn } from "./json.js";

const editor = byId("editor");
const controls = () => [...document.querySelectorAll("[data-field]")];
const tables = () => [...document.querySelectorAll("[data-type=pairs], [data-type=properties]")];
const line = (...content) => element("p.fault", {}, ...content);
const link = (label, onclick) => element("button", { type: "button", onclick }, label);

/** Each fault is `{field?, message}`. */
export function showFaults(faults) {
  const byHome = Map.groupBy(faults, homeOf);
  for (const control of controls()) {
    const own = byHome.get(control) ?? [];
    control.ariaInvalid = String(own.length > 0);
    fill(byId(`${control.id}-fault`), firstFew(own.map((fault) => line(wordsAt(control, fault)))));
  }
  showStartFaults(byHome.get(byId("start")) ?? []);
  const linked = ({ field, message }) => line(field && link(field, () => pointAtField(field)), message);
  showUnderEditor((byHome.get(editor) ?? []).map(linked));
  fill(byId("verdict"), faults.length > 0 && `${count(faults.length, "thing")} to put right.`);
}

/** Why the editor's text is no spec. A `Slip` links to its place. */
export function showUnreadable({ at, place, cause, message }) {
  showFaults([{ message }]);
  if (place)
    showUnderEditor([
      line(
        link(place, () => pointAt(at)),
        cause,
      ),
    ]);
}

export function showStartFaults(faults) {
  refill(byId("start-faults"), firstFew(faults.map(({ message }) => line(message))));
}

export function focusFirstFault() {
  if (byId("start-faults").hasChildNodes()) return byId("start").focus();
  const first = document.querySelector('[aria-invalid="true"]');
  (first === editor ? (byId("editor-faults").querySelector("button") ?? editor) : first)?.focus();
}

/** A field that holds a list or a table also takes the faults of its items. */
function homeOf({ field = "" }) {
  if (field === "start_from.csv" && !byId("start").hidden) return byId("start");
  const paths = [field, field.replace(/\[\d+\]$/, "")];
  const own = paths.map(byId).find((node) => node?.matches("[data-field]"));
  return own ?? tables().find(({ id }) => field.startsWith(`${id}.`)) ?? editor;
}

/** The fault of a table's line says whose it is. */
function wordsAt({ id }, { field, message }) {
  return field.startsWith(`${id}.`) ? `${field.slice(id.length + 1)}: ${message}` : message;
}

function showUnderEditor(lines) {
  editor.ariaInvalid = String(lines.length > 0);
  fill(byId("editor-faults"), firstFew(lines));
}

/** The line of `field` or, if it is missing, of the nearest part around it. */
function pointAtField(field) {
  const places = placesIn(editor.value);
  while (!places.has(field))
    field = field.slice(0, Math.max(field.lastIndexOf("."), field.lastIndexOf("["), 0));
  pointAt(places.get(field));
}

/** Select from the offset `start` to the end of its line. */
function pointAt(start) {
  const number = editor.value.slice(0, start).split("\n").length;
  editor.focus();
  editor.setSelectionRange(start, `${editor.value}\n`.indexOf("\n", start));
  editor.scrollTop = number * parseFloat(getComputedStyle(editor).lineHeight) - editor.clientHeight / 2;
}

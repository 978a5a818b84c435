// Specs that have not been sent. Each is kept as the editor's text, which need not be valid.

import { byId, element, fill, notice, refill } from "../shared/dom.js";
import { firstFew } from "../shared/folds.js";
import { shortened } from "../shared/format.js";
import { discard, keep, recall } from "../shared/memory.js";
import { note, noted } from "../shared/visit.js";

/** Browsers limit what goes with one visit. */
const MOST_NOTED_CHARACTERS = 1e6;

/** `isUnsent` is false for what cannot be lost: an example, a fresh copy, or a spec that was sent. */
let draft = recall("draft") ?? { text: "", isUnsent: false };
/** The unsent specs that others have replaced, newest first. */
let asides = recall("asides") ?? [];
let isKept = true;
let restore;

export const currentDraft = () => draft;

/** Unsent work is always taken up again. Any other spec comes back only after a reload or Back. */
export function textToResume() {
  if (draft.isUnsent) return draft.text;
  return history.state === null ? "" : (noted("sent") ?? draft.text);
}

/** Back then returns to this spec, even if a later visit has looked at another. */
export function markSent(text) {
  setDraft(text, { isUnsent: false });
  if (text.length <= MOST_NOTED_CHARACTERS) note("sent", text);
}

/** `onRestore` is given the text of a spec that a person brings back. */
export function startDrafts(onRestore) {
  restore = onRestore;
  showAsides();
  addEventListener("beforeunload", (event) => isKept || event.preventDefault());
  // A page that Back has woken is behind whatever a later one has kept.
  addEventListener("pageshow", ({ persisted }) => persisted && isKept && location.reload());
}

export function setDraft(text, { isUnsent }) {
  draft = { text, isUnsent };
  if (noted("sent")) note("sent", null);
  save();
}

/** Call this before something replaces the spec. */
export function setAside() {
  if (!draft.isUnsent || !draft.text.trim()) return;
  setAsides([draft.text, ...without(draft.text)]);
}

const without = (text) => asides.filter((other) => other !== text);

function setAsides(texts) {
  asides = texts;
  showAsides();
}

function save() {
  // The older text makes room, and must not come back in place of one that is too large.
  discard("draft");
  const areAsidesKept = keep("asides", asides);
  const isDraftKept = keep("draft", draft);
  isKept = areAsidesKept && (isDraftKept || !draft.isUnsent);
  const advice = "It is lost if you reload or leave this page before you send it.";
  refill(
    byId("unkept"),
    !isKept && notice("warning", "A spec is too large for the browser to keep.", advice),
  );
}

function showAsides() {
  fill(byId("asides"), firstFew(asides.map(offer), 1));
}

function offer(text) {
  const bringBack = () => {
    setAsides(without(text));
    setAside();
    restore(text);
  };
  const throwAway = () => {
    setAsides(without(text));
    save();
  };
  return notice(
    "info",
    "A spec that you have not sent was set aside:",
    element("code", {}, shortened(text.slice(0, 300).replace(/\s+/g, " "), 70)),
    element("button", { onclick: bringBack }, "Bring it back"),
    element("button", { onclick: throwAway }, "Discard"),
  );
}

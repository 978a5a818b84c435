// Taking in dropped files. Each one gets a place in the spec, or a note that says why not.

import { isObject, parseSpec } from "../json.js";
import { hasGivenName } from "../networks.js";
import { attach, attachedFiles, keyOf } from "./attached.js";
import { detect } from "./encodings.js";
import { seemsCatalog } from "./headings.js";
import { slotsOf } from "./slots.js";
import { plainUse, whyUnused } from "./uses.js";

const MOST_BYTES = 64e6;
const FILE_FIELDS = ["inp_file", "csv_file", "encoding", "catalog"];

const unused = (tone, name, message) => ({ tone, title: `${name} was not used.`, message });

/** The spec among `files`, if any, the others once attached, and notes as `{tone, title, message}`. */
export async function readFiles(files) {
  const drop = { spec: null, attached: [], notes: [] };
  for (const file of files) {
    try {
      await readInto(drop, file);
    } catch (error) {
      drop.notes.push(unused("bad", file.name, error.message));
    }
  }
  return drop;
}

/**
 * The spec that a drop makes of `current`, or null if it leaves it alone, and the notes.
 * If `current` is a person's own work, a catalogue alone does not start another spec.
 */
export function placeFiles(drop, current, { isOwn }) {
  const base = drop.spec ?? current;
  const notes = [...drop.notes];
  /** The file of this drop that each field has got. */
  const filled = new Map();
  for (const file of drop.attached) for (const { field } of slotsOf(file, base)) filled.set(field, file.name);
  const homeless = drop.attached.filter((file) => !slotsOf(file, base).length);
  let spec = base;
  for (const file of homeless.toSorted((a, b) => turnOf(a, base) - turnOf(b, base))) {
    const use = plainUse(file, spec);
    const wouldReplaceWork = use?.field === "" && (isOwn || drop.spec || filled.size);
    if (!use || wouldReplaceWork) {
      notes.push(unused("warning", file.name, whyUnused(file, spec)));
    } else if (filled.has(use.field)) {
      notes.push(unused("warning", file.name, `${filled.get(use.field)} took its place. Choose below.`));
    } else {
      spec = use.apply();
      if (use.kind === "tariff") filled.set(use.field, file.name);
      for (const { field } of slotsOf(file, spec)) filled.set(field, file.name);
    }
  }
  if (drop.spec && !drop.attached.length) spec = withEarlierResults(spec);
  return { spec: drop.spec || spec !== base ? spec : null, notes };
}

/** Whether `after` has all that `before` had, apart from which files it names. */
export function holdsAll(after, before) {
  if (!isObject(before)) return JSON.stringify(after) === JSON.stringify(before);
  const isAboutFile = (key) =>
    key === "name" ? hasGivenName(before) : FILE_FIELDS.includes(key) && typeof before[key] === "string";
  return Object.keys(before).every((key) => isAboutFile(key) || holdsAll(after?.[key], before[key]));
}

/** A network makes the place for a catalogue. A catalogue alone starts a new job, so results go first. */
function turnOf(file, spec) {
  if (file.kind === "network") return 0;
  if (plainUse(file, spec)?.kind === "start") return 1;
  return seemsCatalog(file) ? 2 : 3;
}

/** Results may have been dropped before their spec. They do not displace a start that it has. */
function withEarlierResults(spec) {
  if (spec.start_from || spec.problem?.type !== "external") return spec;
  const uses = attachedFiles().map((file) => plainUse(file, spec));
  return uses.findLast((use) => use?.kind === "start")?.apply() ?? spec;
}

async function readInto(drop, file) {
  if (file.size > MOST_BYTES) throw new Error("It is too large to send.");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const { text, guess } = detect(bytes);
  if (text.includes("\0")) throw new Error("It is not plain text. Save it as JSON, .inp or CSV, in UTF-8.");
  if (!text.trim()) throw new Error("It is empty.");
  const kind = kindOf(file.name, text);
  if (kind !== "spec") {
    const isRepeated = drop.attached.some(({ name }) => keyOf(name) === keyOf(file.name));
    if (isRepeated) throw new Error("Another of these files has the same name. Rename one.");
    drop.attached.push(await attach(file.name, kind, bytes));
    return;
  }
  if (drop.spec) throw new Error("Another of these files is a spec too. Drop one spec at a time.");
  drop.spec = parseSpec(text);
  if (guess) {
    const message = `It is not in UTF-8, and was read as ${guess}. Check the names in it.`;
    drop.notes.push({ tone: "warning", title: `The encoding of ${file.name} is a guess.`, message });
  }
}

function kindOf(name, text) {
  if (/\.json$/i.test(name) || /^\s*\{/.test(text)) return "spec";
  if (/\.inp$/i.test(name) || /^\s*\[PIPES\]/im.test(text)) return "network";
  if (/\.(csv|tsv|txt)$/i.test(name)) return "sheet";
  throw new Error("Use a spec (.json), an EPANET network (.inp) or a spreadsheet saved as CSV.");
}

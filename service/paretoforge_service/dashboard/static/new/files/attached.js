// The networks and spreadsheets that were dropped, and those that the examples name.

import { noAnswer, root } from "../../shared/api.js";
import { exchange } from "../../shared/exchange.js";
import { shelve, shelved, unshelve } from "../../shared/shelf.js";
import { decode, detect, hasByteOrderMark } from "./encodings.js";

const SAMPLES = ["hillside.inp", "old-town.inp", "old-town-pipes.csv"];
/** So that a person's file of the same name does not take a sample's place. */
const SAMPLE_PREFIX = "example-";
const SAMPLE_SECONDS = 10;
/** Each as `{name, kind, bytes, text, guess?, isKept}`, by its name in lower case, oldest first. */
const files = new Map();
const samples = new Map();

export const keyOf = (path) => path.split(/[\\/]/).at(-1).toLowerCase();
export const attachedFiles = () => [...files.values()];
export const attachedFile = (name) => files.get(keyOf(name)) ?? samples.get(keyOf(name));
export const isSample = (name) => samples.has(name) && !files.has(name);

export async function loadFiles() {
  for (const file of await shelved()) add(file, true);
  await Promise.all(SAMPLES.map(loadSample));
}

/** `kind` is "network" or "sheet". */
export async function attach(name, kind, bytes) {
  const file = { name, kind, bytes, order: Date.now() };
  return add(file, await shelve(keyOf(name), file));
}

export async function detach(name) {
  await unshelve(keyOf(name));
  files.delete(keyOf(name));
}

/** A network's fields for the service. `encoding` is the one that the spec names, if any. */
export function networkFields({ bytes, text, guess }, encoding) {
  if (typeof encoding !== "string") {
    return guess ? { inp: text, encoding: guess, encoding_guessed: true } : { inp: text };
  }
  if (!guess && /^utf/i.test(encoding)) return { inp: text, encoding };
  if (hasByteOrderMark(bytes)) throw new Error(`It is marked as Unicode, not ${encoding}.`);
  return { inp: decode(bytes, encoding), encoding };
}

function add(file, isKept) {
  const key = keyOf(file.name);
  files.delete(key);
  files.set(key, { ...file, ...detect(file.bytes), isKept });
  return files.get(key);
}

async function loadSample(sample) {
  const answer = await exchange(`${root}dashboard/examples/${sample}`, {}, SAMPLE_SECONDS);
  if (answer?.status !== 200) throw noAnswer();
  const [name, bytes] = [SAMPLE_PREFIX + sample, new Uint8Array(await answer.blob.arrayBuffer())];
  samples.set(name, { name, bytes, ...detect(bytes) });
}

// Where dropped files wait during a reload or a visit to another page. Small ones are in the tab's own
// storage, and go with it. The others are in the browser's database, under a mark that only this tab has.

import { keep, recall } from "./memory.js";

/** For all small files together. The rest of the tab's storage is for specs. */
const MOST_SMALL_BYTES = 500_000;
/** Nothing tells that a tab has closed, so a file goes once no page has wanted it for this long. */
const KEPT_MILLISECONDS = 24 * 3600 * 1000;
const tab = recall("tab") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
keep("tab", tab);
let opening;

/** This tab's files, oldest first. */
export async function shelved() {
  const own = smallFiles().map(({ file }) => ({ ...file, bytes: fromBase64(file.bytes) }));
  await change((store) => {
    store.getAll().onsuccess = ({ target }) => {
      for (const entry of target.result) {
        if (entry.tab === tab) {
          own.push(entry.file);
          store.put({ ...entry, wanted: Date.now() });
        } else if (Date.now() - entry.wanted > KEPT_MILLISECONDS) {
          store.delete([entry.tab, entry.key]);
        }
      }
    };
  });
  return own.sort((a, b) => a.order - b.order);
}

/** Says whether there was room. An earlier file with this key goes in any case. */
export async function shelve(key, file) {
  await unshelve(key);
  return keepInTab(key, file) || change((store) => store.put({ tab, key, file, wanted: Date.now() }));
}

export function unshelve(key) {
  const others = smallFiles().filter((entry) => entry.key !== key);
  keep("files", others);
  return change((store) => store.delete([tab, key]));
}

/** Of the large files of all tabs, open or closed. */
export const emptyShelf = () => change((store) => store.clear());

const smallFiles = () => recall("files") ?? [];
const toBase64 = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

function keepInTab(key, file) {
  const others = smallFiles();
  const size = file.bytes.length;
  if (others.reduce((total, entry) => total + entry.size, size) > MOST_SMALL_BYTES) return false;
  return keep("files", [...others, { key, size, file: { ...file, bytes: toBase64(file.bytes) } }]);
}

/** Says whether it worked. The database may be full, or switched off. */
async function change(task) {
  try {
    opening ??= open();
    const transaction = (await opening).transaction("files", "readwrite");
    task(transaction.objectStore("files"));
    return await new Promise((resolve) => {
      transaction.oncomplete = () => resolve(true);
      transaction.onabort = () => resolve(false);
    });
  } catch {
    return false;
  }
}

function open() {
  const request = indexedDB.open("paretoforge");
  request.onupgradeneeded = () => request.result.createObjectStore("files", { keyPath: ["tab", "key"] });
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = reject;
  });
}

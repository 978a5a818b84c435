// Where dropped files wait during a reload or a visit to another page. The tab's own storage is too small
// for a network, so they are in the browser's database, under a mark that only this tab has.

import { keep, recall } from "../../shared/memory.js";

/** Nothing tells that a tab has closed, so a file goes once no page has wanted it for this long. */
const KEPT_MILLISECONDS = 24 * 3600 * 1000;
const tab = recall("tab") ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
keep("tab", tab);
let opening;

/** This tab's files, oldest first. */
export async function shelved() {
  const own = [];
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

export const shelve = (key, file) => change((store) => store.put({ tab, key, file, wanted: Date.now() }));
export const unshelve = (key) => change((store) => store.delete([tab, key]));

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

// The API key. It lasts as long as the tab, unless its owner asks for it to be remembered.

import { byId } from "./dom.js";
import { forgetInAllTabs, isForgotten } from "./memory.js";
import { emptyShelf } from "./shelf.js";

const NAME = "paretoforge.key";
let asking = null;

export const storedKey = () => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);

/** Resolves once there is another key than `refused` to try. Requests that fail together share one dialog. */
export async function replaceKey(refused, reason) {
  if (!asking && storedKey() === refused) asking = ask(refused ? reason : "").finally(() => (asking = null));
  await asking;
}

async function ask(fault) {
  const dialog = byId("key-dialog");
  forget();
  byId("key-fault").textContent = fault;
  byId("key").value = "";
  // Nothing works without a key, so Escape does not dismiss the question.
  const entered = new Promise((resolve) => dialog.addEventListener("submit", resolve, { once: true }));
  dialog.oncancel = (event) => event.preventDefault();
  dialog.onclose = () => storedKey() || dialog.showModal();
  dialog.showModal();
  await entered;
  (byId("remember-key").checked ? localStorage : sessionStorage).setItem(NAME, byId("key").value.trim());
  byId("forget-key").hidden = false;
}

function forget() {
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
  byId("forget-key").hidden = true;
}

/** The reload also takes away what the key had shown. */
function reloadIfForgotten() {
  if (!isForgotten()) return;
  sessionStorage.removeItem(NAME);
  location.reload();
}

addEventListener("storage", reloadIfForgotten);
addEventListener("pageshow", reloadIfForgotten);
byId("forget-key").hidden = !storedKey();
byId("forget-key").onclick = async () => {
  forget();
  forgetInAllTabs();
  await emptyShelf();
  location.reload();
};

// Running requests: once, repeatedly, or only the newest. A refusal is shown at the top of the page.

import { ApiError, get, listOf } from "./api.js";
import { byId, element, fill, notice, refill } from "./dom.js";

const RETRY_MILLISECONDS = 2000;
/** The error of each task that is being tried again. The banner shows while there are any. */
const outages = new Map();

export const UNCONFIRMED = "Your request was not confirmed. It is safe to try again.";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A handler that runs `task` on a person's request, ignoring clicks while it is under way. */
export function action(task) {
  let busy = false;
  return async (event) => {
    event?.preventDefault();
    if (busy) return;
    busy = true;
    fill(byId("failure"));
    await task()
      .catch(reportAction)
      .finally(() => (busy = false));
  };
}

/** Run `task` until it returns false, outlasting a service that is down. It rests while the tab is hidden. */
export async function poll(task, milliseconds) {
  while (await persist(task)) {
    do await sleep(milliseconds);
    while (document.hidden);
  }
}

/** Calls in quick succession run `task` once. It is given a test of whether a later call has replaced it. */
export function newest(task, milliseconds = 80) {
  let calls = 0;
  return async () => {
    const call = ++calls;
    const isStale = () => call !== calls;
    await sleep(milliseconds);
    await persist(() => isStale() || task(isStale));
  };
}

/** What `task` returns, once the service has answered it; undefined after a refusal. */
export async function persist(task) {
  const attempt = Symbol();
  try {
    for (;;) {
      try {
        return await task();
      } catch (error) {
        if (!error.isPassing) return report(error);
        outages.set(attempt, error);
        showOutage();
        await sleep(RETRY_MILLISECONDS);
      }
    }
  } finally {
    if (outages.delete(attempt)) showOutage();
  }
}

function showOutage() {
  const [error] = outages.values();
  refill(byId("connection"), error && notice("warning", error.message, "This page keeps trying."));
}

/** An outage goes in the banner, which a probe takes down again. The notice says only what stays true. */
async function reportAction(error) {
  if (!error.isPassing || error.status === 429) return report(error);
  const probe = () => get("jobs", { limit: 1 });
  const isUp = error.status !== 0 && (await probe().catch(() => false));
  if (isUp) return report(error);
  showFailure(notice("warning", UNCONFIRMED));
  persist(probe);
}

function report(error) {
  if (!(error instanceof ApiError)) throw error;
  const kind = document.body.dataset.kind || "jobs";
  const back = error.status === 404 && element("a", { href: listOf(kind) }, `See all ${kind}.`);
  showFailure(notice("bad", error.message, back));
}

function showFailure(content) {
  refill(byId("failure"), content);
  byId("failure").scrollIntoView({ block: "nearest" });
}

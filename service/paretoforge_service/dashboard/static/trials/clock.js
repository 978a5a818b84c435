// The service's time. A running trial's age must not depend on the browser's clock, which may be hours out.

import { root } from "../shared/api.js";
import { exchange } from "../shared/exchange.js";

const CHECK_MILLISECONDS = 60_000;
/** The service's time less `performance.now()`, which no change to the browser's clock moves. */
let offset = -Infinity;
let checkedAt = -Infinity;

export const now = () => performance.now() + offset;

/** A computer that sleeps stops `performance.now()`, so the time is read again now and then. */
export async function checkClock() {
  if (Math.abs(Date.now() - checkedAt) < CHECK_MILLISECONDS) return;
  const answer = await exchange(`${root}healthz`, { cache: "no-store" }, 10);
  const time = Date.parse(answer?.headers.get("Date"));
  if (!time) return;
  checkedAt = Date.now();
  notBefore(time);
}

/** Every time that the service has given is in its past, so the latest is the best guess at the present. */
export function notBefore(time) {
  offset = Math.max(offset, time - performance.now());
}

// Starting from the spec of an earlier job or experiment.

import { get } from "../shared/api.js";
import { byId, fill, notice } from "../shared/dom.js";
import { note } from "../shared/visit.js";

/** The spec as it was submitted, so that its defaults are worked out afresh. An older record lacks it. */
export async function fetchCopy(kind, id) {
  const path = `${kind}s/${encodeURIComponent(id)}`;
  const { spec: submitted } = await get(`${path}/submitted`);
  return { copy: submitted ?? (await get(path)).spec, isFilledIn: !submitted };
}

/** `kind` is that of the record whose filled-in spec was copied, or null. A reload notes it again. */
export function noteFilledIn(kind) {
  note("filledIn", kind);
  const advice =
    `The ${kind} was stored without the spec as you sent it. Check values that were worked out for it, ` +
    "such as “sized_pipes”, “stop” and “seed”, or delete them to have them worked out again.";
  fill(byId("copy-note"), kind && notice("warning", "This copy holds filled-in defaults.", advice));
}

// The card that shows the request as code.

import { byId, fill } from "../shared/dom.js";
import { kindOf } from "./outline.js";
import * as snippets from "./snippets.js";

const MOST_SHOWN_CHARACTERS = 50_000;
let shown = null;

const code = () => snippets[byId("language").querySelector(":checked").value](kindOf(shown), shown);

/** `request` is null while the editor holds no spec. */
export function showCode(request) {
  shown = request;
  const text = request ? code() : "The code appears here once the spec is valid JSON.";
  const rest = text.length > MOST_SHOWN_CHARACTERS && "\n… “Copy” takes all of it.";
  fill(byId("snippet"), text.slice(0, MOST_SHOWN_CHARACTERS), rest);
  fill(byId("copy"), "Copy");
  byId("copy").disabled = !request;
}

async function copyCode() {
  try {
    await navigator.clipboard.writeText(code());
    fill(byId("copy"), "Copied");
  } catch {
    // Over plain HTTP, a page has no clipboard.
    fill(byId("snippet"), code());
    getSelection().selectAllChildren(byId("snippet"));
    fill(byId("copy"), "Selected: now copy it");
  }
}

export function startCode() {
  byId("language").onchange = () => showCode(shown);
  byId("copy").onclick = copyCode;
}

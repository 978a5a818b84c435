// The list of dropped files. Each says what it is in the spec or, if it is nothing, what it could be.

import { byId, element, fill } from "../../shared/dom.js";
import { title } from "../../shared/format.js";
import { attachedFiles, detach } from "./attached.js";
import { rolesOf, usesOf } from "./uses.js";

/** `spec` is null while the editor holds none. `onUse` is given the spec that a person's choice makes. */
export function showTray(spec, { onUse, onRemove }) {
  const files = attachedFiles();
  const use = (apply) => {
    onUse(apply());
    byId("attached").focus();
  };
  const item = (file) => {
    const roles = spec ? rolesOf(file, spec) : [];
    const isUnused = spec !== null && !roles.length;
    const offer = ({ role, apply }) => element("button", { onclick: () => use(apply) }, `Use as ${role}`);
    const remove = () => detach(file.name).then(() => onRemove(file));
    return element(
      "li",
      {},
      element("strong", {}, file.name),
      roles.map((role) => element("span.badge.succeeded", {}, title(role))),
      isUnused && element("span.badge.warning", {}, "Not used"),
      isUnused && usesOf(file, spec).map(offer),
      !file.isKept && element("span.hint", {}, "The browser could not store it. Leaving the page loses it."),
      element("button.remove", { "aria-label": `Remove ${file.name}`, onclick: remove }, "Remove"),
    );
  };
  byId("attached").hidden = !files.length;
  fill(byId("attached"), files.map(item));
}

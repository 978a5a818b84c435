// One labelled control. `option` describes it in the words of the catalogue routes. It may also have a
// `label`, `labels` for its `enum`, a `width` of "wide" or "double", and a `type` from `LISTS` or `TABLES`.

import { element } from "../../shared/dom.js";
import { title } from "../../shared/format.js";
import { isObject } from "../json.js";
import { LISTS, numberOrText, pairsAsText, pairsIn } from "./lists.js";
import { pathOf } from "./paths.js";
import { propertiesAsText, propertiesIn } from "./properties.js";

/** Objects that are typed with a line for each key. */
const TABLES = {
  pairs: { read: pairsIn, asText: pairsAsText },
  properties: { read: propertiesIn, asText: propertiesAsText },
};

export function fieldFor(keys, option, value, onInput) {
  const choices = option.type === "boolean" ? [true, false] : option.enum;
  const control = choices ? menuFor(choices, option, value, onInput) : inputFor(option, value, onInput);
  const label = option.label ?? title(keys.at(-1).replace(/^n_/, ""));
  const description = control.readOnly ? "Edit this in the spec." : option.description;
  return element(
    option.width ? `div.field.${option.width}` : "div.field",
    {},
    element("label", { for: pathOf(keys) }, label),
    bound(control, keys, description),
  );
}

/** `control`, tied to a field of the spec, with a place for its faults and its description. */
export function bound(control, keys, description) {
  const path = pathOf(keys);
  control.id = control.dataset.field = path;
  control.setAttribute("aria-describedby", `${path}-fault ${path}-hint`);
  return [
    control,
    element("div.faults", { id: `${path}-fault` }),
    element("span.hint", { id: `${path}-hint` }, description?.replaceAll("`", "")),
  ];
}

function inWords(value) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return String(value);
}

function menuFor(choices, option, value, onInput) {
  const values = [...new Set([...(option.required ? [] : [undefined]), ...choices, value])];
  const fallback = `Default${"default" in option ? ` (${inWords(option.default)})` : ""}`;
  const labelOf = (offered) => {
    if (offered === undefined) return option.unset ?? (option.required ? "Choose one" : fallback);
    if (typeof offered === "object") return "As in the spec";
    return option.labels?.get(offered) ?? inWords(offered);
  };
  const options = values.map((offered) =>
    element("option", { selected: offered === value }, labelOf(offered)),
  );
  return element("select", { onchange: ({ target }) => onInput(values[target.selectedIndex]) }, options);
}

/** What is not a number is sent as typed, and the service says what would work. */
function inputFor({ type, required, default: fallback, lines }, value, onInput) {
  const valueOf = (text) => {
    if (text.trim() === "") return undefined;
    if (type in TABLES) return TABLES[type].read(text);
    if (type in LISTS) return LISTS[type](text).filter((item) => item !== "");
    return type === "string" ? text : numberOrText(text);
  };
  const text = textOf(value, type);
  const control = element(lines ? "textarea" : "input", {
    rows: lines,
    "data-type": type,
    placeholder: required ? "required" : fallback,
    readonly: text === null,
    autocomplete: "off",
    spellcheck: "false",
    oninput: ({ target }) => onInput(valueOf(target.value)),
  });
  control.value = text ?? JSON.stringify(value);
  return control;
}

/** Null for a value that could not be typed here. */
function textOf(value = "", type) {
  if (typeof value !== "object") return String(value);
  if (type in TABLES && isObject(value)) return TABLES[type].asText(value);
  const isPlain = (item) => typeof item !== "object" && !/[,;"]/.test(item);
  if (!(type in LISTS) || !Array.isArray(value) || !value.every(isPlain)) return null;
  return value.map((item) => (type === "ids" && /\s/.test(item) ? `"${item}"` : item)).join(", ");
}

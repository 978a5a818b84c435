// The problems, algorithms and indicators of an experiment, each picked from its catalogue.

import { byId, element } from "../../shared/dom.js";
import { title } from "../../shared/format.js";
import { listIn } from "../outline.js";
import { bound } from "./controls.js";
import { button, group } from "./parts.js";

export function experimentGroups(parts, { problems, algorithms, indicators }) {
  const benchmarks = problems.filter(({ type }) => type === "benchmark");
  return [
    picker(parts, "problems", benchmarks, "Add a problem", "Add problems of your own in the spec."),
    picker(parts, "algorithms", algorithms, "Add an algorithm", "The first is the baseline of the tests."),
    picker(parts, "indicators", indicators, "Add an indicator", "With none, the defaults are used."),
  ];
}

function picker(parts, key, offered, prompt, description) {
  const entries = listIn(parts.read([key]));
  const chip = (entry, at) => {
    const label = String(entry?.label ?? entry?.name ?? entry?.type ?? entry);
    const remove = () => {
      const others = entries.toSpliced(at, 1);
      parts.set([key], others.length || key === "problems" ? others : undefined);
      byId(`add-${key}`).focus();
    };
    return element("span.chip", {}, label, button("✕", remove, { "aria-label": `Remove ${label}` }));
  };
  const names = offered.map(({ name }) => name).filter((name) => !entries.includes(name));
  const menu = element(
    "select",
    { "aria-label": `${title(key)} on offer` },
    names.map((name) => element("option", {}, name)),
  );
  // The arrow keys change a menu's value at each step, so choosing alone must not add.
  const add = button(prompt, () => parts.set([key], [...entries, menu.value]), {
    id: `add-${key}`,
    disabled: !names.length,
  });
  const [, faults, about] = bound(menu, [key], description);
  return group(
    title(key),
    entries.length > 0 && element("div.buttons.wide", {}, entries.map(chip)),
    element("div.wide", {}, element("div.buttons", {}, menu, add), faults, about),
  );
}

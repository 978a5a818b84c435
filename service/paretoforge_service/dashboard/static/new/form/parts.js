// The parts that the form is made of: fields, groups, sections that can be switched on, and lists of rows.

import { byId, element } from "../../shared/dom.js";
import { count } from "../../shared/format.js";
import { listIn } from "../outline.js";
import { bound, fieldFor } from "./controls.js";
import { pathOf, read, write } from "./paths.js";

const SIMPLE_TYPES = ["string", "integer", "number", "boolean"];
/** The form is built again as the JSON is typed, so it must stay small. */
export const MOST_ROWS = 30;
/** By path, what a section held when it was switched off, and in which spec. */
const switchedOff = new Map();

export const hint = (...text) => element("p.hint.wide", {}, ...text);
export const button = (label, onclick, attributes) =>
  element("button", { type: "button", onclick, ...attributes }, label);

export function group(legend, ...content) {
  return element("fieldset", {}, element("legend", {}, legend), element("div.grid", {}, content.flat(2)));
}

export function removableRow(name, content, remove) {
  return element(
    "div.row.wide",
    { role: "group", "aria-label": name },
    element("div.cells", {}, [content].flat(3).filter(Boolean)),
    button("✕", remove, { "aria-label": `Remove ${name}` }),
  );
}

/** Each part edits `spec` in place, and then calls `onChange` with whether other fields now apply. */
export class Parts {
  constructor(spec, onChange) {
    Object.assign(this, { spec, onChange });
  }

  read(keys) {
    return read(this.spec, keys);
  }

  put(keys, value) {
    write(this.spec, keys, value);
    this.onChange(false);
  }

  /** Write a value after which other fields apply. */
  set(keys, value) {
    write(this.spec, keys, value);
    this.onChange(true);
  }

  /** With `option.shapesForm`, other fields depend on it. With `option.prunes`, it leaves no empty object. */
  field(keys, option) {
    return fieldFor(keys, option, this.read(keys), (value) => {
      const parent = keys.slice(0, -1);
      write(this.spec, keys, value);
      if (option.prunes && !Object.keys(this.read(parent)).length) write(this.spec, parent, undefined);
      this.onChange(Boolean(option.shapesForm));
    });
  }

  fields(keys, options) {
    return Object.entries(options).map(([name, option]) => this.field([...keys, name], option));
  }

  /** Fields that few people need. Those that are empty wait behind a button. */
  rareFields(keys, options) {
    const isGiven = ([name]) => this.read([...keys, name]) !== undefined;
    const given = Object.entries(options).filter(isGiven);
    const empty = Object.entries(options).filter((entry) => !isGiven(entry));
    const reveal = ({ target }) => {
      const fields = this.fields(keys, Object.fromEntries(empty));
      target.replaceWith(...fields);
      fields[0].querySelector("[data-field]").focus();
    };
    const more = empty.length > 0 && button("More", reveal);
    return [...this.fields(keys, Object.fromEntries(given)), more];
  }

  /** Those of a catalogue entry's options that fit in one control. */
  simpleFields(keys, options = {}) {
    const simple = Object.entries(options).filter(([, { type }]) => SIMPLE_TYPES.includes(type));
    return this.fields(keys, Object.fromEntries(simple));
  }

  /** A part of the spec that may be left out. It starts as `fresh`, and `content` gives its fields. */
  section(keys, { label, description, fresh }, content) {
    const value = this.read(keys);
    const onchange = ({ target }) => {
      const earlier = switchedOff.get(pathOf(keys));
      switchedOff.set(pathOf(keys), { spec: this.spec, value: this.read(keys) });
      const restored = earlier?.spec === this.spec ? earlier.value : undefined;
      this.set(keys, target.checked ? (restored ?? fresh) : undefined);
    };
    const box = element("input", { type: "checkbox", checked: value !== undefined, onchange });
    const [, faults, about] = bound(box, keys, description);
    return element(
      "fieldset",
      {},
      element("legend", {}, element("label.switch", {}, box, label)),
      about,
      faults,
      value !== undefined && element("div.grid", {}, content().flat(2)),
    );
  }

  /** A row for each entry of a list. `content` is given an entry's keys, and `fresh` is a new entry. */
  rows(keys, { noun, fresh }, content) {
    const entries = listIn(this.read(keys));
    const addId = `${pathOf(keys)}-add`;
    const row = (_, at) => {
      const remove = () => {
        this.set(keys, listIn(this.read(keys)).toSpliced(at, 1));
        byId(addId)?.focus();
      };
      return removableRow(`${noun} ${at + 1}`, content([...keys, at]), remove);
    };
    const add = () => {
      this.set(keys, [...listIn(this.read(keys)), fresh]);
      byId(addId).parentNode.previousSibling.querySelector("input, textarea")?.focus();
    };
    const hidden = entries.length - MOST_ROWS;
    return [
      ...entries.slice(0, MOST_ROWS).map(row),
      hidden > 0 && hint(`The spec has ${count(hidden, `more ${noun}`)}.`),
      element("div.wide", {}, button(`Add ${noun}`, add, { id: addId })),
    ];
  }
}

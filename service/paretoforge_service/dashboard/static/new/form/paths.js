// Reading and writing one part of a spec. `keys` lead to it, such as `["problem", "variables", 0, "lower"]`.

import { isObject } from "../json.js";

/** As in the API's errors. */
export const pathOf = (keys) =>
  keys
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .slice(1);

export function read(spec, keys) {
  let part = spec;
  for (const key of keys) {
    const holder = longhand(spec, keys, part);
    part = holder && Object.hasOwn(holder, key) ? holder[key] : undefined;
  }
  return part ?? undefined;
}

/** An undefined `value` removes a field, and empties an item of a list. */
export function write(spec, keys, value) {
  let part = spec;
  for (const [at, key] of keys.slice(0, -1).entries()) {
    const child = longhand(spec, keys, read(spec, keys.slice(0, at + 1)));
    if (typeof keys[at + 1] === "number") put(part, key, Array.isArray(child) ? child : []);
    else put(part, key, isObject(child) ? child : {});
    part = part[key];
  }
  if (value !== undefined) put(part, keys.at(-1), value);
  else if (Array.isArray(part)) part[keys.at(-1)] = [];
  else delete part[keys.at(-1)];
}

/** Keys may be a person's names, and assigning to `__proto__` would not make a field. */
function put(part, key, value) {
  Object.defineProperty(part, key, { value, writable: true, enumerable: true, configurable: true });
}

/** A string stands for an object with that `name` or, in a formula problem, that `formula`. */
function longhand(spec, [first, second], part) {
  if (typeof part !== "string") return part;
  const isFormula = first === "problem" && spec.problem.type === "formula" && second !== "variables";
  return isFormula ? { formula: part } : { name: part };
}

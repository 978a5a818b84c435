// Building elements. Text is only ever added as text, so a user's words cannot become markup.

export const byId = (id) => document.getElementById(id);

/** `element("a.button", {href}, "Open")`. Attributes and children that are null or false are left out. */
export function element(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.replace(/^on/, ""), value);
    else if (isPresent(value)) node.setAttribute(name, value === true ? "" : value);
  }
  if (classes.length) node.classList.add(...classes);
  node.append(...children.flat().filter(isPresent));
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(isPresent));
}

/** Like `fill`, but leaves equal content alone, so that polling keeps the focus and is not read aloud. */
export function refill(node, ...children) {
  const fresh = node.cloneNode(false);
  fill(fresh, ...children);
  if (!isSame(fresh, node)) node.replaceChildren(...fresh.childNodes);
}

/** A fold that a person has opened is no change of content. */
function isSame(fresh, node) {
  const folds = node.querySelectorAll("details");
  fresh.querySelectorAll("details").forEach((fold, at) => (fold.open = folds[at]?.open ?? fold.open));
  return fresh.isEqualNode(node);
}

/** Give a select these `[value, label]` options. Its value is kept, if it is still among them. */
export function setOptions(select, options) {
  const { value } = select;
  refill(
    select,
    options.map(([value, label]) => element("option", { value }, label ?? value)),
  );
  select.selectedIndex = Math.max(
    options.findIndex(([offered]) => String(offered) === value),
    0,
  );
}

/** `tone` is "info", "warning" or "bad". */
export function notice(tone, title, ...advice) {
  return element(`p.notice.${tone}`, {}, element("strong", {}, title), " ", ...advice);
}

export function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const isPresent = (value) => value !== null && value !== undefined && value !== false;

// What a page notes about this one visit, so that Back and a reload find it as it was left.

export const noted = (name) => history.state?.[name];

export function note(name, value) {
  history.replaceState({ ...history.state, [name]: value }, "");
}

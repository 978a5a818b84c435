// JSON values that outlast a reload and a visit to another page, until the tab closes or all is forgotten.

const prefixed = (name) => `paretoforge.${name}`;

// Each “Forget key” leaves a new mark for all tabs to see. What a tab holds counts only under the mark that
// it was kept under, so a tab that was asleep or on another site at the time loses it too.
const MARK = prefixed("forgotten");
const currentMark = () => localStorage.getItem(MARK) ?? "";
export const markAtLoad = currentMark();

if ((sessionStorage.getItem(MARK) ?? "") !== markAtLoad) {
  // Behind a proxy, other applications may share this storage.
  for (const name of Object.keys(sessionStorage)) {
    if (name.startsWith(prefixed(""))) sessionStorage.removeItem(name);
  }
  sessionStorage.setItem(MARK, markAtLoad);
}

export const recall = (name) => JSON.parse(sessionStorage.getItem(prefixed(name)));
export const discard = (name) => sessionStorage.removeItem(prefixed(name));

/** Says whether there was room. If not, the earlier value stays. */
export function keep(name, value) {
  try {
    sessionStorage.setItem(prefixed(name), JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Every tab is emptied as it next loads a page. */
export const forgetInAllTabs = () => localStorage.setItem(MARK, Math.random());
export const isForgotten = () => currentMark() !== markAtLoad;

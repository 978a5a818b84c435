// Where a person is in a list. The filters are in the address, and the rest goes with the visit.

import { byId } from "../shared/dom.js";
import { note, noted } from "../shared/visit.js";

const FILTERS = ["search", "status"];
const REST_MILLISECONDS = 150;
const rows = () => [...document.querySelectorAll(".listing tbody tr")];

export function restoreFilters() {
  const query = new URLSearchParams(location.search);
  for (const id of FILTERS) byId(id).value = query.get(id) ?? "";
  if (byId("status").selectedIndex < 0) byId("status").value = "";
}

export function noteFilters() {
  const url = new URL(location);
  url.search = new URLSearchParams(FILTERS.map((id) => [id, byId(id).value]).filter(([, value]) => value));
  if (url.href !== location.href) history.replaceState(history.state, "", url);
  byId("elsewhere").search = url.search;
}

/** Call this once the rows are there. The place is a row's, since newer records may have come above it. */
export function restoreScroll() {
  history.scrollRestoration = "manual";
  const { id, top, wasOpened, scrolled = 0 } = noted("row") ?? {};
  const row = rows().find(({ dataset }) => dataset.id === id);
  if (row) scrollBy(0, row.getBoundingClientRect().top - top);
  else scrollTo(0, scrolled);
  if (wasOpened) row?.querySelector("a").focus({ preventScroll: true });

  let timer;
  document.onscroll = () => {
    clearTimeout(timer);
    timer = setTimeout(noteRow, REST_MILLISECONDS);
  };
  document.onclick = ({ target }) => {
    clearTimeout(timer);
    noteRow(target.closest("a")?.closest("tr"));
  };
}

function noteRow(opened) {
  const row = opened ?? (scrollY > 0 ? rows().find((row) => row.getBoundingClientRect().top >= 0) : null);
  const top = row?.getBoundingClientRect().top;
  note("row", { id: row?.dataset.id, top, wasOpened: Boolean(opened), scrolled: scrollY });
}

// The rows of a list. They are changed in place, so that a refresh never takes the focus or a click away.

import { pageOf } from "../shared/api.js";
import { byId, element, refill } from "../shared/dom.js";
import { fold } from "../shared/folds.js";
import { ago } from "../shared/format.js";
import * as records from "../shared/records.js";
import { action } from "../shared/tasks.js";

/** Add and remove rows, so that there is one for each of `items`. */
export function placeRows(kind, items, onChange) {
  const body = byId(kind).querySelector("tbody");
  const ids = new Set(items.map(({ id }) => id));
  for (const row of [...body.rows]) if (!ids.has(row.dataset.id)) row.remove();
  items.forEach((record, place) => {
    if (body.rows[place]?.dataset.id !== record.id) {
      body.insertBefore(newRow(kind, record, onChange), body.rows[place] ?? null);
    }
  });
  while (body.rows.length > items.length) body.deleteRow(-1);
}

/** Bring the rows that are there up to date. */
export function updateRows(kind, items) {
  const byRecordId = new Map(items.map((record) => [record.id, record]));
  for (const row of byId(kind).querySelector("tbody").rows) {
    const record = byRecordId.get(row.dataset.id);
    if (!record) continue;
    const [, status, progress, , , submitted, actions] = row.cells;
    refill(status, records.badge(record));
    refill(progress, records.progressOf(record));
    refill(submitted, ago(record.created_at));
    actions.firstChild.hidden = records.hasEnded(record);
  }
}

function labelsCell(summary, entries) {
  if (entries.length <= records.MOST_LISTED) return element("td.labels", {}, summary);
  const lines = entries.map((entry) => element("div", {}, records.labelOf(entry)));
  return element("td.labels", {}, fold(summary, lines));
}

function newRow(kind, record, onChange) {
  const name = records.nameOf(record);
  const button = (label, task) => {
    const onclick = action(async () => {
      await task(kind, record);
      onChange();
    });
    return element("button", { "aria-label": `${label} ${name}`, onclick }, label);
  };
  return element(
    "tr",
    { "data-id": record.id },
    element("td", {}, element("a", { href: pageOf(kind, record.id) }, name)),
    element("td"),
    element("td"),
    labelsCell(records.problemsOf(record), records.problemsIn(record)),
    labelsCell(records.algorithmsOf(record), records.algorithmsIn(record)),
    element("td.optional", { title: new Date(record.created_at).toLocaleString() }),
    element(
      "td.actions",
      {},
      button("Cancel", records.confirmAndCancel),
      button("Delete", records.confirmAndDelete),
    ),
  );
}

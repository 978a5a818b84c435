// What a spreadsheet seems to hold, going by its first rows. The service does the real reading.

import { squeezed } from "../../shared/format.js";

const MOST_ROWS = 30;
const MOST_CHARACTERS = 20_000;
const DIAMETER = /diam|durchm|\b(d|dn|dia|size|bore)\b|[ø⌀]/i;
export const PRICE = /cost|pri[cxj]|pre[ciz]|kost|co[uû]t|custo|rate|[$€£¥]/i;

const firstRows = ({ text }) =>
  text
    .slice(0, MOST_CHARACTERS)
    .split(/[\r\n]+/)
    .slice(0, MOST_ROWS);

export const seemsCatalog = (file) => firstRows(file).some((row) => DIAMETER.test(row) && PRICE.test(row));

export const seemsTariff = (file) =>
  [file.name, ...firstRows(file)].some((words) => /tarif|kwh|mwh/i.test(words) || isHourlyPrice(words));

const isHourlyPrice = (row) => /hour|time/i.test(row) && PRICE.test(row);

/** The share of `names` that head a column. Case, spacing and whatever is in brackets do not count. */
export function shareNamed(file, names) {
  const text = firstRows(file)
    .join("\n")
    .replace(/\[.*?\]|\(.*?\)/g, "");
  const cells = new Set([...text.split(/[,;\t|\n]/), ...text.split(/\s+/)].map(squeezed));
  const found = names.filter((name) => cells.has(squeezed(name)));
  return names.length ? found.length / names.length : 0;
}

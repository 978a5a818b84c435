// A spreadsheet of a day's prices. The API takes a tariff as numbers, so they are copied into the spec.

import { shortened } from "../../shared/format.js";
import { numberInCell } from "../form/lists.js";
import { PRICE } from "./headings.js";

const HOURS = 24;
const MOST_CHARACTERS = 20_000;
const SHAPE = "A tariff has 24 rows, each with a price per kWh, or with an hour and a price.";
/** Such as 7, 07:00 or 7:00-8:00. */
const HOUR = /^(\d\d?)(:00){0,2}(\s*[-–]\s*\d\d?(:\d\d){0,2})?$/;
const CURRENCY = /[$€£¥]/g;

const hasNumber = (cells) => cells.some((cell) => /^[$€£¥\s]*-?[.,]?\d[\d.,$€£¥\s]*$/.test(cell));

/** `{prices}`, for each hour from midnight, or `{fault}`. */
export function readTariff({ text }) {
  try {
    return { prices: pricesIn(text) };
  } catch (error) {
    return { fault: error.message };
  }
}

/** Whether the spec has the prices that are in the file. */
export function isTariffOf(file, spec) {
  const prices = spec.problem?.tariff?.prices;
  return Array.isArray(prices) && JSON.stringify(prices) === JSON.stringify(readTariff(file).prices);
}

function pricesIn(text) {
  if (text.length > MOST_CHARACTERS) throw new Error(`${SHAPE} This has far more.`);
  const rows = rowsIn(text);
  const first = rows.findIndex(({ cells }) => hasNumber(cells));
  const body = first < 0 ? [] : rows.slice(first);
  if (body.length !== HOURS) throw new Error(`${SHAPE} This has ${body.length}.`);
  const headings = rows[first - 1]?.cells ?? [];
  const column = priceColumn(headings, Math.max(...body.map(({ cells }) => cells.length)));
  if (/MWh/i.test(headings[column] ?? "")) throw new Error("Its prices are per MWh. Divide them by 1,000.");
  const prices = body.map((row) => priceIn(row, column));
  if (column === 0) return prices;
  const hours = hoursIn(body);
  return hours.map((_, hour) => prices[hours.indexOf(hour)]);
}

/** Those that are not empty, each as `{number, cells}`. */
function rowsIn(text) {
  const lines = text.split(/\r\n|\r|\n/);
  const isOneColumn = lines.filter((line) => /^\s*0,\d+\s*$/.test(line)).length > 1;
  const separator = ["\t", ";"].find((mark) => text.includes(mark)) ?? (isOneColumn ? ";" : ",");
  const outsideQuotes = new RegExp(`${separator}(?=(?:[^"]*"[^"]*")*[^"]*$)`);
  const cellsOf = (line) => {
    const cells = line.split(outsideQuotes).map((cell) => cell.replaceAll('"', "").trim());
    return cells.slice(0, cells.findLastIndex(Boolean) + 1);
  };
  const rows = lines.map((line, at) => ({ number: at + 1, cells: cellsOf(line) }));
  return rows.filter(({ cells }) => cells.length > 0);
}

function priceColumn(headings, width) {
  const named = [...headings.keys()].filter((at) => PRICE.test(headings[at]));
  if (named.length === 1 && headings.length === width) return named[0];
  if (width <= 2) return width - 1;
  throw new Error(`It has ${width} columns. Keep only the hours and the prices.`);
}

function priceIn({ number, cells }, column) {
  const cell = cells[column] ?? "";
  const price = numberInCell(cell.replace(CURRENCY, "").trim());
  if (typeof price === "number") return price;
  throw new Error(`Row ${number}: “${shortened(cell, 40)}” is not a clear price. Write it like 0.19.`);
}

/** Of each row, from 0. Hours that are numbered from 1 to 24 start with the one after midnight. */
function hoursIn(body) {
  const written = body.map(({ cells }) => Number(HOUR.exec(cells[0])?.[1]));
  const hours = written.includes(HOURS) ? written.map((hour) => hour - 1) : written;
  const wrong = hours.findIndex((hour, at) => !(hour >= 0 && hour < HOURS) || hours.indexOf(hour) !== at);
  if (wrong < 0) return hours;
  throw new Error(`Row ${body[wrong].number}: The first column must have each hour from 0 to 23 once.`);
}

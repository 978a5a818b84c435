// Numbers, lists and pairs as a person types or pastes them. What is not a number stays text.

/** Stands for null in a pair. */
const NONE = "none";
/** Stands for an empty cell among pasted numbers, so that the later ones do not move up. */
const BLANK = "blank";

/** How each type of list is read. */
export const LISTS = {
  ids: (text) => text.match(/"[^"]+"|[^\s,;]+/g)?.map((id) => id.replaceAll('"', "")) ?? [],
  labels: (text) => text.split(/[,\n\t]/).map((label) => label.trim()),
  numbers: numbersIn,
};

export function numberOrText(text) {
  return text !== "" && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
}

/** A spreadsheet may have decimal commas. One that could also mark thousands stays text. */
export function numberInCell(cell) {
  const hasDecimalComma = /^-?\d+,\d+$/.test(cell) && !/^-?[1-9]\d{0,2},\d{3}$/.test(cell);
  return numberOrText(hasDecimalComma ? cell.replace(",", ".") : cell);
}

function numbersIn(text) {
  const cells = text
    .trim()
    .replace(/\t(?=\t)/g, `\t${BLANK}`)
    .split(/,?[\s;]+/);
  if (cells.length === 1) return cells[0].split(",").map(numberOrText);
  return cells.map((cell) => numberInCell(cell.replace(/,$/, "")));
}

/** An ID and a number on each line. An ID that is given twice gets both, which the service refuses. */
export function pairsIn(text) {
  const pairs = new Map();
  const lines = text.split("\n").map((line) => line.trim());
  for (const line of lines.filter(Boolean)) {
    const [, id = line, cell = ""] = /^(.+?)[\s,;:=]+(\S+)$/.exec(line) ?? [];
    const value = cell.toLowerCase() === NONE ? null : numberInCell(cell);
    pairs.set(id, pairs.has(id) ? `${pairs.get(id) ?? NONE} and ${cell}` : value);
  }
  return Object.fromEntries(pairs);
}

export function pairsAsText(pairs) {
  return Object.entries(pairs)
    .map(([id, value]) => `${id} ${value ?? NONE}`)
    .join("\n");
}

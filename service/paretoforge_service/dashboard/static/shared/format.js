// Numbers, times and names as people read them.

const MISSING = "–";
const grouped = new Intl.NumberFormat("en", { maximumFractionDigits: 20 });
const relative = new Intl.RelativeTimeFormat("en", { numeric: "auto" });
const UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** Rounded to `digits` significant digits, but never within its whole part. */
export function number(value, digits = 5) {
  if (!Number.isFinite(value)) return MISSING;
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size >= 1e10 || size < 1e-4) return Number(value.toPrecision(digits)).toExponential();
  return grouped.format(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

/** Any JSON value, on one line. */
export function text(value) {
  if (value === null || typeof value === "number") return number(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (Array.isArray(value)) return value.map(text).join("; ");
  if (typeof value !== "object") return value;
  return Object.entries(value)
    .map(([key, part]) => `${words(key)}: ${text(part)}`)
    .join("; ");
}

export const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
export const words = (name) => name.replaceAll("_", " ");
export const title = (name) => name[0].toUpperCase() + words(name.slice(1));
/** Names ignore case and punctuation. */
export const squeezed = (name) =>
  String(name)
    .toLowerCase()
    .replace(/[^\p{Letter}\p{Number}]/gu, "");
export const shortened = (line, most) => (line.length > most ? `${line.slice(0, most - 1)}…` : line);
export const sensed = ({ name, sense }) => `${shortened(name, 40)} (${sense === "maximize" ? "max" : "min"})`;

export function ago(time) {
  const seconds = (Date.now() - Date.parse(time)) / 1000;
  const [unit, size] = UNITS.find(([, size]) => seconds >= size) ?? [];
  return unit ? relative.format(-Math.floor(seconds / size), unit) : "just now";
}

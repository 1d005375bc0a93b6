import { formatValue, refuse } from "./errors.js";

export const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d*,\d+(?:e[+-]?\d+)?$/i;
const COMMA_OR_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const THOUSANDS = {
  ".": /^[+-]?[1-9]\d{0,2}([,_ '’])\d{3}(?:\1\d{3})*(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(?:[. '’]\d{3})+(?:,\d*)?$/,
};
const NOT_FINITE = /^[+-]?\.?(?:nan|inf|infinity|∞)$/i;

/** The mark before the decimals, where the rest of a file has shown it. */
export type DecimalMark = "." | ",";

/** A decimal in the form that `Number` reads, or undefined if the text is none or could be two different ones. */
export function plainDecimal(typed: string, mark?: DecimalMark): string | undefined {
  if (mark !== "," && DECIMAL.test(typed)) return typed;
  const text = typed
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[“”„]/g, "")
    .replace(/[−–]/g, "-")
    .replace(/\s/g, " ")
    .trim();
  if (mark === "," && THOUSANDS[mark].test(text)) return text.replace(/[. '’]/g, "").replace(",", ".");
  if (DECIMAL.test(text)) return text;
  if (mark === undefined && COMMA_OR_THOUSANDS.test(text)) return undefined;
  if (mark === "," && DECIMAL_COMMA.test(text)) return text.replace(",", ".");
  if (THOUSANDS["."].test(text)) return text.replace(/[,_ '’]/g, "");
  if (DECIMAL_COMMA.test(text)) return text.replace(",", ".");
  return THOUSANDS[","].test(text) ? plainDecimal(text, ",") : undefined;
}

/** The number that a text spells: a decimal with a point or a comma, a fraction or a percentage. It may be NaN. */
export function parseNumber(text: string, mark?: DecimalMark): number | undefined {
  if (mark !== "," && DECIMAL.test(text)) return Number(text);
  const trimmed = text.trim();
  if (NOT_FINITE.test(trimmed)) return /nan/i.test(trimmed) ? Number.NaN : Number.POSITIVE_INFINITY;
  const parts = (trimmed.endsWith("%") ? [trimmed.slice(0, -1), "100"] : trimmed.split("/", 3)).map((part) =>
    plainDecimal(part, mark),
  );
  if (parts.length > 2 || parts.includes(undefined)) return undefined;
  return Number(parts[0]) / Number(parts[1] ?? 1);
}

/** A finite number, from a number or its text. Anything else is refused with its own cause. */
export function readNumber(value: unknown, path: string, mark?: DecimalMark): number {
  const number = typeof value === "string" ? parseNumber(value, mark) : value;
  if (typeof number === "number" && Number.isFinite(number)) return number + 0;
  if (Number.isNaN(number)) {
    refuse(path, "this is NaN, not a number", "Look for a 0/0 or a missing value where it was computed.");
  }
  if (typeof number === "number") refuse(path, "this is infinite", "Give a finite number.");
  const text = typeof value === "string" ? value.trim() : undefined;
  if (text === "" || value === null || value === undefined) {
    refuse(path, "this is empty, where a number is needed", "Fill it in; write 0 for zero.");
  }
  if (text !== undefined && COMMA_OR_THOUSANDS.test(text)) {
    const readings = `${text.replace(",", ".")} or ${text.replace(",", "")}`;
    refuse(path, `"${text}" is ambiguous: its comma may mark decimals or thousands`, `Write ${readings}.`);
  }
  const fix = Array.isArray(value)
    ? "Give one number. To try several, list them under sweep."
    : "Write a decimal such as 0.25 or 1e-3, or a fraction such as 20/3.";
  return refuse(path, `${formatValue(value)} is not a number`, fix);
}

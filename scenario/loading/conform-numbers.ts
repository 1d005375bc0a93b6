import { formatCount, formatValue, placing, refuse, ScenarioError } from "../errors.js";
import type { Rows } from "../fields.js";
import type { Doubt } from "../files/literals.js";
import type { Rank } from "../files/matrices/matrix.js";
import { parseMatrix } from "../files/matrices/text.js";
import { LIMITS, pastLimit } from "../limits.js";
import { readNumber } from "../number-text.js";
import { isSection } from "./paths.js";

/** YAML cuts MATLAB text without quotes at its commas: `[1, 0; 0, 1]` comes as the list 1, "0; 0", 1. */
function asMatlabText(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (!Array.isArray(value) || value.some((entry) => typeof entry === "object")) return undefined;
  const holdsSeveral = (entry: unknown): boolean => typeof entry === "string" && /;|[\d.]\s+[-+\d.]/.test(entry);
  return value.some(holdsSeveral) ? `[${value.join(", ")}]` : undefined;
}

function rowsOfText(text: string, rank: Rank, path: string, note?: Doubt): Rows {
  const place = ({ path: cell }: { path?: string }) => ({
    path: path + (rank === 2 && cell ? cell : ""),
    line: undefined,
  });
  const { rows, doubt } = placing(place, () => parseMatrix(text, rank));
  if (doubt) note?.({ path, problem: doubt.problem, fix: doubt.fix });
  return rows;
}

function readEntries(entries: readonly unknown[], path: string): number[] {
  return entries.map((entry, i) =>
    Number.isFinite(entry) ? (entry as number) + 0 : readNumber(entry, `${path}[${i}]`),
  );
}

function withinLimit<Entry>(vector: Entry[], path: string): Entry[] {
  if (vector.length > LIMITS.phases) throw new ScenarioError({ path, ...pastLimit("phases", "Shorten the list.") });
  return vector;
}

/** A row or a column as a vector. */
export function vectorOfRows(rows: Rows, path: string): number[] {
  if (rows.length <= 1 || rows.every((row) => row.length === 1)) return withinLimit(rows.flat(), path);
  return refuse(
    path,
    `this is a matrix of ${rows.length} rows, where a vector is needed`,
    "Give one row or one column.",
  );
}

export function conformVector(value: unknown, path: string, note?: Doubt): number[] {
  if (Array.isArray(value)) withinLimit(value, path);
  const text = asMatlabText(value);
  if (text !== undefined) return vectorOfRows(rowsOfText(text, 1, path, note), path);
  if (!Array.isArray(value)) return [readNumber(value, path)];
  return value.every(Array.isArray) ? vectorOfRows(conformRows(value, path, note), path) : readEntries(value, path);
}

function conformRows(rows: readonly unknown[], path: string, note?: Doubt): Rows {
  return rows.map((row, i) => {
    const text = asMatlabText(row);
    if (text !== undefined) return conformVector(text, `${path}[${i}]`, note);
    if (Array.isArray(row)) return readEntries(row, `${path}[${i}]`);
    return refuse(`${path}[${i}]`, `${formatValue(row)} is not a row`, "Write each row as a list of numbers.");
  });
}

/** Several texts, each with several numbers in one row. */
export const listsTextRows = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 1 && value.every((row) => asMatlabText([row]) && !/;/.test(row));

/** Whether this is a list of matrices, and not the rows of one: it has three levels of brackets, files or MATLAB texts. */
export function listsMatrices(value: unknown): boolean {
  if (!Array.isArray(value)) return false;
  const holds = (entry: unknown, pattern: RegExp): boolean => typeof entry === "string" && pattern.test(entry);
  const isMatrix = (entry: unknown): boolean =>
    Array.isArray(entry) ? entry.some((row) => Array.isArray(row) || holds(row, /;/)) : isSection(entry);
  if (value.some(isMatrix)) return true;
  if (value.length < 2) return false;
  const areRows = listsTextRows(value) && !value.some((entry) => holds(entry, /\S\s*\n\s*\S/));
  return !areRows && value.every((entry) => holds(entry, /^\s*\[|[;\n]/));
}

export function conformMatrix(value: unknown, path: string, note?: Doubt): Rows {
  const isListOfTextRows = listsTextRows(value);
  const text = isListOfTextRows ? undefined : asMatlabText(value);
  if (text !== undefined) return rowsOfText(text, 2, path, note);
  if (!Array.isArray(value)) return [[readNumber(value, path)]];
  if (value.length === 0 || value[0]?.length === 0) refuse(path, "this matrix is empty", "Give at least one row.");
  const rows =
    isListOfTextRows || value.some(Array.isArray) ? conformRows(value, path, note) : [readEntries(value, path)];
  if (Math.max(rows.length, rows[0].length) > LIMITS.matrixOrder) {
    throw new ScenarioError({ path, ...pastLimit("matrixOrder", "Use fewer phases.") });
  }
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged < 0) return rows;
  const problem = `this row has ${formatCount(rows[ragged].length, "entry", "entries")}, but the first has ${rows[0].length}`;
  return refuse(`${path}[${ragged}]`, problem, "Give every row the same length, and write decimals with a point.");
}

import type { TraceArrivals } from "../arrivals.js";
import { formatCount, formatValue, ScenarioError } from "../errors.js";
import { fold, formatList, suggestName } from "../names.js";
import type { DecimalMark } from "../number-text.js";
import {
  type Delimiter,
  detectDelimiter,
  detectMark,
  filledWidth,
  isComment,
  isValue,
  isWord,
  type Line,
  mayBeCommaDecimals,
  mostCommon,
  type Row,
  splitRows,
} from "./table.js";

/** How to read a trace, as its first lines show. */
export interface Layout {
  delimiter: Delimiter;
  /** The line of the first row of data. */
  start: number;
  /** From 0. Undefined if the file is one row, whose cells are the values. */
  column?: number;
  /** The cells of a row. */
  width: number;
  mark?: DecimalMark;
}

const COUNT_HEADER = /^(?:n|counts?|packets?|arrivals?|requests?)$/i;
const TIME_HEADER = /^(?:t|ts|seconds|(?:arrival|date)?[ _]?time(?:[ _]?stamp)?s?)$/i;

/** The columns that hold values in most of the rows. */
function valueColumns(rows: readonly Row[]): number[] {
  const sample = rows.filter(({ cells }) => cells.some(isValue)).slice(-40);
  const columns = Array.from({ length: mostCommon(sample.map(filledWidth)) }, (_, column) => column);
  return columns.filter(
    (column) => 2 * sample.filter(({ cells }) => isValue(cells[column] ?? "")).length >= sample.length,
  );
}

/** Whether a row, though it holds a number, stands above the data: a title, or the header that pandas gives a series. */
function isPreamble(row: Row, next: Row | undefined, width: number): boolean {
  if (next === undefined) return false;
  if (row.line === 1 && row.cells.join() === ",0") return next.cells[0] !== "";
  const isAboveHeader = next.line > row.line + 1 && !next.cells.some(isValue);
  return row.cells.some(isWord) && (row.cells.length < width || isAboveHeader);
}

function firstDataRow(rows: readonly Row[], columns: readonly number[]): number {
  const width = mostCommon(rows.slice(-40).map(filledWidth));
  return rows.findIndex(
    (row, i) => columns.some((column) => isValue(row.cells[column] ?? "")) && !isPreamble(row, rows[i + 1], width),
  );
}

function namedColumn(name: string, header: Row | undefined): number {
  const names = header?.cells ?? [];
  const matching = (same: (cell: string) => boolean): number[] => names.flatMap((cell, i) => (same(cell) ? [i] : []));
  const exact = matching((cell) => cell === name);
  const found = exact.length > 0 ? exact : matching((cell) => fold(cell) === fold(name));
  if (found.length === 1) return found[0];
  if (found.length === 0 && /^[1-9]\d*$/.test(name)) return Number(name) - 1;
  const byNumber = "Give the column's number, from 1.";
  const problem = `${found.length > 1 ? "several columns are" : "no column is"} named ${formatValue(name)}${header ? "" : ": the file has no header"}`;
  const fix = header && found.length === 0 ? suggestName(name, names.filter(Boolean).slice(0, 30)) : byNumber;
  throw new ScenarioError({ line: header?.line, path: "arrivals.column", problem, fix });
}

function unnamedColumn(
  columns: number[],
  header: Row | undefined,
  first: Row,
  timed: boolean,
  warn: (problem: string) => void,
): number {
  const likely = (header?.cells ?? []).flatMap((cell, column) =>
    (timed ? TIME_HEADER : COUNT_HEADER).test(cell) ? [column] : [],
  );
  if (columns.length === 1 && (likely.length !== 1 || likely[0] === columns[0] || first.cells.length === 1))
    return columns[0];
  if (header && likely.length === 1) {
    warn(`the column ${formatValue(header.cells[likely[0]])} is read; set arrivals.column to choose another`);
    return likely[0];
  }
  const choices = columns
    .slice(0, 10)
    .map((column) => (header?.cells[column] ? formatValue(header.cells[column]) : `${column + 1}`));
  const commas = !header && columns.length === 2 && timed ? " If the commas are decimal, add a header line." : "";
  const problem = `this trace is ambiguous: it has ${formatCount(columns.length, "column")} of numbers`;
  throw new ScenarioError({
    line: first.line,
    problem,
    fix: `Set arrivals.column to ${formatList(choices)}.${commas}`,
  });
}

/** Rows such as `0,25` are one column with decimal commas if a header of one name stands above them. */
function delimiterOf(lines: readonly Line[], { column, slotLength }: TraceArrivals): Delimiter {
  const delimiter = detectDelimiter(lines);
  if (delimiter !== "," || slotLength === undefined) return delimiter;
  const texts = lines.map(({ text }) => text.trim()).filter((text) => !isComment(text));
  const start = texts.findIndex(isValue);
  const isOneName = start > 0 && !texts[start - 1].includes(",") && typeof column !== "number";
  return isOneName && mayBeCommaDecimals(texts.slice(start)) ? "" : delimiter;
}

/** numpy writes its header as a comment. */
function commentedHeader(lines: readonly Line[], start: number, delimiter: Delimiter): Row | undefined {
  const above = lines.findLast(({ line }) => line < start);
  if (!above || !/^\s*[#%]+\s*[^\s#%]/.test(above.text)) return undefined;
  return splitRows([{ ...above, text: above.text.replace(/^\s*[#%]+/, "") }], delimiter)[0];
}

/** Finds the layout from a trace's first lines that are not blank. Undefined if they hold no data. */
export function findLayout(
  lines: readonly Line[],
  arrivals: TraceArrivals,
  warn: (problem: string) => void,
): Layout | undefined {
  const delimiter = delimiterOf(lines, arrivals);
  const rows = splitRows(
    lines.filter(({ text }) => !isComment(text)),
    delimiter,
  );
  const columns = valueColumns(rows);
  const first = columns.length === 0 ? -1 : firstDataRow(rows, columns);
  if (first < 0) return undefined;
  const [data, start] = [rows.slice(first), rows[first].line];
  const { column: typed, slotLength } = arrivals;
  const above = [commentedHeader(lines, start, delimiter) ?? [], rows.slice(0, first)].flat();
  const names = (cell: string): boolean =>
    typeof typed === "string" ? fold(cell) === fold(typed) : (slotLength ? TIME_HEADER : COUNT_HEADER).test(cell);
  // A row of units may stand between the header and the data.
  const header =
    above.findLast(({ cells }) => cells.some(names) && cells.length >= filledWidth(data[0])) ?? above.at(-1);
  const last = rows[first - 1];
  if (last?.line === start - 1 && last.cells.some((cell) => /^\d|\s[\d.]+$/.test(cell) && isWord(cell))) {
    warn(`line ${last.line} is taken for a header, not for data`);
  }
  let column: number | undefined;
  if (typed !== undefined) column = typeof typed === "number" ? typed - 1 : namedColumn(typed, header);
  else if (data.length > 1 || header || columns.length < 3) {
    column = unnamedColumn(columns, header, data[0], slotLength !== undefined, warn);
  }
  const width = header && header.cells.length > 1 && columns.length > 1 ? header.cells.length : data[0].cells.length;
  const mark = detectMark(data.flatMap(({ cells }) => (column === undefined ? cells : (cells[column] ?? ""))));
  return { delimiter, start, column, width, mark };
}

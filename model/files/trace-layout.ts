import type { TraceArrivals } from "../arrivals.js";
import { formatCount, formatValue, ScenarioError } from "../errors.js";
import { fold, formatList, suggestName } from "../names.js";
import type { DecimalMark } from "../number-text.js";
import {
  type Delimiter,
  detectDelimiter,
  detectMark,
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

const filledWidth = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;

/** The columns that hold values in most of the rows. */
function valueColumns(rows: readonly Row[]): number[] {
  const sample = rows.filter(({ cells }) => cells.some(isValue)).slice(-40);
  const columns = Array.from({ length: mostCommon(sample.map(filledWidth)) }, (_, column) => column);
  return columns.filter(
    (column) => 2 * sample.filter(({ cells }) => isValue(cells[column] ?? "")).length >= sample.length,
  );
}

/** The first row of data. A title may hold a number too, but then a header follows it, or it is of another width. */
function firstDataRow(rows: readonly Row[], columns: readonly number[]): number {
  const width = filledWidth(rows[rows.length - 1]);
  return rows.findIndex((row, i) => {
    const cells = columns.map((column) => row.cells[column] ?? "");
    const next = rows[i + 1];
    if (!cells.some(isValue)) return false;
    if (next === undefined) return true;
    const isPandasHeader = i === 0 && row.cells.join() === ",0" && next.cells[0] !== "";
    const isApart = next.line > row.line + 1 && next.cells.every((cell) => !isValue(cell));
    const isTitle = row.cells.some(isWord) && (filledWidth(row) !== width || isApart || isWord(cells[0]));
    return !isPandasHeader && !isTitle;
  });
}

function namedColumn(name: string, header: Row | undefined): number {
  const names = header?.cells ?? [];
  const matching = (same: (cell: string) => boolean): number[] => names.flatMap((cell, i) => (same(cell) ? [i] : []));
  const exact = matching((cell) => cell === name);
  const found = exact.length > 0 ? exact : matching((cell) => fold(cell).normalize() === fold(name).normalize());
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
  if (columns.length === 1) return columns[0];
  const likely = columns.filter((column) => (timed ? TIME_HEADER : COUNT_HEADER).test(header?.cells[column] ?? ""));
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
  const header = rows[first - 1] ?? commentedHeader(lines, start, delimiter);
  const { column: typed, slotLength } = arrivals;
  let column: number | undefined;
  if (typed !== undefined) column = typeof typed === "number" ? typed - 1 : namedColumn(typed, header);
  else if (data.length > 1 || header || columns.length < 3) {
    column = unnamedColumn(columns, header, data[0], slotLength !== undefined, warn);
  }
  const width = Math.max(header?.cells.length ?? 0, data[0].cells.length);
  const isHeader = header !== undefined && header === rows[first - 1] && header.cells.length > 1;
  const mark = detectMark(data.flatMap(({ cells }) => (column === undefined ? cells : (cells[column] ?? ""))));
  return { delimiter, start, column, width: isHeader ? header.cells.length : width, mark };
}

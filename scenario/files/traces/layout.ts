// Tells the titles, the header and the units of a table from its data.
import { refuse } from "../../errors.js";
import { fold } from "../../names.js";
import type { Cells } from "../containers/index.js";
import { filledWidth, isValue, isWord, mostCommon, type Row } from "../table.js";
import { isDatum, isLikelyName, valueColumns } from "./columns.js";
import { inBatches, type Request, SAMPLE_SIZE, type TraceTable, takeHead } from "./source.js";
import { timestampShape } from "./timestamps.js";

/** A line of text that starts with a comment sign. It may still be the header, as numpy and Zeek write it. */
export interface GridRow extends Row {
  isComment?: boolean;
}

const UNIT = /^(?:|[-=_:+—–#]+|[([].*[)\]]|[nuµμm]?s|sec\w*|min|h|packets|pkts|bytes|bits?|dBm?|UTC|<\w+>)$/i;

const isUnits = ({ cells }: Row): boolean => cells.every((cell) => UNIT.test(cell));

/** What a line such as `samples,500` may state about the data below it. */
const PROPERTY = /^(?:n|samples|rows|lines|length|size|count|total|slots|packets|points|seed|run|rate|version):?$/i;

const NO_VALUE = /^(?:[-–—?.]|n\.a\.|missing|unknown)$/i;

/** pandas numbers the columns that have no names, above an index that has none. */
const isNumbering = ({ cells, line }: Row): boolean =>
  line === 1 && cells.length > 1 && cells.every((cell, i) => cell === (i === 0 ? "" : String(i - 1)));

const isLabel = (cell = ""): boolean => isWord(cell) && !isDatum(cell);

/** Whether a row, though it holds a number, stands above the data. */
function isPreamble(row: Row, next: Row | undefined, width: number, columns: readonly number[]): boolean {
  if (next === undefined) return false;
  if (isNumbering(row)) return next.cells[0] !== "";
  const standsApart =
    next.line > row.line + 1 && (!next.cells.some(isDatum) || columns.some((column) => isLabel(row.cells[column])));
  return row.cells.some(isLabel) && (row.cells.length < width || standsApart);
}

/** Whether a row has a label that the data have in the same column. */
const sharesLabel = ({ cells }: Row, data: readonly Row[]): boolean =>
  cells.some((cell, column) => !UNIT.test(cell) && data.some((other) => other.cells[column] === cell));

/** Whether a row is one of the data, though it is short or lacks its values. */
function resemblesData(row: Row, data: readonly Row[], columns: readonly number[]): boolean {
  const values = columns.map((column) => row.cells[column] ?? "");
  if (isUnits(row) && filledWidth(row) > 1) return false;
  if (isNumbering(row) || values.some((cell) => cell && !isDatum(cell) && !NO_VALUE.test(cell))) return false;
  return isDatum(row.cells[0]) || NO_VALUE.test(row.cells[0]) || sharesLabel(row, data);
}

function isSought(cell: string, request: Request): boolean {
  return typeof request.column === "string" ? fold(cell) === fold(request.column) : isLikelyName(cell, request);
}

/**
 * How many rows at the top are titles or a header, though they are as wide as the data and hold numbers. Such are
 * `samples,500` above a header, and pandas' header `time,0` above rising times.
 */
function countTitles(rows: readonly Row[], columns: readonly number[], request: Request): number {
  const wordedColumn = ({ cells }: Row): number | undefined => columns.find((column) => isLabel(cells[column]));
  const isNames = ({ cells }: Row): boolean => !cells.some(isDatum) && columns.every((one) => isLabel(cells[one]));
  const header = rows.findIndex(isNames);
  if (header >= 0) {
    const isSure = rows[header].cells.some((cell) => isSought(cell, request));
    const isTitle = (row: Row): boolean =>
      wordedColumn(row) !== undefined ||
      (isSure && isLabel(row.cells[0]) && !rows.slice(header).some(({ cells }) => cells[0] === row.cells[0]));
    return rows.slice(0, header).every(isTitle) ? header : 0;
  }
  const column = wordedColumn(rows[0]);
  if (column === undefined || column + 1 === request.column || /\d/.test(rows[0].cells[column])) return 0;
  if (!rows[0].cells.some(isDatum)) return 0;
  const below = rows.slice(1).map(({ cells }) => cells[column] ?? "");
  const isAxis = (cell: string, i: number): boolean =>
    timestampShape(cell) !== undefined || Number(cell) > (i === 0 ? -Infinity : Number(below[i - 1]));
  return below.length > 2 && below.every(isAxis) ? 1 : 0;
}

/** Whether the first row of a table with no header has a word, unlike those below it. */
function mayBeTitle([first, ...below]: readonly Row[], columns: readonly number[]): boolean {
  const isOdd = (cell: string, column: number): boolean =>
    (PROPERTY.test(cell) || (isLabel(cell) && columns.includes(column))) &&
    !below.some(({ cells }) => cells[column] === cell);
  return below.length > 0 && first.cells.some(isOdd);
}

/** pandas writes the header `0` above a column that has no name. As a time, it would lie far before the others. */
function mayBeZeroHeader([first, ...below]: readonly Row[]): boolean {
  if (first.line !== 1 || first.cells.join() !== "0" || below.length < 3) return false;
  const times = below.map(({ cells }) => Number(cells[0]));
  const longestGap = Math.max(...times.slice(1).map((time, i) => time - times[i]));
  return longestGap > 0 && times[0] > 10 * longestGap;
}

function firstDataRow(rows: readonly Row[], columns: readonly number[], titles: number): number {
  const width = mostCommon(rows.slice(-40).map(filledWidth));
  let first = rows.findIndex(
    (row, i) =>
      i >= titles &&
      columns.some((column) => isDatum(row.cells[column] ?? "")) &&
      !isPreamble(row, rows[i + 1], width, columns),
  );
  const data = rows.slice(first).filter(({ cells }) => cells.some(isDatum));
  while (first > titles && resemblesData(rows[first - 1], data, columns)) first--;
  return first;
}

function findHeader(above: readonly GridRow[], width: number, request: Request): Row | undefined {
  const plain = above.filter(({ isComment }) => !isComment);
  const comments = above.filter((row, i) => row.isComment && (i === above.length - 1 || row.cells.length === width));
  const candidates = [...comments, ...plain];
  const named = candidates.findLast(
    ({ cells }) => cells.some((cell) => isSought(cell, request)) && cells.length >= width,
  );
  return named ?? plain.findLast((row) => !isUnits(row) && plain.length > 1) ?? candidates.at(-1);
}

/** Between the header and the first value: units and rules are ignored, and a row with a faulty value is data. */
function startBelow(header: Row | undefined, rows: readonly Row[], first: number, columns: readonly number[]): number {
  const data = rows.slice(first, first + 40).filter(({ cells }) => cells.some(isDatum));
  const lacksValue = (row: Row): boolean =>
    row.line > (header?.line ?? Infinity) &&
    !isUnits(row) &&
    (row.cells.some((cell) => isDatum(cell) || /\s[\d.]+$/.test(cell)) ||
      columns.every((column) => !row.cells[column]) ||
      sharesLabel(row, data));
  const found = rows.slice(0, first).findIndex(lacksValue);
  return found < 0 ? first : found;
}

/** Drops comments and repetitions of the header. `onGap` gets the first empty row after the line `above`. */
function dataFilter(
  header: Row | undefined,
  start: number,
  above: number,
  onGap?: (line: number) => void,
): (row: GridRow) => boolean {
  let [last, hasGap] = [above, false];
  const names = header?.cells ?? [];
  const canRepeat = !names.some(isValue) && names.length > 0;
  return ({ cells, line, isComment }) => {
    if (line < start) return false;
    if (line > last + 1 && !hasGap) {
      hasGap = true;
      onGap?.(last + 1);
    }
    last = line;
    return !isComment && !(canRepeat && cells[0] === names[0] && names.every((name, i) => name === cells[i]));
  };
}

/** The table in rows that may have titles, comments and a header. */
export function findTable(head: readonly GridRow[], rest: AsyncIterable<GridRow[]>, request: Request): TraceTable {
  const { isTimed, holds } = request;
  const sample = head.slice(0, SAMPLE_SIZE);
  const rows = sample.filter(({ isComment }) => !isComment);
  const columns = valueColumns(rows);
  const titles = columns.length === 0 ? 0 : countTitles(rows, columns, request);
  const firstValue = columns.length === 0 ? -1 : firstDataRow(rows, columns, titles);
  if (firstValue < 0)
    refuse("", "this trace is empty: it holds no numbers", "Give one count or one timestamp on each line.");
  const above = sample.filter(({ line }) => line < rows[firstValue].line);
  const header = findHeader(above, filledWidth(rows[firstValue]), request);
  const first = startBelow(
    above.find((row) => row === header && !row.isComment),
    rows,
    firstValue,
    columns,
  );
  const start = rows[first].line;
  const between = rows.slice(0, first).filter(({ line }) => line > (header?.line ?? Infinity));
  const units = between.find(isUnits);
  const last = rows[first - 1];
  const isOdd = between.includes(last)
    ? !isUnits(last)
    : last?.line === start - 1 &&
      last.cells.some((cell) => (isWord(cell) ? /^\d|\s[\d.]+$/.test(cell) : /\d:\d/.test(cell)));
  if (isOdd || (titles > 0 && titles === first)) request.warn(`line ${last.line} is read as a header, not as data`);
  if (first === 0 && mayBeTitle(rows, columns))
    request.warn("this row is read as data; if it is a title, put # before it", start);
  if (isTimed && holds !== "gaps" && mayBeZeroHeader(rows))
    request.warn("this 0 is read as a time, long before the others; if it is pandas' header, remove it", start);

  const onGap = (line: number): void =>
    request.warn(
      `empty rows are ignored; write 0 for ${isTimed ? "a first packet with no gap" : "a slot with no arrivals"}`,
      line,
    );
  const isOneColumn =
    rows[first].cells.filter(Boolean).length === 1 && (header?.cells.filter(Boolean).length ?? 1) <= 1;
  const isUnderName = last === header && header !== undefined && isLikelyName(header.cells[0], request);
  const mindsGaps = isOneColumn && (!isTimed || holds === "gaps");
  const isData = dataFilter(
    header,
    start,
    isUnderName ? (sample.findLast(({ line }) => line < start)?.line ?? start) : start,
    mindsGaps ? onGap : undefined,
  );
  async function* others(): AsyncGenerator<Row[]> {
    for await (const batch of rest) yield batch.filter(isData);
  }
  const data = head.filter(isData);
  const namesColumns = header !== undefined && filledWidth(header) >= columns.length;
  if (data.length > 1 || namesColumns || columns.length < 3 || request.column !== undefined)
    return { header, units, head: data, rest: others() };
  // One row is a list of the values. R prints [1] before it, and numpy brackets around it.
  const list = data[0].cells.map((cell) => cell.replace(/^\[1\]$|^\[|\]$/g, "")).filter(Boolean);
  const values = list.map((cell) => ({ cells: [cell], line: start }));
  return { head: values, rest: others() };
}

/** The table in a sheet or a variable. */
export async function cellTable({ rows, source }: Cells, request: Request): Promise<TraceTable> {
  const batches = inBatches(rows);
  return { ...findTable(await takeHead(batches), batches, request), mark: ".", origin: source };
}

// Tells the titles, the header and the units of a table from its data.
import { refuse } from "../../errors.js";
import { fold } from "../../names.js";
import { filledWidth, isValue, isWord, mostCommon, type Row } from "../table.js";
import { isDatum, isLikelyName, valueColumns } from "./columns.js";
import { type Request, SAMPLE_SIZE, type TraceTable } from "./source.js";

/** A line of text that starts with a comment sign. It may still be the header, as numpy and Zeek write it. */
export interface GridRow extends Row {
  isComment?: boolean;
}

const UNIT = /^(?:|[-=_:+—–#]+|[([].*[)\]]|[nuµμm]?s|sec\w*|min|h|packets|pkts|bytes|bits?|dBm?|UTC|<\w+>)$/i;

const NO_VALUE = /^(?:[-–—?.]|n\.a\.|missing|unknown)$/i;

/** pandas numbers the columns that have no names, above an index that has none. */
const isNumbering = ({ cells, line }: Row): boolean =>
  line === 1 && cells.length > 1 && cells.every((cell, i) => cell === (i === 0 ? "" : String(i - 1)));

/** Whether a row, though it holds a number, stands above the data. */
function isPreamble(row: Row, next: Row | undefined, width: number, columns: readonly number[]): boolean {
  if (next === undefined) return false;
  if (isNumbering(row)) return next.cells[0] !== "";
  const isLabel = (cell = ""): boolean => isWord(cell) && !isDatum(cell);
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
  if (isNumbering(row) || values.some((cell) => cell && !isDatum(cell) && !NO_VALUE.test(cell))) return false;
  return isDatum(row.cells[0]) || NO_VALUE.test(row.cells[0]) || sharesLabel(row, data);
}

function firstDataRow(rows: readonly Row[], columns: readonly number[]): number {
  const width = mostCommon(rows.slice(-40).map(filledWidth));
  let first = rows.findIndex(
    (row, i) =>
      columns.some((column) => isDatum(row.cells[column] ?? "")) && !isPreamble(row, rows[i + 1], width, columns),
  );
  const data = rows.slice(first).filter(({ cells }) => cells.some(isDatum));
  while (first > 0 && resemblesData(rows[first - 1], data, columns)) first--;
  return first;
}

function findHeader(above: readonly GridRow[], width: number, request: Request): Row | undefined {
  const { column } = request;
  const isSought = (cell: string): boolean =>
    typeof column === "string" ? fold(cell) === fold(column) : isLikelyName(cell, request);
  const plain = above.filter(({ isComment }) => !isComment);
  const comments = above.filter((row, i) => row.isComment && (i === above.length - 1 || row.cells.length === width));
  const candidates = [...comments, ...plain];
  const named = candidates.findLast(({ cells }) => cells.some(isSought) && cells.length >= width);
  const isUnits = ({ cells }: Row): boolean => cells.every((cell) => UNIT.test(cell));
  return named ?? plain.findLast((row) => !isUnits(row) && plain.length > 1) ?? candidates.at(-1);
}

/** Between the header and the first value: units and rules are passed over, and a row with a faulty value is data. */
function startBelow(header: Row | undefined, rows: readonly Row[], first: number, columns: readonly number[]): number {
  const data = rows.slice(first, first + 40).filter(({ cells }) => cells.some(isDatum));
  const lacksValue = (row: Row): boolean =>
    row.line > (header?.line ?? Infinity) &&
    !row.cells.every((cell) => UNIT.test(cell)) &&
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
  const firstValue = columns.length === 0 ? -1 : firstDataRow(rows, columns);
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
  const units = between.find(({ cells }) => cells.every((cell) => UNIT.test(cell)));
  const last = rows[first - 1];
  const isOdd = between.includes(last)
    ? !last.cells.every((cell) => UNIT.test(cell))
    : last?.line === start - 1 &&
      last.cells.some((cell) => (isWord(cell) ? /^\d|\s[\d.]+$/.test(cell) : /\d:\d/.test(cell)));
  if (isOdd) request.warn(`line ${last.line} is taken for a header, not for data`);

  const onGap = (line: number): void =>
    request.warn(
      `empty rows are passed over; write 0 for ${isTimed ? "a first packet with no gap" : "a slot with no arrivals"}`,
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
  if (data.length > 1 || header || columns.length < 3 || request.column !== undefined)
    return { header, units, head: data, rest: others() };
  // One row is a list of the values. R prints [1] before it, and numpy brackets around it.
  const list = data[0].cells.map((cell) => cell.replace(/^\[1\]$|^\[|\]$/g, "")).filter(Boolean);
  const values = list.map((cell) => ({ cells: [cell], line: start }));
  return { head: values, rest: others() };
}

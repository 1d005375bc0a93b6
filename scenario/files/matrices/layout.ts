// Where the entries of a table are, among its title, its header, its margins and the labels of its rows.
import { filledWidth, isValue, isWord, type Row } from "../table.js";
import { keysOf } from "./labels.js";
import type { Rank } from "./matrix.js";

export interface Layout {
  /** How many rows are above the entries. */
  top: number;
  /** How many columns are to their left. */
  left: number;
  /** Which of those has the labels of the rows. */
  labelColumn?: number;
  columnLabels?: string[];
}

const INDEX_HEADER = /^$|^(?:phase|state|from|index|row|i$)/i;

/** R labels rows `[1,]` and columns `[,1]`. */
const isLabel = (cell: string): boolean => isWord(cell) || cell.startsWith("[");

/** Whether cells count 0, 1, 2, … or 1, 2, 3, … */
const isNumbering = (cells: readonly string[]): boolean =>
  ["0", "1"].includes(cells[0]) && cells.every((cell, i) => cell === String(Number(cells[0]) + i));

/** The first column from `from` on in which any of the rows has something. */
const firstFilled = (rows: readonly Row[], from = 0): number =>
  Math.min(...rows.map(({ cells }) => cells.findIndex((cell, j) => j >= from && cell !== "")).filter((j) => j >= 0));

/** Whether a row of whole numbers has, in any order, those that the rows below it start with. */
function listsRows({ cells }: Row, below: readonly Row[]): boolean {
  if (below.length < 2) return false;
  const width = below[0].cells.length - 1;
  const hasCorner = cells.length === width + 1 && (cells[0] === "" || isLabel(cells[0]));
  const numbers = new Set(cells.slice(hasCorner ? 1 : 0));
  if (numbers.size !== width || cells.length > width + Number(hasCorner)) return false;
  return [...numbers].every((cell) => /^\d+$/.test(cell)) && below.every((row) => numbers.delete(row.cells[0]));
}

/** A row of numbers is a header only if it counts the columns, and could not be a row of probabilities. */
function isNumberedHeader([{ cells }, ...below]: readonly Row[]): boolean {
  if (below.length === 0 || cells.length === 0) return false;
  const labels = below.map((row) => row.cells[0]);
  if (cells[0] === "") return isNumbering(cells.slice(1)) && !labels.includes("");
  if (isLabel(cells[0])) return isNumbering(cells.slice(1)) && (Number(cells.at(-1)) > 1 || /[/\\]/.test(cells[0]));
  return isNumbering(cells) && (Number(cells.at(-1)) > 1 || below[0].cells.length === cells.length + 1);
}

const isAllValues = ({ cells }: Row): boolean =>
  cells.length > 0 && cells.every((cell) => isValue(cell) && !isLabel(cell));

/** Rows have labels if the last does, and none is all numbers. Else a word there is a mistake, and is reported as one. */
function hasRowLabels(rows: readonly Row[], last: readonly string[]): boolean {
  return last.length > 1 && isLabel(last[0]) && !rows.some((row) => isAllValues(row) && !isNumbering(row.cells));
}

function isData({ cells }: Row, width: number, labelled: boolean): boolean {
  const [first, ...rest] = cells;
  const restIsData = cells.length === width && rest.some(isValue) && !rest.some(isLabel);
  if (labelled) return restIsData;
  return (cells.some(isValue) && !isLabel(cells.find(Boolean) as string)) || (restIsData && /\d/.test(first));
}

/** A first column that counts the rows is an index if its header says so, or if it cannot hold probabilities. */
function hasIndexColumn(rows: readonly Row[], rank: Rank, header: readonly string[] = []): boolean {
  const width = rows[0].cells.length;
  const firsts = rows.map(({ cells }) => cells[0]);
  if (width < 2 || !isNumbering(firsts)) return false;
  if (rank === 2 ? Number(firsts.at(-1)) > 1 : width === 2 && rows.length > 2) return true;
  if (header.length === width) return INDEX_HEADER.test(header[0]) && !/\d/.test(header[0]);
  return header.length === width - 1 && (isNumbering(header) || header.length === rows.length);
}

/** Whether the row above the entries is one of them with a faulty cell, such as "about 0.9", and no title or header. */
function isFaultyRow(rows: readonly Row[], at: number, labelled: boolean): boolean {
  const { cells } = rows[at];
  const entries = cells.slice(labelled ? 1 : 0);
  if (cells.length !== rows[at + 1].cells.length || (labelled && !isLabel(cells[0]))) return false;
  if (isNumbering(cells.slice(1)) || listsRows(rows[at], rows.slice(at + 1))) return false;
  const hasDecimal = (cell: string): boolean => /\d[.,]\d/.test(cell);
  if (2 * entries.filter((cell) => isValue(cell) || hasDecimal(cell)).length < entries.length) return false;
  const header = rows[at - 1]?.cells ?? [];
  if (header.length >= Math.max(2, entries.length) && !header.some(isValue)) return true;
  // With it the matrix would be square.
  return entries.length > 1 && rows.length - at === entries.length && entries.some(hasDecimal);
}

/** Of the rows above the entries, the one that ends in most labels of rows, or else the lowest that is as wide as they. */
function headerOf(
  above: readonly Row[],
  width: number,
  left: number,
  rowLabels: readonly string[],
): string[] | undefined {
  const keys = new Set(keysOf(rowLabels));
  const score = (labels: readonly string[]): number => keysOf(labels).filter((key) => keys.has(key)).length;
  const headers = above
    .filter(({ cells }) => [width, width + left].includes(cells.length) || score(cells.slice(-width)) > 1)
    .map(({ cells }) => cells.slice(-width))
    .filter((labels) => labels.length === width && labels.every(Boolean));
  return headers.reverse().sort((one, other) => score(other) - score(one))[0];
}

/** From the first rows of a table, none of them empty. Undefined if they hold no number. */
export function layoutOf(head: readonly Row[], rank: Rank): Layout | undefined {
  const withValues = head.filter(({ cells }) => cells.some(isValue));
  if (withValues.length === 0) return undefined;
  const margin = firstFilled(withValues);
  const all = head.map((row) => ({ ...row, cells: row.cells.slice(margin, filledWidth(row)) }));
  const { cells: last } = all.findLast(({ cells }) => cells.some(isValue)) as Row;
  const labelled = hasRowLabels(all, last);
  const isEntries = (row: Row): boolean => row.cells.length > 0 && isData(row, last.length, labelled);
  let top = Math.max(0, all.findIndex(isEntries));
  const isNumbered = rank === 2 || all[top].cells.length > 1;
  if (isNumbered && (isNumberedHeader(all.slice(top)) || listsRows(all[top], all.slice(top + 1)))) top++;
  else if (top > 0 && isFaultyRow(all, top - 1, labelled)) top--;
  const [above, rows] = [all.slice(0, top), all.slice(top)];
  const hasLabels = labelled
    ? rows.every(({ cells: [first = ""] }) => isLabel(first) || !isValue(first))
    : hasIndexColumn(rows, rank, above.at(-1)?.cells) || (top > 0 && listsRows(above[top - 1], rows));
  const gap = hasLabels ? Math.min(firstFilled(rows, 1), last.length) : 0;
  const rowLabels = hasLabels ? rows.map(({ cells }) => cells[0] ?? "") : [];
  return {
    top,
    left: margin + gap,
    labelColumn: hasLabels ? margin : undefined,
    columnLabels: headerOf(above, last.length - gap, gap, rowLabels),
  };
}

import { isValue, isWord, type Row } from "./table.js";

const INDEX_HEADER = /^$|^(?:phase|state|from|index|row|i$)/i;

/** R labels rows `[1,]` and columns `[,1]`. */
const isLabel = (cell: string): boolean => isWord(cell) || cell.startsWith("[");

/** Whether cells count 0, 1, 2, … or 1, 2, 3, … */
const isNumbering = (cells: readonly string[]): boolean =>
  ["0", "1"].includes(cells[0]) && cells.every((cell, i) => cell === String(Number(cells[0]) + i));

/** Drops the empty cells that a spreadsheet pads its rows with, on either side. */
function withoutMargins(rows: readonly Row[]): Row[] {
  const filled = rows.filter(({ cells }) => cells.some(Boolean));
  const margin = filled.reduce(
    (least, { cells }) => Math.min(least, cells.findIndex(Boolean)),
    Number.POSITIVE_INFINITY,
  );
  return filled.map(({ cells, line }) => ({ cells: cells.slice(margin, cells.findLastIndex(Boolean) + 1), line }));
}

/** A row of numbers is a header only if it counts the columns, and could not be a row of probabilities. */
function isNumberedHeader([{ cells }, ...below]: readonly Row[]): boolean {
  if (below.length === 0) return false;
  const labels = below.map((row) => row.cells[0]);
  if (cells[0] === "") return isNumbering(cells.slice(1)) && !labels.includes("");
  if (isLabel(cells[0])) return isNumbering(cells.slice(1)) && (Number(cells.at(-1)) > 1 || /[/\\]/.test(cells[0]));
  return isNumbering(cells) && (Number(cells.at(-1)) > 1 || below[0].cells.length === cells.length + 1);
}

const isAllValues = ({ cells }: Row): boolean => cells.every((cell) => isValue(cell) && !isLabel(cell));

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
function hasIndexColumn(rows: readonly Row[], rank: 1 | 2, header: readonly string[] = []): boolean {
  const width = rows[0].cells.length;
  const firsts = rows.map(({ cells }) => cells[0]);
  if (width < 2 || !isNumbering(firsts)) return false;
  if (rank === 2 && Number(firsts.at(-1)) > 1) return true;
  if (header.length === width) return INDEX_HEADER.test(header[0]) && !/\d/.test(header[0]);
  return header.length === width - 1 && (isNumbering(header) || header.length === rows.length);
}

/** The rows of a table without its title, its header and the labels of its rows. */
export function withoutLabels(table: readonly Row[], rank: 1 | 2): Row[] {
  const all = withoutMargins(table);
  const last = all.findLast(({ cells }) => cells.some(isValue))?.cells;
  if (last === undefined) return [];
  const labelled = hasRowLabels(all, last);
  let start = Math.max(
    0,
    all.findIndex((row) => isData(row, last.length, labelled)),
  );
  if (isNumberedHeader(all.slice(start)) && (rank === 2 || all[start].cells.length > 1)) start++;
  const rows = all.slice(start);
  const skip = labelled
    ? rows.every(({ cells }) => isLabel(cells[0]))
    : hasIndexColumn(rows, rank, all[start - 1]?.cells);
  return skip ? withoutMargins(rows.map(({ cells, line }) => ({ cells: cells.slice(1), line }))) : rows;
}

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

/** The rows of a table without its title, its header and the labels of its rows. */
export function withoutLabels(table: readonly Row[], rank: 1 | 2): Row[] {
  const all = withoutMargins(table);
  const last = all.findLast(({ cells }) => cells.some(isValue))?.cells;
  if (last === undefined) return [];
  const hasLabels = last.length > 1 && isLabel(last[0]);
  const isData = ({ cells }: Row): boolean =>
    hasLabels
      ? cells.length === last.length && cells.slice(1).some(isValue) && !cells.slice(1).some(isLabel)
      : !isLabel(cells.find(Boolean) as string) && cells.some(isValue);
  let start = all.findIndex(isData);
  if (
    start < 0 ||
    (hasLabels &&
      all.slice(0, start).some(({ cells }) => cells.every(isValue) && !isNumbering(cells) && !cells.some(isLabel)))
  ) {
    return all.slice(
      Math.max(
        0,
        all.findIndex(({ cells }) => cells.every(isValue)),
      ),
    );
  }
  if (isNumberedHeader(all.slice(start)) && (rank === 2 || all[start].cells.length > 1)) start++;
  const [header, rows] = [all[start - 1]?.cells, all.slice(start)];
  const width = rows[0].cells.length;
  const headsIndex =
    header !== undefined &&
    (header.length === width
      ? INDEX_HEADER.test(header[0]) && !/\d/.test(header[0])
      : header.length === width - 1 && (isNumbering(header) || header.length === rows.length));
  const firsts = rows.map(({ cells }) => cells[0]);
  const isIndexed = width > 1 && isNumbering(firsts) && (headsIndex || (rank === 2 && Number(firsts.at(-1)) > 1));
  const skip = (hasLabels && firsts.every(isLabel)) || isIndexed ? 1 : 0;
  return withoutMargins(rows.map(({ cells, line }) => ({ cells: cells.slice(skip), line })));
}

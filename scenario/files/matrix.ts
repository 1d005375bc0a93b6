import { formatCount, placing, refuse, ScenarioError } from "../errors.js";
import type { Rows } from "../fields.js";
import { LIMITS, pastLimit } from "../limits.js";
import { type DecimalMark, parseNumber, readNumber } from "../number-text.js";
import { withoutLabels } from "./matrix-labels.js";
import { bracketedLines, displayedLines } from "./matrix-syntax.js";
import {
  type Delimiter,
  detectDelimiter,
  detectMark,
  filledWidth,
  isBlank,
  isComment,
  isValue,
  type Line,
  mayBeCommaDecimals,
  type Row,
  splitRows,
} from "./table.js";

export interface MatrixText {
  rows: Rows;
  /** The line of each row, from 1. */
  lines: number[];
}

/** 1 for a vector, 2 for a matrix. */
export type Rank = 1 | 2;

/** The rows that show a table's labels and its decimal mark. */
const HEAD_ROWS = 50;

/**
 * Lines such as `0,25` are one column with decimal commas if a vector has several of them, or if a matrix, whose
 * entries are probabilities, would otherwise hold a whole number above 1.
 */
function isCommaColumn(lines: readonly Line[], rank: Rank): boolean {
  const texts = lines.map(({ text }) => text).filter((text) => isValue(text.trim()));
  if (!mayBeCommaDecimals(texts)) return false;
  if (rank === 1) return texts.length > 1;
  return (
    texts.some((text) => /,(?![01]\s*$)\d+\s*$/.test(text)) &&
    texts.every((text) => /^\s*(?:-|0|1\s*$|1,0+\s*$)/.test(text))
  );
}

function delimiterOf(lines: readonly Line[], rank: Rank): Delimiter {
  const delimiter = detectDelimiter(lines);
  return delimiter === "," &&
    isCommaColumn(
      lines.filter(({ text }) => !isComment(text)),
      rank,
    )
    ? ""
    : delimiter;
}

/** Within brackets, spaces and commas both part entries, unless the commas are all decimal. */
function splitBracketed(lines: readonly Line[], rank: Rank): Row[] {
  const isSpaced = ({ text }: Line): boolean =>
    /\d\s+[-+\d]/.test(text) && mayBeCommaDecimals(text.trim().split(/\s+/, LIMITS.phases));
  const gaps = lines.every(isSpaced) || (rank === 1 && isCommaColumn(lines, rank)) ? /\s+/ : /\s*,\s*|\s+/;
  return lines.map(({ text, line }) => ({
    cells: text
      .replace(/["']/g, "")
      .trim()
      .replace(/,$/, "")
      .trim()
      .split(gaps, LIMITS.phases + 1),
    line,
  }));
}

/** Cuts up the rows below the first few one at a time: a million cells, all kept, would double the time. */
function* splitTable(all: readonly Line[], rank: Rank): Generator<Row> {
  const delimiter = delimiterOf(all, rank);
  const lines = all.filter(({ text }) => !isComment(text));
  // Labels and margins add a few cells to a row. A table that is far too wide is refused before it is cut up.
  for (const { cells } of splitRows(lines.slice(-1), delimiter)) checkOrder(cells.length - 100, rank);
  const head = splitRows(lines.slice(0, HEAD_ROWS), delimiter);
  const bare = withoutLabels(head, rank);
  yield* bare;
  if (lines.length <= HEAD_ROWS) return;
  const pattern = head[HEAD_ROWS - 1];
  const margin = bare.length === 0 ? 0 : filledWidth(pattern) - bare[bare.length - 1].cells.length;
  for (const line of lines.slice(HEAD_ROWS)) {
    const [row] = splitRows([line], delimiter);
    const keepsMargin = row.cells.slice(0, margin).every((cell, j) => cell === "" || pattern.cells[j] !== "");
    yield { cells: row.cells.slice(keepsMargin ? margin : 0, filledWidth(row)), line: row.line };
  }
}

function readRow({ cells, line }: Row, i: number, width: number, mark: DecimalMark | undefined): number[] {
  return placing(
    () => ({ line }),
    () => {
      const row = cells.map((cell, j) => {
        const number = parseNumber(cell, mark);
        return Number.isFinite(number) ? (number as number) + 0 : readNumber(cell, `[${i}][${j}]`, mark);
      });
      if (row.length === width) return row;
      const problem = `this row has ${formatCount(row.length, "entry", "entries")}, but the first has ${width}`;
      return refuse(`[${i}]`, problem, "Give every row the same length, with 0 for zero and one kind of separator.");
    },
  );
}

function checkOrder(order: number, rank: Rank): void {
  const limit = rank === 2 ? "matrixOrder" : "phases";
  if (order > LIMITS[limit]) throw new ScenarioError(pastLimit(limit, "Use fewer phases."));
}

function linesOf(text: string, rank: Rank): Line[] {
  const lines: Line[] = [];
  for (let [start, line] = [0, 1]; start < text.length; line++) {
    const end = (text.indexOf("\n", start) + 1 || text.length + 1) - 1;
    if (end - start > LIMITS.lineLength && !text.includes("[")) {
      throw new ScenarioError({ line, ...pastLimit("lineLength", "Put each row on a line of its own.") });
    }
    const content = text.slice(start, end);
    if (!isBlank(content)) lines.push({ text: content, line });
    // Printed rows may be wrapped, or cut into blocks of columns, so there may be many more lines than rows.
    checkOrder(lines.length / 250, rank);
    start = end + 1;
  }
  return lines;
}

/**
 * Reads a matrix or a vector as MATLAB, numpy, R or a spreadsheet writes it. A fault has its line, and the indices of
 * its entry as its path.
 */
export function parseMatrix(text: string, rank: Rank): MatrixText {
  const lines = linesOf(text, rank);
  const bracketed = bracketedLines(lines, rank);
  const { table, factor } = bracketed ? { table: bracketed, factor: 1 } : displayedLines(lines);
  checkOrder(table.length - 100, rank);
  const matrix: MatrixText = { rows: [], lines: [] };
  const split = bracketed ? splitBracketed : splitTable;
  const mark = detectMark([...split(table.slice(0, HEAD_ROWS), rank)].flatMap(({ cells }) => cells.slice(0, 50)));
  for (const row of split(table, rank)) {
    const i = matrix.lines.push(row.line) - 1;
    checkOrder(Math.max(i + 1, row.cells.length), rank);
    const entries = readRow(row, i, matrix.rows[0]?.length ?? row.cells.length, mark);
    matrix.rows.push(factor === 1 ? entries : entries.map((entry) => Number((entry * factor).toPrecision(15))));
  }
  if (matrix.rows.length === 0)
    refuse("", "this is empty: it holds no row of numbers", "Give the numbers, one row to a line.");
  return matrix;
}

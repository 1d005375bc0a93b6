// From cells of text to numbers.
import { formatCount, formatValue, type InputProblem, placing, refuse } from "../../errors.js";
import { type DecimalMark, parseNumber, readNumber } from "../../number-text.js";
import { detectMark, filledWidth, type Row } from "../table.js";
import { matchLabels, withoutTotals } from "./labels.js";
import { layoutOf } from "./layout.js";
import { checkOrder, type FileMatrix, type Rank } from "./matrix.js";

/** The rows that show a table's layout and its decimal mark. */
const HEAD_ROWS = 50;
const PERCENT_HEADER = /(?:^|\D)%[)\]]?$|(?:\b|_)(?:per ?cent(?:age)?|pct)[)\]]?$/i;

const refuseEmpty = (): never =>
  refuse("", "this is empty: it holds no row of numbers", "Give the numbers, one row per line.");

const markOf = (rows: readonly Row[]): DecimalMark | undefined =>
  detectMark(rows.slice(0, HEAD_ROWS).flatMap(({ cells }) => cells.slice(0, 50)));

function addRow({ rows, lines }: FileMatrix, { cells, line }: Row, rank: Rank, mark: DecimalMark | undefined): void {
  const [i, width] = [rows.length, rows[0]?.length ?? cells.length];
  checkOrder(Math.max(i + 1, cells.length), rank);
  const read = (): number[] => {
    const row = cells.map((cell, j) => {
      const number = parseNumber(cell, mark);
      return Number.isFinite(number) ? (number as number) + 0 : readNumber(cell, `[${i}][${j}]`, mark);
    });
    if (row.length === width) return row;
    const problem = `this row has ${formatCount(row.length, "entry", "entries")}, but the first has ${width}`;
    return refuse(`[${i}]`, problem, "Give every row the same length, with 0 for zero and one kind of separator.");
  };
  rows.push(placing(() => ({ line }), read));
  lines.push(line);
}

/** A matrix from rows that hold only its entries. */
export function readCells(rows: readonly Row[], rank: Rank): FileMatrix {
  if (rows.length === 0) refuseEmpty();
  const [matrix, mark] = [{ rows: [], lines: [] }, markOf(rows)];
  for (const row of rows) addRow(matrix, row, rank, mark);
  return matrix;
}

/** A header such as `rate (%)` does not scale its entries: in a workbook they may already be fractions. */
function doubtOnPercent(labels: readonly string[] | undefined, first: Row): InputProblem | undefined {
  const column = labels?.findIndex((label) => PERCENT_HEADER.test(label)) ?? -1;
  const cell = first.cells[column];
  if (cell === undefined || cell.includes("%")) return undefined;
  return {
    line: first.line || undefined,
    problem: `the header says ${formatValue(labels?.[column])}, but ${cell} is read as a plain number, not as ${cell}%`,
    fix: "Write % after each percentage, or remove it from the header.",
  };
}

/** A matrix from a table, which may have a title, labels and margins. Only its first rows are held at once. */
export function readTable(table: Iterable<Row>, rank: Rank, knownMark?: DecimalMark): FileMatrix {
  const rest = (function* () {
    for (const row of table) if (filledWidth(row) > 0) yield row;
  })();
  const head: Row[] = [];
  for (let next = rest.next(); !next.done; next = rest.next()) if (head.push(next.value) === HEAD_ROWS) break;
  const { top, left, labelColumn, columnLabels } = layoutOf(head, rank) ?? refuseEmpty();
  const entriesOf = (row: Row): Row => {
    // A cell in the margin is read too, and so makes its row too long.
    const stray = row.cells.findIndex((cell, j) => j < left && j !== labelColumn && cell !== "");
    return { cells: row.cells.slice(stray < 0 ? left : stray, Math.max(filledWidth(row), left + 1)), line: row.line };
  };
  const mark = knownMark ?? markOf(head.slice(top).map(entriesOf));
  const matrix: FileMatrix = { rows: [], lines: [], rowLabels: labelColumn === undefined ? undefined : [] };
  for (const rows of [head.slice(top), rest]) {
    for (const row of rows) {
      addRow(matrix, entriesOf(row), rank, mark);
      matrix.rowLabels?.push(row.cells[labelColumn as number] ?? "");
    }
  }
  if (!matrix.rows[0]?.length) refuseEmpty();
  const doubt = doubtOnPercent(columnLabels, entriesOf(head[top]));
  if (doubt) matrix.doubt = doubt;
  return matchLabels(
    withoutTotals(columnLabels?.length === matrix.rows[0].length ? { ...matrix, columnLabels } : matrix),
  );
}

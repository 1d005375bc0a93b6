// Sparse matrices as text: the Matrix Market format (math.nist.gov/MatrixMarket), and what Octave and MATLAB print.
import { formatCount, formatValue, placing } from "../../errors.js";
import { readNumber } from "../../number-text.js";
import type { Line } from "../table.js";
import { checkOrder, type FileMatrix, type Rank, refuseLine, SAVE_WHOLE } from "./matrix.js";

const BANNER = /^\s*%%?MatrixMarket\b/i;
const KINDS = /^matrix (coordinate|array) (real|double|integer|pattern) (general|symmetric|skew-symmetric)$/;
const PRINTED_ENTRY = /^\s*\((\d+), ?(\d+)\)\s+(?:-> +)?(\S+)\s*$/;
const PRINTED_SIZE = /\(rows = (\d+), cols = (\d+), nnz = (\d+)|(\d+)×(\d+) sparse \w+ matrix \((\d+) nonzeros?\)/;

/** A matrix of zeros, to which entries are added by their row and column from 1. */
class Filling {
  readonly matrix: FileMatrix;

  constructor(
    readonly height: number,
    readonly width: number,
    rank: Rank,
  ) {
    if (height * width === 0) refuseLine(undefined, "this matrix is empty", "Give at least one row and one column.");
    checkOrder(Math.max(height, width), height > 1 && width > 1 ? 2 : rank);
    this.matrix = { rows: Array.from({ length: height }, () => new Array<number>(width).fill(0)), lines: [] };
  }

  add(row: number, column: number, typed: string, line: number, sign = 1): void {
    const entries = this.matrix.rows[row - 1];
    if (entries?.[column - 1] === undefined) {
      const problem = `there is no row ${row}, column ${column} in a matrix of ${this.height} × ${this.width}`;
      refuseLine(line, problem, "Count rows and columns from 1.");
    }
    const read = (): number =>
      readNumber(typed.replace(/(?<=\d)d(?=[-+]?\d)/i, "e"), `[${row - 1}][${column - 1}]`, ".");
    entries[column - 1] += sign * placing(() => ({ line }), read);
  }
}

function checkCount(found: number, stated: number, line: number): void {
  if (found === stated) return;
  const problem = `the matrix is said to have ${formatCount(stated, "entry", "entries")}, but the file has ${found}`;
  refuseLine(line, problem, "Save or copy it again.");
}

export const isMatrixMarket = (text: string): boolean => BANNER.test(text);

/** A symmetric matrix has only its lower triangle in the file. An array comes column by column. */
export function readMatrixMarket([banner, ...rest]: readonly Line[], rank: Rank): FileMatrix {
  const wordsOf = (text: string): string[] => text.trim().split(/\s+/);
  const kind = wordsOf(banner.text).slice(1).join(" ").toLowerCase();
  const [, form, field, symmetry] =
    KINDS.exec(kind) ??
    refuseLine(
      banner.line,
      `a Matrix Market file of the kind ${formatValue(kind)} cannot be read`,
      "Save a real matrix.",
    );
  const [size = banner, ...entries] = rest.filter(({ text }) => !text.trimStart().startsWith("%"));
  const isArray = form === "array";
  if (!(isArray ? /^\s*\d+\s+\d+\s*$/ : /^\s*\d+\s+\d+\s+\d+\s*$/).test(size.text))
    refuseLine(
      size.line,
      "the size of the matrix is missing here",
      `Give its rows, its columns${isArray ? "" : " and its entries"}.`,
    );
  const [height, width, count] = wordsOf(size.text).map(Number);
  const filling = new Filling(height, width, rank);
  const mirror = { symmetric: 1, "skew-symmetric": -1 }[symmetry] ?? 0;
  const topOf = (column: number): number => (mirror === 0 ? 1 : column + Number(mirror < 0));
  checkCount(entries.length, count ?? (mirror === 0 ? height * width : (height * (height + mirror)) / 2), size.line);
  const expected = (isArray ? 0 : 2) + (field === "pattern" ? 0 : 1);
  let [row, column] = [topOf(1) - 1, 1];
  const sides = new Set<number>();
  for (const { text, line } of entries) {
    const words = wordsOf(text);
    if (words.length !== expected)
      refuseLine(
        line,
        `this line should have ${formatCount(expected, "number")}`,
        "Put each entry on a line of its own.",
      );
    if (!isArray) [row, column] = words.map(Number);
    else if (++row > height) [row, column] = [topOf(column + 1), column + 1];
    const typed = field === "pattern" ? "1" : words[expected - 1];
    filling.add(row, column, typed, line);
    if (mirror === 0 || row === column) continue;
    if (sides.add(Math.sign(row - column)).size > 1)
      refuseLine(line, `this ${symmetry} matrix has entries on both sides of its diagonal`, 'Call it "general".');
    filling.add(column, row, typed, line, mirror);
  }
  return filling.matrix;
}

/** Lines such as `(1, 2) -> 0.1`. Undefined if the text has none. */
export function readPrintedSparse(lines: readonly Line[], rank: Rank): FileMatrix | undefined {
  const start = lines.findIndex(({ text }) => PRINTED_SIZE.test(text.slice(0, 200)));
  if (start < 0) {
    const first = lines.find(({ text }) => PRINTED_ENTRY.test(text));
    return first && refuseLine(first.line, "this sparse matrix is printed without its size", SAVE_WHOLE);
  }
  const [height, width, count] = (PRINTED_SIZE.exec(lines[start].text) as string[])
    .slice(1)
    .filter(Boolean)
    .map(Number);
  const filling = new Filling(height, width, rank);
  checkCount(lines.length - start - 1, count, lines[start].line);
  for (const { text, line } of lines.slice(start + 1)) {
    const [, row, column, typed] =
      PRINTED_ENTRY.exec(text) ?? refuseLine(line, "this is not an entry of the sparse matrix", SAVE_WHOLE);
    filling.add(Number(row), Number(column), typed, line);
  }
  return filling.matrix;
}

import { formatValue, refuse } from "../../scenario/errors.js";
import { readNumber } from "../../scenario/number-text.js";
import { Complex, imaginaryPart, realPart, type Scalar } from "./complex.js";

/** Rows of numbers, or an object that gives them as ml-matrix's matrices do. */
export type MatrixLike = Matrix | readonly ArrayLike<number>[] | { to2DArray(): number[][] };

const isIndex = (index: number, count: number): boolean => index >>> 0 === index && index < count;

/**
 * A dense matrix, stored by rows: entry (i, j) is at `i * columns + j`. It is real while `im` is undefined, and turns
 * complex when a complex value is written to it, so one algorithm serves both. A vector that may be complex is a matrix
 * of one row or one column.
 */
export class Matrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly re: Float64Array = new Float64Array(rows * columns),
    public im: Float64Array | undefined = undefined,
  ) {}

  static zeros(rows: number, columns = rows): Matrix {
    return new Matrix(rows, columns);
  }

  static identity(order: number): Matrix {
    if (!isIndex(order, 2 ** 16))
      refuse("order", `${formatValue(order)} is not the size of a matrix`, "Give an integer, at most 65,535.");
    const result = new Matrix(order, order);
    for (let i = 0; i < order; i++) result.re[i * order + i] = 1;
    return result;
  }

  static diagonal(entries: ArrayLike<number>): Matrix {
    return Matrix.build(entries.length, entries.length, (i, j) => (i === j ? entries[i] : 0));
  }

  static row(entries: ArrayLike<number>): Matrix {
    return new Matrix(1, entries.length, Float64Array.from(entries));
  }

  static column(entries: ArrayLike<number>): Matrix {
    return new Matrix(entries.length, 1, Float64Array.from(entries));
  }

  /** A column of ones, unless more columns are asked for. */
  static ones(rows: number, columns = 1): Matrix {
    return new Matrix(rows, columns, new Float64Array(rows * columns).fill(1));
  }

  static build(rows: number, columns: number, entry: (row: number, column: number) => number): Matrix {
    const result = new Matrix(rows, columns);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.re[i * columns + j] = entry(i, j);
    return result;
  }

  /** Always a copy. */
  static from(source: MatrixLike): Matrix {
    if (source instanceof Matrix) return source.clone();
    const rows = "to2DArray" in Object(source) ? (source as Matrix).to2DArray() : source;
    const fix = "Give a list of rows of one length, such as [[1, 2], [3, 4]].";
    if (!Array.isArray(rows)) refuse("rows", `${formatValue(rows)} is not a list of rows`, fix);
    const result = new Matrix(rows.length, rows[0]?.length ?? 0);
    const { columns, re } = result;
    for (const [i, row] of rows.entries()) {
      if (typeof row !== "object" || !(row?.length >= 0)) refuse(`rows[${i}]`, `${formatValue(row)} is not a row`, fix);
      if (row.length !== columns)
        refuse(`rows[${i}]`, `row ${i} has ${row.length} entries, but row 0 has ${columns}`, fix);
      for (let j = 0; j < columns; j++)
        re[i * columns + j] = typeof row[j] === "number" ? row[j] : readNumber(row[j], `rows[${i}][${j}]`);
    }
    return result;
  }

  /** Joins a grid of blocks. The blocks of a row have one height, and those of a column one width. */
  static fromBlocks(grid: readonly (readonly Matrix[])[]): Matrix {
    const rows = grid.reduce((total, [first]) => total + first.rows, 0);
    const columns = grid[0].reduce((total, block) => total + block.columns, 0);
    const result = new Matrix(rows, columns);
    let top = 0;
    for (const blocks of grid) {
      let left = 0;
      for (const block of blocks) {
        result.setBlock(top, left, block);
        left += block.columns;
      }
      top += blocks[0].rows;
    }
    return result;
  }

  get shape(): string {
    return `${this.rows} × ${this.columns}`;
  }

  /** The imaginary parts, to write to. A real matrix turns complex. */
  imaginary(): Float64Array {
    this.im ??= new Float64Array(this.re.length);
    return this.im;
  }

  /** The real part of an entry. */
  get(row: number, column: number): number {
    return this.re[this.placeOf(row, column)];
  }

  getComplex(row: number, column: number): Complex {
    const at = this.placeOf(row, column);
    return new Complex(this.re[at], this.im ? this.im[at] : 0);
  }

  set(row: number, column: number, value: Scalar): void {
    const at = this.placeOf(row, column);
    this.re[at] = realPart(value);
    if (this.im || imaginaryPart(value) !== 0) this.imaginary()[at] = imaginaryPart(value);
  }

  clone(): Matrix {
    return new Matrix(this.rows, this.columns, this.re.slice(), this.im?.slice());
  }

  /** Sets every entry to 0. */
  clear(): this {
    this.re.fill(0);
    this.im?.fill(0);
    return this;
  }

  /** The same storage, read by rows in another shape. */
  reshaped(rows: number, columns: number): Matrix {
    if (rows * columns !== this.re.length) throw new RangeError(`cannot read ${this.shape} as ${rows} × ${columns}`);
    return new Matrix(rows, columns, this.re, this.im);
  }

  /** A copy of the block whose first entry is (top, left). */
  block(top: number, left: number, rows: number, columns: number): Matrix {
    this.requireRoom(top, left, rows, columns);
    const cut = (from: Float64Array): Float64Array => {
      const to = new Float64Array(rows * columns);
      for (let i = 0; i < rows; i++) {
        const start = (top + i) * this.columns + left;
        for (let j = 0; j < columns; j++) to[i * columns + j] = from[start + j];
      }
      return to;
    };
    return new Matrix(rows, columns, cut(this.re), this.im && cut(this.im));
  }

  setBlock(top: number, left: number, { rows, columns, re, im }: Matrix): this {
    this.requireRoom(top, left, rows, columns);
    const imaginary = im ? this.imaginary() : this.im;
    for (let i = 0; i < rows; i++) {
      const start = (top + i) * this.columns + left;
      for (let j = 0; j < columns; j++) this.re[start + j] = re[i * columns + j];
      if (imaginary) for (let j = 0; j < columns; j++) imaginary[start + j] = im ? im[i * columns + j] : 0;
    }
    return this;
  }

  /** The real parts, as plain rows. */
  to2DArray(): number[][] {
    const { rows, columns, re } = this;
    return Array.from({ length: rows }, (_, i) => Array.from(re.subarray(i * columns, (i + 1) * columns)));
  }

  /** Unchecked, an index that was counted from 1 would run on into the next row. */
  private placeOf(row: number, column: number): number {
    if (!(isIndex(row, this.rows) && isIndex(column, this.columns))) this.refuseEntry(row, column);
    return row * this.columns + column;
  }

  private refuseEntry(row: number, column: number): never {
    const problem = `a ${this.shape} matrix has no entry (${formatValue(row)}, ${formatValue(column)})`;
    return refuse("", problem, "Count rows and columns from 0.");
  }

  private requireRoom(top: number, left: number, rows: number, columns: number): void {
    if (top < 0 || left < 0 || top + rows > this.rows || left + columns > this.columns) {
      throw new RangeError(`a ${rows} × ${columns} block at (${top}, ${left}) does not fit in ${this.shape}`);
    }
  }
}

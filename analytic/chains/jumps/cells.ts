// Many small matrices in one array, since an object for each would cost more than the arithmetic on it.

import { BeyondReachError } from "../../../scenario/errors.js";
import { Matrix, multiplyAdd } from "../../linalg/index.js";

/** Entries by rows, real while `im` is undefined. A Matrix is one. */
export interface Entries {
  readonly re: Float64Array;
  readonly im?: Float64Array | undefined;
}

export const MAX_ENTRIES = 5e7;
/** Smaller entries are set to 0, since arithmetic on subnormal ones is many times slower. */
export const TINY = 1e-300;
/** Multiplications from which a product repays the objects that the kernels take. */
const LEAST_KERNEL_WORK = 400;

/** Entries that can grow. They start as zeros. */
export class Cells implements Entries {
  re = new Float64Array(0);
  im: Float64Array | undefined;

  constructor(isComplex: boolean) {
    this.im = isComplex ? new Float64Array(0) : undefined;
  }

  reserve(length: number): this {
    if (length <= this.re.length) return this;
    if (length > MAX_ENTRIES)
      throw new BeyondReachError("the chain has too many levels and phases for the solver's memory");
    const larger = (part: Float64Array) => {
      const copy = new Float64Array(Math.min(Math.max(length, 2 * part.length), MAX_ENTRIES));
      copy.set(part);
      return copy;
    };
    this.re = larger(this.re);
    this.im &&= larger(this.im);
    return this;
  }

  clear(from: number, to: number): this {
    const { re, im } = this;
    for (let at = from; at < to; at++) re[at] = 0;
    if (im) for (let at = from; at < to; at++) im[at] = 0;
    return this;
  }

  add(at: number, source: Entries, from = 0, length = source.re.length): void {
    const { re, im } = this;
    for (let i = 0; i < length; i++) re[at + i] += source.re[from + i];
    if (im && source.im) for (let i = 0; i < length; i++) im[at + i] += source.im[from + i];
  }

  /** Drops the tiny entries of a range, and gives the sum of the sizes of the rest. */
  flush(from: number, to: number): number {
    const { re, im } = this;
    let sum = 0;
    for (let at = from; at < to; at++) {
      const size = Math.abs(re[at]) + (im ? Math.abs(im[at]) : 0);
      if (size < TINY) this.clear(at, at + 1);
      else sum += size;
    }
    return sum;
  }

  /** Adds the product of the matrices that start at `aAt` and `bAt` to the one that starts at `at`, which overlaps neither. */
  addProduct(
    at: number,
    a: Entries,
    aAt: number,
    b: Entries,
    bAt: number,
    rows: number,
    inner: number,
    columns: number,
  ): void {
    if (rows > 1 && columns > 1 && rows * inner * columns >= LEAST_KERNEL_WORK) {
      multiplyAdd(viewOf(this, at, rows, columns), viewOf(a, aAt, rows, inner), viewOf(b, bAt, inner, columns));
      return;
    }
    const { re, im } = this;
    const { re: aRe, im: aIm } = a;
    const { re: bRe, im: bIm } = b;
    for (let i = 0, to = at, from = aAt; i < rows; i++, to += columns) {
      for (let k = 0, row = bAt; k < inner; k++, from++, row += columns) {
        const x = aRe[from];
        const y = aIm ? aIm[from] : 0;
        if (x === 0 && y === 0) continue;
        if (!im) for (let j = 0; j < columns; j++) re[to + j] += x * bRe[row + j];
        else {
          for (let j = 0; j < columns; j++) {
            const imaginary = bIm ? bIm[row + j] : 0;
            re[to + j] += x * bRe[row + j] - y * imaginary;
            im[to + j] += y * bRe[row + j] + x * imaginary;
          }
        }
      }
    }
  }
}

/** The matrix that starts at an entry. It shares their memory. */
export function viewOf({ re, im }: Entries, at: number, rows: number, columns: number): Matrix {
  const end = at + rows * columns;
  return new Matrix(rows, columns, re.subarray(at, end), im?.subarray(at, end));
}

/** A row over the states of the levels from 0 to `top`, one level after another. The entries beyond are 0. */
export class LevelRow extends Cells {
  top = 0;

  constructor(
    readonly layout: Layout,
    isComplex = false,
  ) {
    super(isComplex);
    this.reserve(layout.startOf(1));
  }

  get length(): number {
    return this.layout.startOf(this.top + 1);
  }

  reach(level: number): void {
    if (level <= this.top) return;
    this.top = level;
    this.reserve(this.length);
  }

  /** Drops the levels above one. */
  cutAt(level: number): this {
    this.clear(this.layout.startOf(level + 1), this.length);
    this.top = level;
    return this;
  }
}

/** Where each level's states lie among all. */
export class Layout {
  constructor(
    readonly firstPhases: number,
    readonly phases: number,
  ) {}

  widthOf(level: number): number {
    return level === 0 ? this.firstPhases : this.phases;
  }

  startOf(level: number): number {
    return level === 0 ? 0 : this.firstPhases + (level - 1) * this.phases;
  }
}

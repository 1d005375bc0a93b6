import { transpose } from "./arithmetic.js";
import { Complex } from "./complex.js";
import { Matrix } from "./matrix.js";

export interface FactorOptions {
  /**
   * Whether to swap rows (the default). I − P needs no swaps if P, or the matrix of its moduli, is non-negative with
   * spectral radius below 1; without them, tiny entries keep their relative accuracy.
   */
  pivoting?: boolean;
}

/** In row `to` of x, from column `start` on, subtracts (re + i·im) times row `from`. */
function subtractRow(x: Matrix, to: number, from: number, start: number, re: number, im: number): void {
  if (re === 0 && im === 0) return;
  const { columns, re: xRe, im: xIm } = x;
  const shift = (from - to) * columns;
  const end = (to + 1) * columns;
  if (!xIm) {
    for (let at = to * columns + start; at < end; at++) xRe[at] -= re * xRe[at + shift];
    return;
  }
  for (let at = to * columns + start; at < end; at++) {
    xRe[at] -= re * xRe[at + shift] - im * xIm[at + shift];
    xIm[at] -= re * xIm[at + shift] + im * xRe[at + shift];
  }
}

function swapRows({ columns, re, im }: Matrix, first: number, second: number): void {
  if (first === second) return;
  for (const part of im ? [re, im] : [re]) {
    const kept = part.slice(first * columns, (first + 1) * columns);
    part.copyWithin(first * columns, second * columns, (second + 1) * columns);
    part.set(kept, second * columns);
  }
}

function largestBelow({ rows, re, im }: Matrix, column: number): number {
  const size = (row: number): number =>
    Math.abs(re[row * rows + column]) + (im ? Math.abs(im[row * rows + column]) : 0);
  let best = column;
  for (let row = column + 1; row < rows; row++) if (size(row) > size(best)) best = row;
  return best;
}

function substitute(triangle: Matrix, x: Matrix, lower: boolean, unit: boolean): void {
  const { rows: order, re, im } = triangle;
  for (let step = 0; step < order; step++) {
    const i = lower ? step : order - 1 - step;
    for (let k = lower ? 0 : i + 1; k < (lower ? i : order); k++) {
      subtractRow(x, i, k, 0, re[i * order + k], im ? im[i * order + k] : 0);
    }
    if (unit) continue;
    const pivot = im ? triangle.getComplex(i, i) : triangle.get(i, i);
    for (let j = 0; j < x.columns; j++) x.set(i, j, x.getComplex(i, j).over(pivot));
  }
}

/** The LU factors of a square matrix A, real or complex. If A is singular, solutions hold infinities or NaN. */
export class Factors {
  private readonly packed: Matrix;
  private readonly swaps: Int32Array;

  constructor(a: Matrix, { pivoting = true }: FactorOptions) {
    if (a.rows !== a.columns) throw new RangeError(`cannot factor a ${a.shape} matrix`);
    const packed = a.clone();
    this.packed = packed;
    this.swaps = new Int32Array(a.rows);
    for (let k = 0; k < a.rows; k++) {
      this.swaps[k] = pivoting ? largestBelow(packed, k) : k;
      swapRows(packed, k, this.swaps[k]);
      const pivot = packed.im ? packed.getComplex(k, k) : packed.get(k, k);
      for (let i = k + 1; i < a.rows; i++) {
        const multiplier = packed.getComplex(i, k).over(pivot);
        packed.set(i, k, packed.im ? multiplier : multiplier.re);
        subtractRow(packed, i, k, k + 1, multiplier.re, multiplier.im);
      }
    }
  }

  /** A⁻¹b. */
  solve(b: Matrix): Matrix {
    const x = this.prepared(b.clone());
    for (const [k, other] of this.swaps.entries()) swapRows(x, k, other);
    substitute(this.packed, x, true, true);
    substitute(this.packed, x, false, false);
    return x;
  }

  /** bA⁻¹: the x of xA = b. */
  solveRows(b: Matrix): Matrix {
    const x = this.prepared(transpose(b));
    const flipped = transpose(this.packed);
    substitute(flipped, x, true, false);
    substitute(flipped, x, false, true);
    for (let k = x.rows - 1; k >= 0; k--) swapRows(x, k, this.swaps[k]);
    return transpose(x);
  }

  inverse(): Matrix {
    return this.solve(Matrix.identity(this.packed.rows));
  }

  /** The real parts of U's diagonal. Without pivoting, those of I − P are all positive just when P ≥ 0 has ρ(P) < 1. */
  pivots(): Float64Array {
    return Float64Array.from(this.swaps, (_, k) => this.packed.get(k, k));
  }

  determinant(): Complex {
    let product = new Complex(1);
    for (const [k, other] of this.swaps.entries()) {
      product = product.times(this.packed.getComplex(k, k)).times(other === k ? 1 : -1);
    }
    return product;
  }

  private prepared(x: Matrix): Matrix {
    if (x.rows !== this.packed.rows) throw new RangeError(`expected ${this.packed.rows} equations, not ${x.rows}`);
    if (this.packed.im) x.imaginary();
    return x;
  }
}

export const factor = (a: Matrix, options: FactorOptions = {}): Factors => new Factors(a, options);

export const inverse = (a: Matrix, options?: FactorOptions): Matrix => factor(a, options).inverse();

import { identityMinus, transpose } from "./arithmetic.js";
import { Complex } from "./complex.js";
import { decompose, substitute } from "./elimination.js";
import { Matrix } from "./matrix.js";

export interface FactorOptions {
  /**
   * Whether to swap rows (the default). I − P needs no swaps if P, or the matrix of its moduli, is non-negative with
   * spectral radius below 1; without them, tiny entries keep their relative accuracy.
   */
  pivoting?: boolean;
}

function swapEntries(part: Float64Array, first: number, second: number, count: number): void {
  for (let j = 0; j < count; j++) {
    const kept = part[first + j];
    part[first + j] = part[second + j];
    part[second + j] = kept;
  }
}

function swapRows({ columns, re, im }: Matrix, first: number, second: number): void {
  if (first === second) return;
  swapEntries(re, first * columns, second * columns, columns);
  if (im) swapEntries(im, first * columns, second * columns, columns);
}

function largestFromDiagonal({ rows, re, im }: Matrix, column: number): number {
  let best = column;
  let largest = 0;
  for (let row = column; row < rows; row++) {
    const size = Math.abs(re[row * rows + column]) + (im ? Math.abs(im[row * rows + column]) : 0);
    if (size > largest) {
      best = row;
      largest = size;
    }
  }
  return best;
}

/** The LU factors of a square matrix A, real or complex. If A is singular, solutions hold infinities or NaN. */
export class Factors {
  protected readonly packed: Matrix;
  /** The row that each step swapped with its own. */
  private readonly swaps: Int32Array;
  private transposed: Matrix | undefined;

  constructor(a: Matrix, { pivoting = true }: FactorOptions) {
    if (a.rows !== a.columns) throw new RangeError(`cannot factor a ${a.shape} matrix`);
    this.packed = a.clone();
    this.swaps = new Int32Array(a.rows);
    decompose(this.packed, (matrix, column) => {
      this.swaps[column] = pivoting ? largestFromDiagonal(matrix, column) : column;
      swapRows(matrix, column, this.swaps[column]);
    });
  }

  /** A⁻¹b. */
  solve(b: Matrix): Matrix {
    const x = this.prepared(b.clone());
    for (let k = 0; k < x.rows; k++) swapRows(x, k, this.swaps[k]);
    substitute(this.packed, x, "lower");
    return x;
  }

  /** bA⁻¹: the x of xA = b. */
  solveRows(b: Matrix): Matrix {
    const x = this.prepared(transpose(b));
    this.transposed ??= transpose(this.packed);
    substitute(this.transposed, x, "upper");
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

/** The factors of I − ratio. Without pivoting, tiny entries of its inverse keep their digits. */
export const complementOf = (ratio: Matrix): Factors => factor(identityMinus(ratio), { pivoting: false });

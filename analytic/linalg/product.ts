import { Matrix } from "./matrix.js";

/** c += weight · a · b on bare storage, where a is rows × inner and b is inner × columns. */
function accumulate(
  c: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rows: number,
  inner: number,
  columns: number,
  weight: number,
): void {
  for (let i = 0; i < rows; i++) {
    const to = i * columns;
    for (let k = 0; k < inner; k++) {
      const entry = weight * a[i * inner + k];
      if (entry === 0) continue;
      const from = k * columns;
      for (let j = 0; j < columns; j++) c[to + j] += entry * b[from + j];
    }
  }
}

/** target += weight · a · b, in place and with no allocation. The target must be neither a nor b. */
export function multiplyAdd(target: Matrix, a: Matrix, b: Matrix, weight = 1): Matrix {
  const { rows, columns: inner } = a;
  const { columns } = b;
  if (inner !== b.rows || target.rows !== rows || target.columns !== columns) {
    throw new RangeError(`cannot multiply ${a.shape} by ${b.shape} into ${target.shape}`);
  }
  accumulate(target.re, a.re, b.re, rows, inner, columns, weight);
  if (a.im) accumulate(target.imaginary(), a.im, b.re, rows, inner, columns, weight);
  if (b.im) accumulate(target.imaginary(), a.re, b.im, rows, inner, columns, weight);
  if (a.im && b.im) accumulate(target.re, a.im, b.im, rows, inner, columns, -weight);
  return target;
}

/** The product of two or more matrices, taken from the left. */
export function multiply(a: Matrix, b: Matrix, ...others: readonly Matrix[]): Matrix {
  let result = multiplyAdd(new Matrix(a.rows, b.columns), a, b);
  for (const next of others) result = multiplyAdd(new Matrix(a.rows, next.columns), result, next);
  return result;
}

/** Gives row · aⁿ for any whole n in about log₂ n products, and keeps the squares of a between calls. */
export function powersOf(a: Matrix): (row: Matrix, exponent: number) => Matrix {
  const squares = [a];
  return (row, exponent) => {
    let result = row.clone();
    for (let bit = 0, rest = exponent; rest > 0; bit++, rest = Math.floor(rest / 2)) {
      squares[bit] ??= multiply(squares[bit - 1], squares[bit - 1]);
      if (rest % 2 === 1) result = multiply(result, squares[bit]);
    }
    return result;
  };
}

export const power = (a: Matrix, exponent: number): Matrix => powersOf(a)(Matrix.identity(a.rows), exponent);

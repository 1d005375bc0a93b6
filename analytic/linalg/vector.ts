// Real vectors are plain Float64Arrays.
import type { Matrix } from "./matrix.js";

export function total(x: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i];
  return sum;
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export const euclideanNorm = (x: Float64Array): number => Math.sqrt(dot(x, x));

/** The largest absolute entry. NaN if any entry is. */
export function maxNorm(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** target += weight · x, in place. */
export function addMultiple(target: Float64Array, x: Float64Array, weight = 1): Float64Array {
  for (let i = 0; i < x.length; i++) target[i] += weight * x[i];
  return target;
}

/** x *= weight, in place. */
export function rescale(x: Float64Array, weight: number): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] *= weight;
  return x;
}

/** row · a for a real matrix, added to `into` if that is given. */
export function rowTimes(row: Float64Array, a: Matrix, into: Float64Array = new Float64Array(a.columns)): Float64Array {
  const { rows, columns, re } = a;
  for (let i = 0; i < rows; i++) {
    const weight = row[i];
    if (weight !== 0) for (let j = 0; j < columns; j++) into[j] += weight * re[i * columns + j];
  }
  return into;
}

/** a · column for a real matrix. */
export function timesColumn({ rows, columns, re }: Matrix, column: Float64Array): Float64Array {
  const product = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += re[i * columns + j] * column[j];
    product[i] = sum;
  }
  return product;
}

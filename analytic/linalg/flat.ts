// Square or stacked matrices as the plain vectors that the iterative solvers work on.

import { normaliseRows } from "./arithmetic.js";
import { Matrix } from "./matrix.js";

/** The real parts of a matrix, and then its imaginary parts if it has any. */
export function flatten(
  { re, im }: Matrix,
  flat: Float64Array = new Float64Array(re.length * (im ? 2 : 1)),
): Float64Array {
  flat.set(re);
  if (im) flat.set(im, re.length);
  return flat;
}

/** The inverse of `flatten`. The matrix shares the vector's memory. */
export function unflatten(flat: Float64Array, rows: number, columns = rows): Matrix {
  const size = rows * columns;
  return new Matrix(rows, columns, flat.subarray(0, size), flat.length > size ? flat.subarray(size) : undefined);
}

/** A map of square matrices as a map of their flat forms. */
export const onFlat = (order: number, map: (x: Matrix) => Matrix) => (x: Float64Array, out: Float64Array) =>
  void flatten(map(unflatten(x, order)), out);

/** Clips the negative entries of a flat real matrix and scales its rows to sum 1, in place. */
export function makeStochastic(flat: Float64Array, columns: number): void {
  for (let at = 0; at < flat.length; at++) if (flat[at] < 0) flat[at] = 0;
  normaliseRows(new Matrix(flat.length / columns, columns, flat));
}

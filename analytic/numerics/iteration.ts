/** How an iteration ended. One that spent its budget says so here, and the caller decides what to try next. */
export interface Iterated {
  solution: Float64Array;
  residual: number;
  steps: number;
  converged: boolean;
}

/** Writes f(x) to `out`, which comes filled with zeros. It must not change or keep x. */
export type VectorMap = (x: Float64Array, out: Float64Array) => void;

/** Anderson acceleration's choice of the next x, from the latest x, its image and those before. It may keep the image. */
export interface Mixing {
  next(x: Float64Array, image: Float64Array): Float64Array;
}

/** A change of residual with less than this share outside the span of the others would only add noise. */
export const LEAST_NEW_SHARE = 1e-8;

/** Solves Rx = b, for an upper triangular R given by its columns. */
export function backSubstitute(columns: readonly Float64Array[], b: ArrayLike<number>): Float64Array {
  const x = Float64Array.from(columns, (_, i) => b[i]);
  for (let j = columns.length - 1; j >= 0; j--) {
    x[j] /= columns[j][j];
    for (let i = 0; i < j; i++) x[i] -= columns[j][i] * x[j];
  }
  return x;
}

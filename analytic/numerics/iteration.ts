/** How an iteration ended. One that spent its budget says so here, and the caller decides what to try next. */
export interface Iterated {
  solution: Float64Array;
  residual: number;
  steps: number;
  converged: boolean;
}

/** Writes f(x) to `out`, which comes filled with zeros. It must not change or keep x. */
export type VectorMap = (x: Float64Array, out: Float64Array) => void;

/** Solves Rx = b, for an upper triangular R given by its columns. */
export function backSubstitute(columns: readonly Float64Array[], b: ArrayLike<number>): Float64Array {
  const x = Float64Array.from(columns, (_, i) => b[i]);
  for (let j = columns.length - 1; j >= 0; j--) {
    x[j] /= columns[j][j];
    for (let i = 0; i < j; i++) x[i] -= columns[j][i] * x[j];
  }
  return x;
}

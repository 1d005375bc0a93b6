// What the solvers for stations read from the arrivals.
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { addScaled, dot, Matrix, maxNorm, rowSums } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";

/** The matrices of all batch sizes that matter to a third moment. */
export const batchesOf = (process: ArrivalProcess): Matrix[] =>
  process.batchesUpTo(
    Number.isFinite(process.largestBatch)
      ? process.largestBatch
      : process.likelyBatch(1e-20 * Math.min(process.load, 1)),
  );

/** Σ k(k − 1)…(k − order + 1) D_k */
export function factorialMoment(batches: readonly Matrix[], order: number): Matrix {
  const falling = (size: number, factors: number): number =>
    factors === 0 ? 1 : size * falling(size - 1, factors - 1);
  const zero = Matrix.zeros(batches[0].rows);
  return batches.reduce((sum, batch, size) => addScaled(sum, batch, falling(size, order)), zero);
}

/**
 * The Z for which x = rZ solves x(I − D) = r and sums to 0, for any row r that sums to 0. It comes from the visits to
 * each phase before the likeliest is reached, which keep their digits however slow the phases are.
 */
export function deviations({ phases, transitions, stationary }: ArrivalProcess): Matrix {
  const likeliest = stationary.indexOf(maxNorm(stationary));
  const moves = Matrix.build(phases, phases, (i, j) => (j === likeliest ? 0 : transitions.get(i, j)));
  const stays = visits(moves, transitions.block(0, likeliest, phases, 1));
  const sums = rowSums(stays).re;
  return Matrix.build(phases, phases, (i, j) => stays.get(i, j) - sums[i] * stationary[j]);
}

/** Whether batches of this size or more keep coming, which those of a phase that is left for good do not. */
export function keepsBringing(process: ArrivalProcess, size: number): boolean {
  if (!Number.isFinite(process.largestBatch)) return process.load > 0;
  for (let larger = process.largestBatch; larger >= size; larger--) {
    if (dot(process.stationary, process.chances(larger)) > 0) return true;
  }
  return false;
}

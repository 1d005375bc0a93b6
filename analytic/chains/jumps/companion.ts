import { addScaled, complementOf, Matrix, multiply, multiplyAdd } from "../../linalg/index.js";
import { type GeometricWeights, scalarProduct } from "../../numerics/matrix-geometric.js";
import { productWork } from "../../numerics/work.js";
import { type ColumnsByLevel, columnAt } from "./chain.js";

/** Each block of so many rows becomes the sum of the blocks up to it. */
function runningSums(stacked: Matrix, height: number): Matrix {
  const sums = stacked.clone();
  const stride = height * stacked.columns;
  for (const part of [sums.re, sums.im ?? []])
    for (let at = stride; at < part.length; at++) part[at] += part[at - stride];
  return sums;
}

/**
 * The weights xₖ·(column of level k) of rows that go on by xₖ = xₖ₋ₘCₘ + … + xₖ₋₁C₁, real or complex. `rates` stacks Cₘ to
 * C₁. `rows` holds the first levels: its last m start the recurrence, and lie where the columns no longer change.
 * The window of m rows moves on by the companion matrix of the Cᵢ, so the weights are matrix-geometric. That matrix is never
 * formed: a step or a sum over all steps costs md², and subtracts nothing but in I − ΣCᵢ.
 */
export function recurrenceWeights(rows: readonly Matrix[], rates: Matrix, columns: ColumnsByLevel): GeometricWeights {
  const { rows: order, columns: phases } = rates;
  const headLength = rows.length - order / phases;
  const lastOf = (stacked: Matrix): Matrix => stacked.block(order - phases, 0, phases, stacked.columns);
  const summedRates = runningSums(rates, phases);
  const complement = complementOf(lastOf(summedRates));
  const step = (column: Matrix): Matrix =>
    multiplyAdd(
      Matrix.zeros(order, 1).setBlock(phases, 0, column.block(0, 0, order - phases, 1)),
      rates,
      lastOf(column),
    );
  const allSteps = (column: Matrix): Matrix => {
    const sums = runningSums(step(column), phases);
    return addScaled(sums, multiply(summedRates, complement.solve(lastOf(sums))));
  };
  const end = Matrix.zeros(order, 1).setBlock(0, 0, columnAt(columns, headLength));
  return {
    head: rows.slice(0, headLength).map((row, level) => scalarProduct(row, columnAt(columns, level))),
    start: Matrix.fromBlocks([rows.slice(headLength)]),
    ratio: { step, allSteps, work: 4 * productWork(order, 1, 1) + order * phases },
    end: () => end,
    mass: addScaled(allSteps(end), end),
  };
}

// What the fit matches to the trace, as functions of the model: its rate, and the mean work in each reference queue.
import { dot, factor, Matrix, rescale, rowTimes, stationaryVector, timesColumn } from "../analytic/linalg/index.js";
import { batchesOf } from "./batches.js";
import { firstPassage } from "./first-passage.js";
import { type Model, matricesEnd, phaseRates, rowTotals, transitionsOf, weightedSum } from "./model.js";
import type { Queue } from "./reference-queues.js";

export interface Differentiable {
  value: number;
  /** Of the value's logarithm, in the model's parameters. It holds for changes that keep each row's sum. */
  logGradient(): Float64Array;
}

/** A chain's stationary vector π, and Z = (I − P + 1π)⁻¹. A change dP moves π by π dP Z. */
function longRun(moves: Matrix): { stationary: Float64Array; fundamental: Matrix } {
  const stationary = stationaryVector(moves);
  const shifted = Matrix.build(moves.rows, moves.rows, (i, j) => Number(i === j) - moves.get(i, j) + stationary[j]);
  return { stationary, fundamental: factor(shifted).inverse() };
}

/** Matrices like `batches`, from their entries. */
function byEntry(
  batches: Float64Array,
  phases: number,
  entry: (n: number, i: number, j: number) => number,
): Float64Array {
  const result = new Float64Array(batches.length);
  for (let n = 0, at = 0; at < result.length; n++)
    for (let i = 0; i < phases; i++) for (let j = 0; j < phases; j++) result[at++] = entry(n, i, j);
  return result;
}

/** Packets per slot. */
export function meanRate(model: Model): Differentiable {
  const { family, phases, sizes, parameters } = model;
  const { stationary, fundamental } = longRun(transitionsOf(model));
  const rates = phaseRates(model);
  const value = dot(stationary, rates);
  const logGradient = (): Float64Array => {
    const [toCome, end] = [timesColumn(fundamental, rates), matricesEnd(model)];
    const gradient = new Float64Array(parameters.length);
    // An mmpp's one matrix is in the place of the size 0, and its packets come through its rates.
    gradient.set(
      byEntry(gradient.subarray(0, end), phases, (place, i, j) => stationary[i] * (sizes[place] + toCome[j])),
    );
    if (family === "mmpp") gradient.set(stationary, end);
    return rescale(gradient, 1 / value);
  };
  return { value, logGradient };
}

/**
 * The mean of W in steady state. With A = Σ A_w, its π and Z, B = Σ w A_w, ρ = πB1, and g the stationary vector of G,
 *
 *     (1 − ρ) E[W] = π Σ w(w − 1) A_w 1 / 2 + (πB − π + (1 − ρ) g) Z B1.
 *
 * The gradient follows by the chain rule, in reverse. Its way through G takes one solve with Newton's matrix transposed.
 */
export function meanWorkload(model: Model, { units, chance }: Queue): Differentiable {
  const { phases } = model;
  const area = phases * phases;
  const { matrices, pullBack } = batchesOf(model, chance);
  const pairsIn = (n: number): number => (units * n * (units * n - 1)) / 2;
  const { stationary, fundamental } = longRun(weightedSum(matrices, phases, () => 1));
  const work = weightedSum(matrices, phases, (n) => units * n);
  const meanWork = rowTotals(work.re, phases);
  const meanPairs = rowTotals(weightedSum(matrices, phases, pairsIn).re, phases);
  const idle = 1 - dot(stationary, meanWork);
  if (!(idle > 0)) return { value: Infinity, logGradient: () => new Float64Array(model.parameters.length) };

  const { passage, powers, newton } = firstPassage(matrices, phases, units);
  const empty = longRun(passage);
  const surplus = rowTimes(stationary, work).map((flow, j) => flow - stationary[j] + idle * empty.stationary[j]);
  const toCome = timesColumn(fundamental, meanWork);
  const numerator = dot(stationary, meanPairs) + dot(surplus, toCome);

  const logGradient = (): Float64Array => {
    // Each of these is the derivative of (1 − ρ) E[W], at a fixed factor 1 − ρ, in what its name says.
    const byLoad = numerator / idle - dot(empty.stationary, toCome);
    const byStationary = timesColumn(work, toCome).map(
      (sum, i) => sum - toCome[i] + meanPairs[i] + byLoad * meanWork[i],
    );
    const byInflow = timesColumn(fundamental, byStationary);
    const byMeanWork = rowTimes(surplus, fundamental);
    const byEmptyInflow = timesColumn(empty.fundamental, toCome);
    const byPassage = Matrix.build(phases, phases, (i, j) => idle * empty.stationary[i] * byEmptyInflow[j]);
    const byRightSide = newton.solveRows(byPassage.reshaped(1, area)).re;
    return pullBack(
      byEntry(matrices, phases, (n, i, j) => {
        let sum = stationary[i] * (byInflow[j] + pairsIn(n)) + byMeanWork[i] * toCome[j];
        sum += units * n * (stationary[i] * (toCome[j] + byLoad) + byMeanWork[i]);
        for (let k = 0; k < phases; k++) sum += byRightSide[i * phases + k] * powers[n * area + j * phases + k];
        return sum / numerator;
      }),
    );
  };
  return { value: numerator / idle, logGradient };
}

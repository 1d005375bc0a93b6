// The chain of interval lengths, cut after m of them, and the estimates of what the cut loses: Molle and Shih (1992),
// sections 1, 2, 4.2 and 4.3.

import { dot, Matrix, total } from "../../linalg/index.js";
import { stationaryWeights } from "../../linalg/stationary-weights.js";
import { modifiedLengths, standardLengths } from "./lengths.js";
import { successSlot } from "./success-slot.js";

export interface Delay {
  mean: number;
  variance: number;
}

/** The tail's parameters come from the last state and the one this many before it. */
const BASELINE = 10;

const lengthOf = (modified: boolean, state: number): number => (modified ? state + 1 : 2 * state + 1);

/** Row i holds the first `count` probabilities of the next length after the i-th. Cost: O(count³ log count). */
export function lengthRows(modified: boolean, rate: number, count: number): Float64Array[] {
  const distributionOf = modified ? modifiedLengths : standardLengths;
  return Array.from({ length: count }, (_, state) => distributionOf(rate * lengthOf(modified, state), count));
}

/** What a row lacks of 1, unless that is rounding, which would leap from the likeliest states to the longest. */
function longerThan(row: Float64Array, states: number): number {
  const rest = 1 - total(row.subarray(0, states));
  return rest > 1e-10 ? rest : 0;
}

/** (7): the weight of all longer intervals gathers in one more state, which is then dropped. */
function lengthProbabilities(rows: readonly Float64Array[], states: number): Float64Array {
  const moves = Matrix.build(states + 1, states + 1, (from, to) =>
    to < states ? rows[from][to] : longerThan(rows[from], states),
  );
  return stationaryWeights(moves).subarray(0, states);
}

/** The paper's α. A tail that is lost in rounding shows no steady fall, and counts as none. */
function tailRatio(weights: Float64Array): number {
  const last = weights.length - 1;
  const ratio = (weights[last] / weights[last - BASELINE]) ** (1 / BASELINE);
  return ratio < 1 ? ratio : 0;
}

/**
 * Σ weights · values with a geometric tail of weights, over which the values go on as a straight line raised to
 * `power`: (11) and (14), corrected. The paper has one factor α too many in the first, and 1/(1 − α) in the second.
 */
function sumWithTail(weights: Float64Array, values: Float64Array, power: 1 | 2): number {
  const last = weights.length - 1;
  const ratio = tailRatio(weights);
  const [level, before] = [values[last], values[last - BASELINE]].map((value) => value ** (1 / power));
  const slope = (level - before) / BASELINE;
  // The mean of j and of j² under the weights αʲ, for j ≥ 1.
  const [steps, stepsSquare] = [1 / (1 - ratio), (1 + ratio) / (1 - ratio) ** 2];
  const tailMean =
    power === 1 ? level + slope * steps : level ** 2 + 2 * level * slope * steps + slope ** 2 * stepsSquare;
  return dot(weights, values) + ((weights[last] * ratio) / (1 - ratio)) * tailMean;
}

/** (3) and (4), from the first `states` lengths. There must be a row for one more. */
export function delayOf(modified: boolean, rate: number, rows: readonly Float64Array[], states: number): Delay {
  // (1): a packet meets an interval in proportion to its length.
  const met = lengthProbabilities(rows, states).map((probability, state) => probability * lengthOf(modified, state));
  const mass = sumWithTail(met, new Float64Array(states).fill(1), 1);
  const weights = met.map((weight) => weight / mass);
  const slotOf = successSlot(modified);
  const [means, variances] = [new Float64Array(states), new Float64Array(states)];
  for (let state = 0; state < states; state++) {
    const length = lengthOf(modified, state);
    const slot = slotOf(rate * length);
    means[state] = length / 2 + slot.mean;
    variances[state] = length ** 2 / 12 + slot.variance;
    for (let shorter = 0; shorter < state; shorter++) {
      variances[state] += (means[state] - means[shorter]) ** 2 * weights[shorter];
    }
  }
  return { mean: sumWithTail(weights, means, 1), variance: sumWithTail(weights, variances, 2) };
}

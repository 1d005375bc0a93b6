import type { Matrix } from "./matrix.js";
import { rescale, total } from "./vector.js";

/**
 * The stationary vector of a stochastic matrix or a generator; the diagonal is never read. States are censored one by
 * one and nothing is subtracted, so every entry is relatively accurate. Transient states get 0. Of several closed
 * classes, the one whose last state comes first gets all the mass. Cost: 2n³/3 flops. Grassmann, Taksar and Heyman (1985).
 */
export function stationaryVector(transitions: Matrix): Float64Array {
  const order = transitions.rows;
  const moves = transitions.re.slice();
  const leaving = new Float64Array(order);
  let last = 0;
  for (; last < order - 1; last++) {
    const onward = moves.subarray(last * order + last + 1, (last + 1) * order);
    leaving[last] = total(onward);
    // No later state can be reached, so this one completes a closed class.
    if (!(leaving[last] > 0)) break;
    for (let j = 0; j < onward.length; j++) onward[j] /= leaving[last];
    for (let i = last + 1; i < order; i++) {
      const entering = moves[i * order + last];
      const start = i * order + last + 1;
      if (entering !== 0) for (let j = 0; j < onward.length; j++) moves[start + j] += entering * onward[j];
    }
  }

  const weights = new Float64Array(order);
  weights[last] = 1;
  for (let k = last - 1; k >= 0; k--) {
    let inflow = 0;
    for (let i = k + 1; i <= last; i++) inflow += weights[i] * moves[i * order + k];
    // Keeping the largest weight at 1 lets the rare states underflow, where the common ones would overflow.
    if (inflow > leaving[k]) rescale(weights, leaving[k] / inflow);
    weights[k] = Math.min(inflow / leaving[k], 1);
  }
  return rescale(weights, 1 / total(weights));
}

import { transpose } from "./arithmetic.js";
import { decompose } from "./elimination.js";
import type { Matrix } from "./matrix.js";
import { rescale, total } from "./vector.js";

/**
 * The stationary vector of a stochastic matrix or a generator; the diagonal is never read. States are censored one by
 * one and nothing is subtracted, so every entry is relatively accurate. Transient states get 0. Of several closed
 * classes, the one whose last state comes first gets all the mass. Cost: 2n³/3 flops. This is GTH elimination.
 */
export function stationaryVector(transitions: Matrix): Float64Array {
  const order = transitions.rows;
  const moves = transpose(transitions);
  const leaving = new Float64Array(order);
  decompose(moves, (censored, state) => {
    for (let later = state + 1; later < order; later++) leaving[state] += censored.get(later, state);
    censored.set(state, state, -(leaving[state] || 1));
  });
  // The first state that can reach no later one completes a closed class.
  const last = leaving.findIndex((chance) => !(chance > 0));

  const weights = new Float64Array(order);
  weights[last] = 1;
  for (let k = last - 1; k >= 0; k--) {
    let inflow = 0;
    for (let i = k + 1; i <= last; i++) inflow += weights[i] * moves.get(k, i);
    // Keeping the largest weight at 1 lets the rare states underflow, where the common ones would overflow.
    if (inflow > leaving[k]) rescale(weights, leaving[k] / inflow);
    weights[k] = Math.min(inflow / leaving[k], 1);
  }
  return rescale(weights, 1 / total(weights));
}

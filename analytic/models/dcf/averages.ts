import { formatCount } from "../../../scenario/errors.js";
import type { Exact } from "../../numerics/exact.js";
import { simulatedOnly } from "../partial-solver.js";
import { type BackoffChain, COUNTS } from "./chain.js";

/** The long-run means of the counts, all over the same stretch of the chain, so only their ratios mean anything. */
export type Averages = Record<(typeof COUNTS)[number], Exact>;

const WIDTH = COUNTS.length;
/** Moves times sweeps. */
const MOST_WORK = 2e9;
const MOST_SWEEPS = 1e5;
const TOLERANCE = 1e-12;
/** When the sweeps are spent, a larger relative error than this is no answer. */
const LAST_RESORT = 1e-6;
/** The share of each sweep's old values that is kept, so that a periodic chain settles too. */
const DAMPING = 0.05;

/** In the chain's order and in place: values = added + P·values. */
function sweep({ starts, targets, order }: BackoffChain, values: Float64Array, added?: readonly number[]): void {
  for (const state of order) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    let e = 0;
    const end = starts[state + 1];
    for (let move = starts[state]; move < end; move++) {
      const at = targets[move] * WIDTH;
      a += values[at];
      b += values[at + 1];
      c += values[at + 2];
      d += values[at + 3];
      e += values[at + 4];
    }
    const moves = end - starts[state];
    const at = state * WIDTH;
    values[at] = a / moves;
    values[at + 1] = b / moves;
    values[at + 2] = c / moves;
    values[at + 3] = d / moves;
    values[at + 4] = e / moves;
    if (added) for (let i = at; i < at + WIDTH; i++) values[i] += added[i];
  }
}

function rangeOf(values: Float64Array, count: number): Exact {
  let [least, greatest] = [Number.POSITIVE_INFINITY, 0];
  for (let at = count; at < values.length; at += WIDTH) {
    least = Math.min(least, values[at]);
    greatest = Math.max(greatest, values[at]);
  }
  return { value: (least + greatest) / 2, error: (greatest - least) / 2 };
}

/**
 * Cuts the chain's path at each move that does not go back in its order. A first Gauss–Seidel sweep gives the counts r
 * of the stretch from each state, and every further one multiplies them by the stochastic matrix Q from stretch to
 * stretch. The steady-state mean of r lies between the least and the greatest entry of Qⁿr, which bounds the error.
 * Nothing is subtracted, so a rare loss keeps its digits.
 */
export function longRunAverages(chain: BackoffChain, stations: number): Averages {
  const { starts, order, counts } = chain;
  const [values, before] = [new Float64Array(counts.length), new Float64Array(counts.length)];
  sweep(chain, values, counts);
  const ranges = (): Exact[] => COUNTS.map((_, count) => rangeOf(values, count));
  const isWithin = (share: number): boolean => ranges().every(({ value, error }) => error <= share * value);
  const [, successes, collisions] = ranges();
  const longestStretch = 2 * (successes.value + stations * (collisions.value + 1));
  const widest = order.reduce((most, state) => Math.max(most, starts[state + 1] - starts[state]), 0);

  const most = Math.floor(Math.min(MOST_SWEEPS, MOST_WORK / (starts[order.length] + 15 * order.length)));
  let sweeps = 1;
  for (; sweeps < most && !isWithin(TOLERANCE); sweeps++) {
    before.set(values);
    sweep(chain, values);
    for (let i = 0; i < values.length; i++) values[i] += DAMPING * (before[i] - values[i]);
  }
  if (!isWithin(LAST_RESORT))
    simulatedOnly(`the solver does not converge on this chain within ${formatCount(most, "iteration")}`);
  const rounding = (sweeps * longestStretch * (widest + 4) * Number.EPSILON) / 2;
  const found = ranges().map(({ value, error }, i) => [COUNTS[i], { value, error: error + rounding * value }]);
  return Object.fromEntries(found);
}

import { ConvergenceError } from "../../../scenario/errors.js";
import { Complex } from "../../linalg/index.js";
import type { Exact } from "../../numerics/exact.js";
import { binomialTerms } from "../../numerics/special.js";

/** The transforms are 0/0 at the origin, so the contour keeps this far from it, in units of 1/x. */
const CLEARANCE = 3;
const AVERAGE = binomialTerms(16, 0.5);
const MAX_TERMS = 1 << 16;
const TOLERANCE = 1e-7;

export interface TailTransform {
  /** ∫ exp(−sx)·P(X > x) dx. */
  at(s: Complex): Complex;
  /** The transform is analytic a little beyond s = −decay. 0 will do. */
  decay: number;
  /** The relative rounding error of `at`. */
  rounding: number;
  /** Terms that must be taken before the sum may look settled, for a distribution with narrow peaks. */
  leastTerms?: number;
}

/**
 * P(X > x) for x > 0, by the trapezoidal rule on the Bromwich integral with Euler summation.
 * What it inverts is exp(tilt·y/x)·P(X > y), which falls more slowly, so that the error shrinks with the tail.
 */
export function invertTail({ at, decay, rounding, leastTerms = 0 }: TailTransform, x: number): Exact {
  // Rounding grows like exp(damping) and aliasing falls like exp(−2·damping). This balances them.
  const damping = Math.max(1 - Math.log(rounding) / 3, CLEARANCE);
  const tilt = Math.abs(damping - decay * x) >= CLEARANCE ? decay * x : damping - CLEARANCE;
  const weight = Math.exp(damping - tilt) / x;
  if (weight === 0) return { value: 0, error: Number.MIN_VALUE };
  const partialSums: number[] = [];
  let magnitude = 0;
  const averagedFrom = (first: number): number => {
    for (let k = partialSums.length; k < first + AVERAGE.length; k++) {
      const value = at(new Complex((damping - tilt) / x, (Math.PI * k) / x));
      magnitude = Math.hypot(magnitude, value.abs());
      partialSums.push(k === 0 ? value.re / 2 : partialSums[k - 1] + (k % 2 === 1 ? -value.re : value.re));
    }
    return AVERAGE.reduce((sum, share, j) => sum + share * partialSums[first + j], 0);
  };

  let terms = 24 + Math.ceil(leastTerms);
  let change = Number.POSITIVE_INFINITY;
  let sum = Number.NaN;
  for (; terms <= MAX_TERMS; terms = Math.ceil(1.5 * terms)) {
    sum = averagedFrom(terms);
    change = Math.max(...[1, 2, 8].map((fewer) => Math.abs(sum - averagedFrom(terms - fewer))));
    if (change <= rounding * magnitude) break;
  }
  if (terms > MAX_TERMS && !(weight * change <= TOLERANCE)) {
    const advice = "The service is nearly constant here: try `type: deterministic`.";
    throw new ConvergenceError("the inversion of a transform", {
      error: weight * change,
      tolerance: TOLERANCE,
      advice,
    });
  }
  // What is aliased is the tail at 3x, which the tail at x and the transform at −decay both bound.
  const logBound =
    decay > 0
      ? Math.log(decay * at(new Complex(-decay)).re) - 3 * decay * x - Math.log(-Math.expm1(-3 * decay * x))
      : 0;
  const aliasing = 2 * Math.exp(2 * (tilt - damping) + Math.min(Math.log(Math.abs(weight * sum)), logBound));
  return { value: weight * sum, error: weight * (2 * change + rounding * magnitude) + aliasing };
}

import { tailAllowedBy, unresolvedQuantile } from "./discrete-distribution.js";
import type { Exact } from "./exact.js";
import { findRoot } from "./roots.js";

/** The distribution of a time. It may have an atom at 0 and, under deterministic service, at whole numbers. */
export interface ContinuousDistribution {
  mean(): Exact;
  sd(): Exact;
  /** P(X > x), asked only at x ≥ 0. */
  tail(x: number): Exact;
}

const MAX_WIDENINGS = 200;

/** Rounding must not decide on which side of an atom a time falls: 0.3 is three services of 0.1. */
export const snapped = (x: number, share: number): number =>
  Math.abs(x - Math.round(x)) <= share * x ? Math.round(x) : x;

/** The least x with P(X > x) ≤ 1 − q. Its error is how far it could move within the errors of the tails. */
export function continuousQuantile(distribution: ContinuousDistribution, q: number): Exact {
  const level = Math.min(1 - q, tailAllowedBy(q));
  const surelyPassed = (x: number): boolean => {
    const { value, error } = distribution.tail(x);
    if (value <= error && error > level) throw unresolvedQuantile(q);
    return value + error <= level;
  };
  const surelyShort = (x: number): boolean => {
    if (x < 0) return true;
    const { value, error } = distribution.tail(x);
    return value - error > level;
  };
  const widen = (start: number, factor: number, enough: (width: number) => boolean): number => {
    for (let step = 0, width = start; step < MAX_WIDENINGS; step++, width *= factor) if (enough(width)) return width;
    throw unresolvedQuantile(q);
  };

  const { value: busy, error: busyError } = distribution.tail(0);
  // Rounding must not decide a tie, as between a load of 0.1 and the quantile 0.9.
  if (busy + busyError <= tailAllowedBy(q)) return { value: 0, error: 0 };
  const typical = Math.max(distribution.mean().value, distribution.mean().error) / Math.max(busy, level);
  const high = widen(typical, 2, surelyPassed);
  const excess = (x: number): number => Math.log(Math.max(distribution.tail(x).value, Number.MIN_VALUE) / level);
  const value = busy <= level ? 0 : snapped(findRoot(excess, 0, high, 1e-13 * high).value, 1e-11);
  const guess = typical * Math.max(distribution.tail(value).error / level, 1e-12);
  return { value, error: widen(guess, 3, (width) => surelyPassed(value + width) && surelyShort(value - width)) };
}

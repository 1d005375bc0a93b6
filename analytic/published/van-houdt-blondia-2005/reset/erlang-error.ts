// With k < n phases a reset chain gives the mean of a statistic over a negative binomial number of marks, with mean n
// and variance n(n − k)/k. These functions estimate how far that is from the statistic at mark n itself.

import { Matrix, maxAbs, multiply, subtract } from "../../../linalg/index.js";
import { leastSquares } from "../../../linalg/least-squares.js";
import type { DiscreteDistribution } from "../../../numerics/discrete-distribution.js";
import type { Exact } from "../../../numerics/exact.js";

/** Distributions, or any readings, of the same quantity that together show the error of one of them. */
export interface ErrorEvidence<Reading> {
  mark: number;
  /** At the mark, with ever fewer phases. */
  ladder: readonly { phases: number; reading: Reading }[];
  /** Exact, at some earlier marks. */
  early: readonly { mark: number; reading: Reading }[];
}

const SAFETY = 3;
const TREND_DEGREE = 7;
const EARLY_MARKS = 32;

/** Marks from the second half of those up to `last`, spaced irregularly so that no period can hide between them. */
export function earlyMarks(last: number): number[] {
  const picks = Array.from(
    { length: EARLY_MARKS },
    (_, i) => last - Math.floor((((i * (Math.sqrt(5) - 1)) / 2) % 1) * (last / 2)),
  );
  return [...new Set(picks)];
}

/** The smooth part of the error is in proportion to the variance of the number of marks, so two rungs extrapolate it. */
function smoothError<Reading>({ mark, ladder }: ErrorEvidence<Reading>, read: (reading: Reading) => number): number {
  const [finest, ...coarser] = ladder.map(({ phases, reading }) => ({
    spread: mark / phases - 1,
    value: read(reading),
  }));
  return Math.max(
    ...coarser.map(({ spread, value }) => (Math.abs(value - finest.value) * finest.spread) / (spread - finest.spread)),
  );
}

/** Every rung averages a periodic ripple away. It shows in exact values, as what a polynomial trend leaves of them. */
function ripple<Reading>({ early }: ErrorEvidence<Reading>, read: (reading: Reading) => number): number {
  const values = Matrix.column(early.map(({ reading }) => read(reading)));
  const powers = Matrix.build(early.length, TREND_DEGREE + 1, (i, k) => ((4 * early[i].mark) / early[0].mark - 3) ** k);
  return maxAbs(subtract(values, multiply(powers, leastSquares(powers, values))));
}

/** A value with its own error, and its distance from a better one with that one's error. */
export const comparedWith = (found: Exact, better: Exact): Exact => ({
  ...found,
  error: found.error + Math.abs(found.value - better.value) + better.error,
});

/** The statistic on the finest rung, with the error of its approximation. */
export function extrapolated<Reading>(evidence: ErrorEvidence<Reading>, read: (reading: Reading) => Exact): Exact {
  const finest = read(evidence.ladder[0].reading);
  const value = (reading: Reading): number => read(reading).value;
  return { ...finest, error: finest.error + SAFETY * (smoothError(evidence, value) + ripple(evidence, value)) };
}

/** The distribution on the finest rung, with the error of its approximation. */
export function extrapolatedDistribution(evidence: ErrorEvidence<DiscreteDistribution>): DiscreteDistribution {
  const finest = evidence.ladder[0].reading;
  const variance = (distribution: DiscreteDistribution): number => distribution.sd().value ** 2;
  const probability = (read: (distribution: DiscreteDistribution) => Exact, k: number): Exact => {
    const { value, error } = extrapolated(evidence, read);
    // Where the random number of marks makes much of the spread, as in overload, the distribution's own shape is lost.
    if (smoothError(evidence, variance) > variance(finest) / 5 + 1e-12) {
      return { value, error: Math.max(value, 1 - value), note: "too few resetPhases to resolve this distribution" };
    }
    // The early marks may not reach as far as k, so the ripple of a common value stands in for its own.
    const common = Math.round(evidence.early[0].reading.mean().value);
    const atCommon = (distribution: DiscreteDistribution): number => distribution.pmf(common).value;
    const share =
      ripple(evidence, atCommon) / (Math.max(...evidence.early.map(({ reading }) => atCommon(reading))) + 1e-6);
    return { value, error: error + SAFETY * share * Math.abs(finest.pmf(k).value) };
  };
  return {
    mean: () => extrapolated(evidence, (distribution) => distribution.mean()),
    sd() {
      const { value, error } = extrapolated(evidence, (distribution) => distribution.sd());
      const excess = Math.min(SAFETY * smoothError(evidence, variance), value ** 2);
      return { value, error: Math.max(error, value - Math.sqrt(value ** 2 - excess)) };
    },
    pmf: (k) => probability((distribution) => distribution.pmf(k), k),
    tail: (k) => probability((distribution) => distribution.tail(k), k),
  };
}

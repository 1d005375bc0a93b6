// Where to cut the chain of the contenders. If each packet adds to an interval a number of slots with mean α and variance
// v, an interval of n contenders and length ℓ has E exp(θℓ) ≈ exp(ηn), for η = αθ + vθ²/2. If also some h > 0 has
//   D(exp η) h ≤ exp(θ) h,
// then exp(ηn) does not grow on average from one interval to the next, and as in Lundberg's bound the probability of
// more than n contenders is about exp(−ηn) · max h / min h at most. This sees every burst, however rare.

import { memoize } from "../../../../scenario/once.js";
import { complementOf, Matrix } from "../../../linalg/index.js";
import { momentsGivenCount } from "../interval/given-count.js";
import { type MeanVariance, meanVarianceOf } from "../interval/series.js";
import { roughLength } from "../long-intervals.js";
import { separationSlots, type TreeRules } from "../rules.js";
import type { Traffic } from "./moves.js";

const MOST_COUNTED = 1000;

/** The length of an interval of this many contenders. For many, it is read from that of Poisson contenders. */
export function lengthOfCount(rules: TreeRules, count: number): MeanVariance {
  if (count <= MOST_COUNTED) {
    const { mean, variance } = meanVarianceOf(momentsGivenCount(rules).excess.upTo(count)[count]);
    return { mean: mean + 1, variance };
  }
  const { mean, variance } = roughLength(rules)(count);
  return { mean, variance: Math.max(variance - mean ** 2 / count, variance / 8) };
}

const SAMPLES = 8;

/** α and v oscillate with the logarithm of the count. These are their means over the larger counts up to this one. */
function perPacket(rules: TreeRules, largest: number): MeanVariance {
  const sum = { mean: 0, variance: 0 };
  for (let sample = 0; sample < SAMPLES; sample++) {
    const count = Math.ceil((largest * (sample + 2)) / (SAMPLES + 1));
    const { mean, variance } = lengthOfCount(rules, count);
    sum.mean += mean / count / SAMPLES;
    sum.variance += Math.max(variance, 0) / count / SAMPLES;
  }
  return sum;
}

/** ln(max h / min h) for h = (I − D(exp η) exp(−θ))⁻¹ 1, or Infinity if no h fits. */
function logSpread({ phases, moves }: Traffic, eta: number, theta: number): number {
  const tilted = Matrix.zeros(phases);
  for (const { size, from, to, weight } of moves)
    tilted.re[from * phases + to] += weight * Math.exp(eta * size - theta);
  if (!tilted.re.every(Number.isFinite)) return Number.POSITIVE_INFINITY;
  const factors = complementOf(tilted);
  if (!factors.pivots().every((pivot) => pivot > 0)) return Number.POSITIVE_INFINITY;
  const h = factors.solve(Matrix.ones(phases)).re;
  return Math.log(Math.max(...h) / Math.min(...h));
}

/** The count that is passed with probability exp(−rarity) is at most (rarity + offset)/η. */
interface Bound {
  eta: number;
  offset: number;
}

const [LEAST_ETA, MOST_ETA] = [1e-6, 20];

/** Bounds with η at and below the largest that there is. A smaller η has a smaller offset. */
function boundsFor(traffic: Traffic, { mean, variance }: MeanVariance, mostTheta: number): Bound[] {
  const spreadAt = (eta: number): number =>
    logSpread(traffic, eta, Math.min((2 * eta) / (mean + Math.sqrt(mean * mean + 2 * variance * eta)), mostTheta));
  let [fitting, failing] = [LEAST_ETA, MOST_ETA];
  while (failing > 1.01 * fitting) {
    const middle = Math.sqrt(fitting * failing);
    if (Number.isFinite(spreadAt(middle))) fitting = middle;
    else failing = middle;
  }
  // What counts is how rare a count is beside the intervals that hold any packet.
  const light = -Math.log(Math.min(traffic.load, 1));
  return [0.99, 0.9, 0.7].map((part) => ({ eta: part * fitting, offset: light + spreadAt(part * fitting) }));
}

const STRIDE = 1.5;

/**
 * Gives the number of contenders that an interval passes with a probability near exp(−rarity). The search starts
 * at `least`, and gives Infinity past `limit`.
 */
export function cutoffs(rules: TreeRules, traffic: Traffic, least: number, limit: number): (rarity: number) => number {
  // Every length has a geometric tail, past whose rate E exp(θℓ) is infinite.
  const mostTheta = 30 / separationSlots(rules);
  const boundsUpTo = memoize((largest: number) => boundsFor(traffic, perPacket(rules, largest), mostTheta));
  return (rarity) => {
    for (let largest = least; largest < STRIDE * limit; largest = Math.ceil(STRIDE * largest)) {
      const cap = Math.ceil(Math.min(...boundsUpTo(largest).map(({ eta, offset }) => (rarity + offset) / eta)));
      if (cap <= largest) return cap > limit ? Number.POSITIVE_INFINITY : cap;
    }
    return Number.POSITIVE_INFINITY;
  };
}

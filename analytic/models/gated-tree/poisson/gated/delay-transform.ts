// The delay's tail under gated access and Poisson arrivals, where intervals are too long to list the distribution slot
// by slot. With ⟨·⟩ the mean over intervals of length ℓ, and G the transform of the slot of success, the whole slots of
// a delay have the transform H(z) = ⟨(1 − z^ℓ) G(λℓ; z)⟩ / ((1 − z)⟨ℓ⟩). Far from 0 the distribution is smooth, but for
// a ripple with the period of the lengths. So a few hundred values of H next to the roots of unity give it, however far
// out.

import { memoize } from "../../../../../scenario/once.js";
import { Complex, dot } from "../../../../linalg/index.js";
import { fftSize } from "../../../../numerics/fft.js";
import { addLatticePmf } from "../../../../numerics/lattice.js";
import { erfc } from "../../../../numerics/special.js";
import type { Budget } from "../../../../numerics/work.js";
import { inBatches } from "../../interval/distributions.js";
import { resolutionGivenPoisson, sharedWorkGivenPoisson, workGivenPoisson } from "../../interval/given-poisson.js";
import { valuesAt } from "../../interval/series.js";
import { lengthStep } from "../../rules.js";
import type { PmfTable } from "../../steady-state.js";
import type { PoissonIntervals } from "../intervals.js";

/** How much of a circle is looked at. */
export interface ContourResolution {
  /** All of it, for delays up to this power of two. */
  wholeUpTo: number;
  /** For delays between t/2 and t beyond that, the angles within `band`/t of a root of unity. */
  band: number;
}

/** A circle has this many points for each slot. Its radius makes aliasing exp(−DAMPING), and rounding 42-fold. */
const OVERSAMPLING = 8;
const DAMPING = 30;
const SHORTEST_CIRCLE = 32;

interface Point {
  /** ln z. */
  log: Complex;
  /** The angle of the nearest root of unity. */
  root: number;
  /** Its share in a coefficient, with that of its conjugate. */
  weight: number;
}

/** Point j of a circle. */
function pointAt(j: number, size: number, root: number, fade: number): Point {
  const weight = (fade * (j === 0 || 2 * j === size ? 1 : 2)) / size;
  return { log: new Complex(-DAMPING / size, (2 * Math.PI * j) / size), root, weight };
}

const halfCircle = (size: number): Point[] => Array.from({ length: size / 2 + 1 }, (_, j) => pointAt(j, size, 0, 1));

/** The points of the upper half circle within `band` of a root of unity of this order, faded out smoothly. */
function pointsNear(order: number, size: number, band: number): Point[] {
  const points: Point[] = [];
  const stride = (2 * Math.PI) / size;
  for (let k = 0; 2 * k <= order; k++) {
    const root = (2 * Math.PI * k) / order;
    const last = Math.min(Math.floor((root + band) / stride), size / 2);
    for (let j = Math.max(Math.ceil((root - band) / stride), 0); j <= last; j++) {
      points.push(pointAt(j, size, root, erfc((10 * Math.abs(j * stride - root)) / band - 5) / 2));
    }
  }
  return points;
}

/** Σ weights · factor(width, z) · G(λ·width; z) at each point. */
function sumOverWidths(
  { rules, rate }: PoissonIntervals,
  points: readonly Point[],
  { widths, weights }: { widths: Float64Array; weights: Float64Array },
  factor: (width: number, point: Point) => Complex,
): Complex[] {
  return inBatches(points).flatMap((batch) => {
    const angles = batch.map(({ log }) => log.im);
    const resolutionOf = resolutionGivenPoisson(rules, valuesAt(angles, batch[0].log.re));
    const sums = batch.map(() => new Complex(0));
    widths.forEach((width, node) => {
      if (weights[node] === 0) return;
      const { success } = resolutionOf(rate * width);
      for (let i = 0; i < batch.length; i++) {
        const slot = new Complex(weights[node] * success[2 * i], weights[node] * success[2 * i + 1]);
        sums[i] = sums[i].plus(slot.times(factor(width, batch[i])));
      }
    });
    return sums;
  });
}

/** 1 − z^ℓ. Every length is 1 more than a multiple of the roots' order, which makes this smooth in ℓ next to a root. */
function oneMinusPower(length: number, { log, root }: Point): Complex {
  return new Complex(length * log.re, root + length * (log.im - root)).expm1().negated();
}

/** The probability of each length up to `last`. */
function shortLengths({ lengths, weights }: PoissonIntervals, last: number): Float64Array {
  const pmf = new Float64Array(last + 2);
  for (const [node, length] of lengths.entries()) {
    if (length.thinned().first <= last) addLatticePmf(pmf, length.whole(), weights[node]);
  }
  return pmf.subarray(0, last + 1);
}

/**
 * ⟨(1 − z^ℓ)G⟩ all round the circle, where z^ℓ is not smooth. It is summed length by length, and left out for those
 * past `last`, which it only carries past the coefficients that are wanted.
 */
function sumsOnWholeCircle(intervals: PoissonIntervals, points: readonly Point[], last: number): Complex[] {
  const one = new Complex(1);
  const starts = sumOverWidths(intervals, points, { ...intervals, widths: intervals.panels.widths }, () => one);
  const weights = shortLengths(intervals, last);
  const widths = weights.map((_, length) => length);
  const ends = sumOverWidths(intervals, points, { widths, weights }, (length, { log }) => log.times(length).exp());
  return starts.map((start, i) => start.minus(ends[i]));
}

/** The distribution of the whole slots, for numbers from `last`/2 to `last`. */
function tableUpTo(intervals: PoissonIntervals, last: number, contour: ContourResolution, budget: Budget): PmfTable {
  const { rules, rate, panels, weights } = intervals;
  const { widths } = panels;
  const [size, band, step] = [OVERSAMPLING * last, contour.band / last, lengthStep(rules)];
  const isWhole = last <= contour.wholeUpTo || band * step >= Math.PI;
  const points = isWhole ? halfCircle(size) : pointsNear(step, size, band);
  const forWidths = widths.length * workGivenPoisson(rules, rate * widths[widths.length >> 1]);
  budget.expect(points.length * (forWidths + 2 * sharedWorkGivenPoisson(rules, rate * widths[widths.length - 1])));
  const sums = isWhole
    ? sumsOnWholeCircle(intervals, points, last)
    : sumOverWidths(intervals, points, { widths, weights }, oneMinusPower);

  const meanLength = dot(weights, widths);
  const gaps = points.map(({ log }) => log.expm1().negated());
  const pmfs = sums.map((sum, i) => sum.over(gaps[i].times(meanLength)));
  const tails = pmfs.map((pmf, i) => new Complex(1).minus(pmf).over(gaps[i]));
  const coefficient = (values: readonly Complex[], k: number): number =>
    points.reduce((sum, { log, weight }, i) => sum + weight * values[i].times(log.times(-k).exp()).re, 0);
  return { pmf: (k) => coefficient(pmfs, k), tail: (k) => coefficient(tails, k) };
}

/**
 * The distribution of the whole slots in a delay. Each octave of them has a circle of its own, and may take the whole
 * budget.
 */
export function delayByTransform(intervals: PoissonIntervals, contour: ContourResolution, budget: Budget): PmfTable {
  const tables = memoize((last: number) => tableUpTo(intervals, last, contour, budget));
  const tableFor = (k: number): PmfTable => tables(fftSize(Math.max(k, SHORTEST_CIRCLE)));
  // A delay spans two intervals at most.
  const beyond = 2.5 * intervals.panels.edges[intervals.panels.count];
  return { pmf: (k) => (k > beyond ? 0 : tableFor(k).pmf(k)), tail: (k) => (k > beyond ? 0 : tableFor(k).tail(k)) };
}

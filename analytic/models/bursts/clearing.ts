// A burst as a chain on the packets left, all of which send in every step. A model adds its first steps, if they differ.
import { formatCount, formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { dot, total } from "../../linalg/vector.js";
import {
  constantAt,
  type DiscreteDistribution,
  quantileFromTail,
  sdFromVariance,
  tailSums,
} from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import {
  distributed,
  infinite,
  meanOnly,
  type Quantities,
  quotient,
  simulatedOnly,
  UNDERFLOW,
} from "../partial-solver.js";
import { type Deliveries, FLUSHED } from "./occupancy.js";

/** The most multiply-adds for carrying a burst through time, and the most steps that are kept. */
const MOST_WORK = 4e9;
const MOST_STEPS = 2e6;
/** A burst whose mean is longer than this many steps practically never clears. */
const LONGEST_MEAN = 1e12;

/** What is known of a burst after some steps. The lists are indexed by step, and start with a 0. */
export interface Progress {
  /** The probability that the last packet leaves in this step. */
  cleared: number[];
  /** The mean number of packets delivered in this step. */
  delivered: number[];
  /** The mean number of transmissions so far. */
  sent: number;
  /** The probability of each number of packets left, other than none. */
  left: Float64Array;
  /** A bound on the probability of the plays that are cut off or wrongly timed. */
  misplaced: number;
  /** The error that the arrivals bring to the probability of any play, as a share of it. */
  distortion: number;
}

export function atStart(packets: number): Progress {
  const left = new Float64Array(packets + 1);
  left[packets] = 1;
  return { cleared: [0], delivered: [0], sent: 0, left, misplaced: 0, distortion: 0 };
}

/** One step for a distribution of senders, in place. Gives the mean numbers of packets sent and delivered. */
export function sendOnce(senders: Float64Array, rowOf: (senders: number) => Float64Array): [number, number] {
  let [sent, delivered] = [0, 0];
  for (let n = 1; n < senders.length; n++) {
    const weight = senders[n];
    senders[n] = 0;
    if (weight < FLUSHED) continue;
    const row = rowOf(n);
    const least = FLUSHED / weight;
    for (let leaving = 0; leaving < row.length; leaving++) {
      if (row[leaving] < least) continue;
      const chance = weight * row[leaving];
      senders[n - leaving] += chance;
      delivered += leaving * chance;
    }
    sent += n * weight;
  }
  return [sent, delivered];
}

export function advance(progress: Progress, rowOf: (senders: number) => Float64Array): void {
  const [sent, delivered] = sendOnce(progress.left, rowOf);
  progress.sent += sent;
  progress.delivered.push(delivered);
  progress.cleared.push(progress.left[0]);
  progress.left[0] = 0;
}

export const stepWork = (rows: Deliveries): number => rows.reduce((sum, row) => sum + row.length + 4, 50);

export function requireSteps(steps: number, workOfStep: number): void {
  const most = Math.floor(Math.min(MOST_STEPS, MOST_WORK / workOfStep));
  if (steps <= most) return;
  const needed = Number.isFinite(steps) ? `, and it needs about ${formatNumber(steps, 2)}` : "";
  simulatedOnly(`the solver follows a burst of this size for up to ${formatCount(most, "step")}${needed}`);
}

/**
 * From each number of packets, the sums of 1, T and T² over the times T of some events, of which n packets have
 * `events(n)` to come: their deliveries, or the one end of the burst. Back substitution, with nothing subtracted.
 */
function eventMoments(rows: Deliveries, events: (packets: number) => number): Float64Array[] {
  const [count, first, second] = [0, 1, 2].map(() => new Float64Array(rows.length));
  for (let n = 1; n < rows.length; n++) {
    let [moving, laterFirst, laterSecond] = [0, 0, 0];
    for (let leaving = 1; leaving < rows[n].length; leaving++) {
      const chance = rows[n][leaving];
      if (chance === 0) continue;
      moving += chance;
      laterFirst += chance * first[n - leaving];
      laterSecond += chance * second[n - leaving];
    }
    count[n] = events(n);
    first[n] = (count[n] + laterFirst) / moving;
    second[n] = (2 * first[n] - count[n] + laterSecond) / moving;
  }
  return [count, first, second];
}

/** Σ left[n] · values[n], where a number that cannot be left may have an infinite value. */
const meanOver = (left: Float64Array, values: Float64Array): number =>
  left.reduce((sum, chance, n) => (chance > 0 ? sum + chance * values[n] : sum), 0);

/** The mean number of steps until nothing is left, and a number after which next to nothing is. */
export function stepsToClear(left: Float64Array, rows: Deliveries): { mean: number; horizon: number } {
  const [, mean, square] = eventMoments(rows, () => 1).map((moments) => meanOver(left, moments));
  const horizon = Math.ceil(mean + 100 * (Math.sqrt(Math.max(square - mean * mean, 0)) + 1));
  return { mean, horizon: Number.isNaN(horizon) ? Number.POSITIVE_INFINITY : horizon };
}

/** In steps, counting from 1. */
export interface Clearing {
  clearTime: DiscreteDistribution;
  /** The step of a packet's delivery. */
  delivery(): DiscreteDistribution;
  transmissions(): Exact;
}

/**
 * Completes a burst whose later steps all follow `rows`, with `rounding` in each. Moments need no truncation, and
 * the chain is carried forward only as far as a probability asks.
 */
export function clearing(opening: Progress, rows: Deliveries, rounding: number): Clearing {
  const { left, misplaced } = opening;
  const opened = opening.cleared.length - 1;
  const rest = stepsToClear(left, rows);
  if (!(rest.mean <= LONGEST_MEAN && rest.horizon < Number.POSITIVE_INFINITY)) {
    const mean = rest.mean < 1e200 ? `about ${rest.mean.toExponential(0)}` : "over 1e+200";
    throw new NotCoveredError(`the burst practically never clears: on average it takes ${mean} steps`);
  }
  const horizon = opened + (total(left) > 0 ? rest.horizon : 0);
  const share = 2 * opening.distortion + rounding * (opened + 3 * Math.min(rows.length, rest.horizon));
  const [carried, work] = [structuredClone(opening), stepWork(rows)];
  const counts = Float64Array.from(left, (_, n) => n);
  const remaining = { cleared: [] as number[], delivered: [] as number[] };

  function distribution(list: "cleared" | "delivered", events: (packets: number) => number): DiscreteDistribution {
    const byCount = eventMoments(rows, events);
    const [later, first, second] = byCount.map((moments) => meanOver(left, moments));
    const mass = total(opening[list]) + later;
    const stray = (misplaced * events(rows.length - 1) + UNDERFLOW) / mass;
    const about = (centre: number, order: number): number =>
      opening[list].reduce((sum, weight, step) => sum + weight * (step - centre) ** order, 0);
    const mean = (about(0, 1) + opened * later + first) / mass;
    const meanError = 2 * share * mean + stray * horizon;
    const probability = (weight: number, step: number): Exact => {
      const value = weight / mass;
      return { value, error: (rounding * step + share) * value + stray };
    };
    const tails = tailSums(opening[list]).map((tail) => tail + later);
    const tail = (k: number): Exact => {
      if (k <= opened) return k === 0 ? { value: 1, error: 0 } : probability(tails[k], opened);
      if (k > horizon) return { value: 0, error: 2 * tail(horizon).value + stray };
      requireSteps(k - opened, work);
      while (carried.cleared.length <= k) {
        advance(carried, (n) => rows[n]);
        remaining.cleared.push(total(carried.left));
        remaining.delivered.push(dot(carried.left, counts));
      }
      return probability(remaining[list][k - opened - 1], k);
    };
    const sd = (): Exact => {
      const gap = opened - mean;
      const [squares, cross] = [about(mean, 2) + gap * gap * later + second, 2 * gap * first];
      const error = (2 * share * (squares + Math.abs(cross))) / mass + stray * horizon ** 2 + meanError ** 2;
      return sdFromVariance({ value: (squares + cross) / mass, error });
    };
    return {
      mean: () => ({ value: mean, error: meanError }),
      sd,
      tail,
      pmf(k) {
        const beyond = tail(k);
        return k > horizon ? beyond : probability(carried[list][k], Math.max(k, opened));
      },
      quantile(q) {
        requireSteps(Math.min(mean - sd().value * Math.log1p(-q), horizon) - opened, work);
        return quantileFromTail(tail, q);
      },
    };
  }

  const withError = (value: number, steps: number): Exact => ({
    value,
    error: share * value + misplaced * rows.length * steps + UNDERFLOW,
  });
  const delivered = withError(total(opening.delivered) + dot(left, counts), 1);
  const transmissions = once(() => {
    const [, sentLater] = eventMoments(rows, (n) => n);
    return quotient(withError(opening.sent + meanOver(left, sentLater), horizon), delivered);
  });
  return {
    clearTime: distribution("cleared", (n) => Math.min(n, 1)),
    delivery: once(() => {
      transmissions(); // It refuses a burst that delivers next to nothing.
      return distribution("delivered", (n) => n);
    }),
    transmissions,
  };
}

/** The quantities of packets that all collide for ever, for the reason given. */
export function neverClearing(reason: string): Quantities {
  const never = infinite(`the burst never clears, since ${reason}`);
  const time = distributed(() => constantAt(never.value, never.note));
  return { clearTime: time, delay: time, transmissions: meanOnly(() => never) };
}

import { BeyondReachError, formatNumber } from "../../scenario/errors.js";
import { memoize } from "../../scenario/once.js";
import type { Exact } from "./exact.js";

/** The distribution of a random variable on 0, 1, 2, … `pmf` and `tail` are asked only at those numbers. */
export interface DiscreteDistribution {
  mean(): Exact;
  sd(): Exact;
  pmf(k: number): Exact;
  /** P(X > k). */
  tail(k: number): Exact;
  /** Where there is a better way to it than a search of the tail from 0. */
  quantile?(q: number): Exact;
}

/** Clips what rounding has put outside 0 to 1. */
export const asProbability = (exact: Exact): Exact => ({ ...exact, value: Math.min(Math.max(exact.value, 0), 1) });

/** Entry k is the sum of the entries after k. It is summed from the far end, so small tails keep their digits. */
export function tailSums(pmf: ArrayLike<number>): Float64Array {
  const tails = new Float64Array(pmf.length);
  for (let k = pmf.length - 1; k > 0; k--) tails[k - 1] = tails[k] + pmf[k];
  return tails;
}

export function pmfFromTails(tail: (k: number) => Exact, k: number): Exact {
  const [from, beyond] = [tail(k - 1), tail(k)];
  return { value: from.value - beyond.value, error: from.error + beyond.error + Number.EPSILON * from.value };
}

/** The standard deviation, with the error that the variance's own brings. */
export function sdFromVariance({ value, error }: Exact): Exact {
  const sd = Math.sqrt(Math.max(value, 0));
  return { value: sd, error: error > 0 ? Math.min(Math.sqrt(error), error / sd) : 0 };
}

/** The standard deviation from E X and E X², with the digits that their difference loses. */
export function sdFromMoments(mean: Exact, square: Exact): Exact {
  const error = square.error + (2 * Math.abs(mean.value) + mean.error) * mean.error + 2 * Number.EPSILON * square.value;
  return sdFromVariance({ value: square.value - mean.value ** 2, error });
}

/** The least whole k ≥ 0 that passes a test which all larger ones pass too, searching outwards from a guess. */
export function leastPassing(passes: (k: number) => boolean, guess = 0): number {
  let [failing, passing] = [guess, guess];
  if (passes(guess)) {
    for (let stride = 1; ; stride *= 2) {
      failing = Math.max(passing - stride, -1);
      if (failing < 0 || !passes(failing)) break;
      passing = failing;
    }
  } else {
    for (let stride = 1; ; stride *= 2) {
      passing = failing + stride;
      if (passing > Number.MAX_SAFE_INTEGER) return Number.POSITIVE_INFINITY;
      if (passes(passing)) break;
      failing = passing;
    }
  }
  while (passing - failing > 1) {
    const middle = failing + Math.floor((passing - failing) / 2);
    if (passes(middle)) passing = middle;
    else failing = middle;
  }
  return passing;
}

/** A tail this close to 1 − q, in relative terms, is taken to equal it: rounding must not decide a tie. */
const TIE = 1e-13;

/** The largest tail that the quantile q may leave. However small q is, a tail of 1 is too large. */
export const tailAllowedBy = (q: number): number => Math.min((1 - q) * (1 + TIE), 1 - Math.max(q / 2, Number.EPSILON));

export const unresolvedQuantile = (q: number): BeyondReachError =>
  new BeyondReachError(
    `tails as small as ${formatNumber(1 - q, 3)} are below the solver's numerical error; ask for a lower quantile`,
  );

/**
 * The least k with P(X > k) ≤ 1 − q, by doubling and bisection. Each tail is computed once.
 * The error is how far the answer could move within the errors of the tails, so it is usually 0.
 */
export function quantileFromTail(tail: (k: number) => Exact, q: number, guess = 0): Exact {
  const tailAt = memoize(tail);
  const level = tailAllowedBy(q);
  const search = (errorSign: number, from: number): number => {
    const found = leastPassing((k) => {
      const { value, error } = tailAt(k);
      if (Number.isNaN(value + error) || (errorSign >= 0 && error > level && value <= error))
        throw unresolvedQuantile(q);
      return value + errorSign * error <= level;
    }, from);
    if (!Number.isFinite(found)) throw unresolvedQuantile(q);
    return found;
  };
  const value = search(0, guess);
  return { value, error: Math.max(search(1, value) - value, value - search(-1, value)) };
}

/** A variable that always has this value, which may be Infinity. `note` goes with the answers that are infinite. */
export function constantAt(value: number, note?: string): DiscreteDistribution {
  const exactly = (answer: number): Exact => ({
    value: answer,
    error: 0,
    note: Number.isFinite(answer) ? undefined : note,
  });
  return {
    mean: () => exactly(value),
    sd: () => exactly(Number.isFinite(value) ? 0 : value),
    pmf: (k) => exactly(Number(k === value)),
    tail: (k) => exactly(Number(k < value)),
    quantile: () => exactly(value),
  };
}

/** The distribution of offset + stride·X, for whole numbers `offset` and `stride`. */
export function onLattice(steps: DiscreteDistribution, offset: number, stride: number): DiscreteDistribution {
  const moved = ({ value, error }: Exact, by: number): Exact => ({ value: by + stride * value, error: stride * error });
  return {
    mean() {
      const { value, error } = moved(steps.mean(), offset);
      return { value, error: error + Number.EPSILON * (value + Math.abs(offset)) };
    },
    sd: () => moved(steps.sd(), 0),
    pmf: (k) =>
      k >= offset && (k - offset) % stride === 0 ? steps.pmf((k - offset) / stride) : { value: 0, error: 0 },
    tail: (k) => (k < offset ? { value: 1, error: 0 } : steps.tail(Math.floor((k - offset) / stride))),
    quantile: (q) => moved(steps.quantile?.(q) ?? quantileFromTail((k) => steps.tail(k), q), offset),
  };
}

/** How far a list of probabilities may be from the true distribution. */
export interface PmfAccuracy {
  /** Of each probability, as a share of it (a few roundings). */
  relativeError?: number;
  /** Of each probability and of each tail, whatever its size: noise from a transform (0). */
  absoluteError?: number;
  /** The mass that was cut off (0). For the moments it is taken to lie within twice the length of the list. */
  lostMass?: number;
}

/** The distribution with P(X = k) = pmf[k]. */
export function fromPmf(pmf: ArrayLike<number>, accuracy: PmfAccuracy = {}): DiscreteDistribution {
  const { relativeError = 0, absoluteError = 0, lostMass = 0 } = accuracy;
  const { length } = pmf;
  const relative = relativeError + (4 + Math.sqrt(length)) * Number.EPSILON;
  const tails = tailSums(pmf);
  const probability = (value: number): Exact => ({
    value,
    error: relative * Math.abs(value) + absoluteError + lostMass,
  });
  const moment = (centre: number, order: number): Exact => {
    let value = 0;
    for (let k = length - 1; k >= 0; k--) value += (k - centre) ** order * pmf[k];
    const error = relative * Math.abs(value) + absoluteError * length ** order + lostMass * (2 * length) ** order;
    return { value, error };
  };
  return {
    mean: () => moment(0, 1),
    sd() {
      const mean = moment(0, 1);
      const { value, error } = moment(mean.value, 2);
      return sdFromVariance({ value, error: error + mean.error ** 2 });
    },
    pmf: (k) => probability(k < length ? pmf[k] : 0),
    tail: (k) => probability(k < length ? tails[k] : 0),
  };
}

import { formatNumber } from "../../scenario/errors.js";
import type { RareFeature } from "../../sim/features.js";
import type { Interval } from "./estimate.js";

/** From this many visits on, the spread between replications shows what a feature does. */
const ENOUGH_VISITS = 100;
/** A feature's weight is a rough figure, and is taken this many times over. */
const SAFETY = 5;

/** A feature, and the number of times that the run can be expected to have met it. */
export type Met = RareFeature & { visits: number };

/** How a statistic answers to a feature. */
export interface Sensitivity {
  /** The power of the observations that it rests on: 0 for a probability, 1 for a mean, 2 for an sd. */
  order: number;
  /** What a shift of the usual observation amounts to, in the statistic's own unit. */
  unit: number;
  /** It is the time of the n-th event, which a quiet period delays by its whole length. */
  isEventTime?: boolean;
  /** It is a time, or something else that has a unit, and no plain count. */
  isTime?: boolean;
}

/**
 * Allows for the features that a run has met too seldom for its own spread to show them. One that could matter only a
 * little widens the interval. One that could move it by more than both its width and the precision leaves it unreliable.
 */
export function allowForRareFeatures(
  plain: Interval,
  features: readonly Met[],
  { order, unit, isEventTime, isTime }: Sensitivity,
  precision: number,
): Interval {
  const marginFor = ({ share, size, duration = 0, addedTime, visits }: Met): number => {
    const shift =
      addedTime === undefined
        ? Math.max(unit * size ** order, isEventTime ? duration : 0)
        : order && (isTime ? addedTime : size) ** order / (unit || 1) ** (order - 1);
    return visits >= ENOUGH_VISITS ? 0 : (SAFETY * share * shift) / Math.sqrt(Math.max(1, visits));
  };
  const [worst] = features.toSorted((a, b) => marginFor(b) - marginFor(a));
  const margin = worst ? marginFor(worst) : 0;
  const { value, low, high, standardError, spread } = plain;
  const interval = spread ? { ...plain, spread: { ...spread, unseen: Math.hypot(spread.unseen, margin) } } : plain;
  const halfWidth = (high - low) / 2;
  if (margin <= halfWidth / 3) return interval;

  const asked = precision * (Math.abs(value) || precision);
  const excess = margin / (Math.max(halfWidth, asked) / 2);
  if (excess > 1) {
    const { name, visits, rate, opening } = worst;
    const effort = Math.max(interval.effort, Math.min(ENOUGH_VISITS, Math.max(1, visits) * excess ** 2) / visits);
    const note = `${name} occurs once in ${formatNumber(1 / rate, 2)} ${opening ? "sample paths" : "steps"} and could change this value, but a run of this length sees it about ${formatNumber(visits, 2)} times`;
    return { ...interval, reliable: false, precise: false, effort, doubt: note };
  }
  // A whole quantile can have no width, and so small a margin cannot move it.
  if (halfWidth === 0) return interval;
  const more = Math.hypot(halfWidth, margin) - halfWidth;
  return {
    ...interval,
    low: low >= 0 ? Math.max(0, low - more) : low - more,
    high: high + more,
    standardError: standardError && standardError * (1 + more / halfWidth),
    precise: interval.precise && halfWidth + more <= asked,
  };
}

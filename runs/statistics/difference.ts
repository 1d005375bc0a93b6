import { type Interval, marginOf } from "./estimate.js";
import { spreadOf, studentFactor } from "./jackknife.js";

export type Bounded = Pick<Interval, "value" | "low" | "high" | "standardError" | "spread">;

/** Beyond this, a few replications carry the difference, and Student's t does not hold. */
const MOST_SKEWNESS = 1.5;

/** The second interval less the first. It misses only if one of them does. */
export const subtract = (first: Bounded, second: Bounded): Bounded => ({
  value: second.value - first.value,
  low: second.low - first.high,
  high: second.high - first.low,
});

/**
 * The second value less the first. Replication r of one run may depend on replication r of the other in any way, and the
 * pairs are still independent. So the differences of the jackknife's shifts give the standard error, which is small
 * where the two runs rise and fall together.
 *
 * Where there is nothing to pair (an exact value, a quantile, a bracket, few events), or the pairs are skewed or mostly
 * equal, the intervals are subtracted. That holds at `confidence` if each of them misses half as often.
 */
export function differenceOf(first: Bounded, second: Bounded, confidence: number): Bounded {
  const subtracted = subtract(first, second);
  const { value } = subtracted;
  if (!first.spread || first.spread.shifts.length !== second.spread?.shifts.length) return subtracted;
  const { shifts, unseen } = first.spread;
  const spread = spreadOf(second.spread.shifts.map((shift, r) => shift - shifts[r]));
  if (spread.standardError === 0) return subtracted;

  const replications = shifts.length;
  const factor = studentFactor(confidence, replications);
  const margin = Math.hypot(marginOf(spread, { factor, replications }), unseen, second.spread.unseen);
  const paired = { value, low: value - margin, high: value + margin, standardError: spread.standardError };
  // If most pairs are equal, the rest stand out, on one side or on both. Controls would smear those few over all the pairs.
  const [before, after] = [first.spread, second.spread].map((one) => one.plainShifts ?? one.shifts);
  const sizes = after.map((shift, r) => Math.abs(shift - before[r])).sort((a, b) => a - b);
  const isSparse = sizes[replications >> 1] < sizes[replications - 1] / 20;
  if (!isSparse && Math.abs(spread.skewness) <= MOST_SKEWNESS) return paired;
  return { value, low: Math.min(paired.low, subtracted.low), high: Math.max(paired.high, subtracted.high) };
}

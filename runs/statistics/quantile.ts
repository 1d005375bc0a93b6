import { sumSimple } from "simple-statistics";
import { edgesOfBin, type Totals } from "../../sim/tally.js";
import { type Estimate, estimateProbability, type Interval, type IntervalCriteria, type Sample } from "./estimate.js";

interface Bin {
  low: number;
  high: number;
  /** In each replication. */
  counts: number[];
}

/** The bins that hold anything, in ascending order. */
function occupiedBins(totals: readonly Totals[], bits: number, whole: boolean): Bin[] {
  const bins: Bin[] = [];
  const wholes = Math.max(...totals.map(({ wholes }) => wholes?.length ?? 0));
  for (let value = 0; value < wholes; value++) {
    const counts = totals.map(({ wholes }) => wholes?.[value] ?? 0);
    if (counts.some((count) => count > 0)) bins.push({ low: value, high: value, counts });
  }
  for (const number of new Set(totals.flatMap(({ bins }) => [...(bins?.keys() ?? [])]))) {
    const [low, high] = edgesOfBin(number, bits);
    const counts = totals.map(({ bins }) => bins?.get(number) ?? 0);
    bins.push(
      whole && low > 0 && high - low >= 1
        ? { low, high: high - 1, counts }
        : { low, high: whole && Number.isInteger(low) && low > 0 ? low : high, counts },
    );
  }
  return bins.sort((a, b) => a.low - b.low || a.high - b.high);
}

/**
 * A quantile's interval, by inverting those of the tail: it reaches down to where the tail is surely too heavy, and up
 * to where it is surely light enough. Its ends are rounded outwards to the edges of bins.
 */
export function estimateQuantile(
  { measure, quantity, plan, totals }: Sample,
  criteria: IntervalCriteria,
  estimateTail: typeof estimateProbability = estimateProbability,
): Estimate {
  const level = measure.argument;
  const whole = quantity.values !== "real";
  const bins = occupiedBins(totals, plan.binBits ?? 0, whole);
  const counts = totals.map(({ count }) => count);
  const observations = sumSimple(counts);
  const target = 1 - level;

  const above: number[][] = [];
  let beyond = counts.map(() => 0);
  for (let index = bins.length - 1; index >= 0; index--) {
    above[index] = beyond;
    beyond = beyond.map((count, replication) => count + bins[index].counts[replication]);
  }
  const tailAfter = (index: number): Interval => estimateTail(above[index], counts, criteria);
  const middle = above.findIndex((tail) => sumSimple(tail) <= target * observations);
  let [first, last] = [middle, middle];
  while (first > 0 && tailAfter(first - 1).low <= target) first--;
  while (last < bins.length && tailAfter(last).high > target) last++;
  if (last === bins.length) {
    const effort = Math.max(2, (10 * criteria.unseen(observations)) / target);
    return { value: null, effort, note: "the run is too short to bound such an extreme quantile" };
  }

  const centre = (bins[middle].low + bins[middle].high) / 2;
  const value = whole ? Math.round(centre) : centre;
  // Smaller values than any seen may still be likely enough to hold the quantile.
  const isOpenBelow = first === 0 && bins[0].low !== 0 && criteria.unseen(observations) > level;
  const [low, high] = [isOpenBelow ? Math.min(0, 2 * bins[0].low) : bins[first].low, bins[last].high];
  const excess = high === low ? 0 : (high - low) / 2 / (criteria.precision * Math.abs(value));
  const reliable = tailAfter(last).reliable && (first === 0 || tailAfter(first - 1).reliable);
  // Between two neighbouring values, the width says nothing of the work that it takes to tell them apart.
  const effort = reliable && last - first > 1 && value !== 0 ? excess ** 2 : 2;
  return { value, low, high, reliable, precise: reliable && excess <= 1, effort };
}

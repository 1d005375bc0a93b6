// Intervals from splitting, and the tests of whether to believe them.
import { mean, sumSimple } from "simple-statistics";
import { formatNumber } from "../../scenario/errors.js";
import type { TailPoint } from "../../scenario/results.js";
import type { RareFeature } from "../../sim/features.js";
import type { Shock } from "../../sim/splitting/shocks.js";
import type { TreeScores } from "../../sim/splitting/trees.js";
import { type Estimate, hitsOf, type Interval, type IntervalCriteria, marginOf, type Sample } from "./estimate.js";
import { jackknife } from "./jackknife.js";
import { estimateQuantile } from "./quantile.js";

/** Why an interval is not believed, and how many times the work so far may change that. 0 if none would. */
export interface Doubt {
  doubt: string;
  effort: number;
}

/** What the trees have shown at one threshold. */
export interface TreeEvidence {
  /** One for each replication. */
  scores: readonly TreeScores[];
  /** Their estimate of the tail there. */
  tail: number;
}

/** Above this relative standard error, a run that has missed its large trees looks precise too often. */
const MOST_RELATIVE_ERROR = 0.05;
/** Of the tails that bound a quantile. They may be far rarer than the one at its threshold. */
const MOST_ERROR_OF_A_BOUND = 0.3;
/** Of Hill's estimate of the trees' extreme value index. From 0.5 on, the scores would have no variance if their tail went on so. */
const MOST_TAIL_INDEX = 0.6;
const TREES = { toJudge: 50, toGiveUp: 30_000, mostInTail: 512 };
/** A cause that is not sampled may be this part of the estimate or, at a loose precision, up to half a standard error. */
const NEGLIGIBLE = 0.01;
export const negligibleAt = (precision: number): number =>
  Math.max(NEGLIGIBLE, Math.min(precision / 4, MOST_RELATIVE_ERROR / 2));
/** A rare draw counts as sampled once plain runs can be expected to have met it more often than this. */
const MEETINGS = 10;
/** A run is not lengthened by more than this to meet one. */
const MOST_EFFORT = 1e4;

const totalOf = (scores: readonly TreeScores[], field: "count" | "sum" | "squares"): number =>
  sumSimple(scores.map((one) => one[field]));

/** The relative standard error that the spread of single trees implies. It is steadier than that of 32 replications. */
export const treeError = ({ scores }: TreeEvidence): number =>
  Math.sqrt(totalOf(scores, "squares")) / totalOf(scores, "sum");

/** Hill's estimate from the largest 3√m of m scores: the mean logarithm of their ratio to the next. */
export function tailIndexOf(scores: readonly TreeScores[]): number {
  const count = totalOf(scores, "count");
  const taken = Math.floor(Math.min(3 * Math.sqrt(count), count / 5, TREES.mostInTail));
  const largest = scores.flatMap((one) => one.largest).sort((a, b) => b - a);
  const next = largest[Math.min(taken, largest.length - 1)];
  return mean(largest.slice(0, taken).map((score) => Math.log(score / next)));
}

export function heavyTrees({ scores }: TreeEvidence): Doubt | undefined {
  const count = totalOf(scores, "count");
  const index = count < TREES.toJudge ? 0 : tailIndexOf(scores);
  if (index <= MOST_TAIL_INDEX) return undefined;
  const doubt = `a few splitting trees dominate the estimate (tail index ${formatNumber(index, 2)}), so larger ones may have been missed`;
  return { doubt, effort: count < TREES.toGiveUp ? 2 : 0 };
}

/** A cause of the event that comes in one draw, at a rate per step, and the part of the tail that it may be. */
interface RareDraw {
  rate: number;
  tail: number;
}

/** The draws that so many plain steps do not sample, if they matter, and the effort after which the rest would not. */
function unsampled<Draw extends RareDraw>(
  draws: readonly Draw[],
  steps: number,
  tail: number,
  negligible: number,
): { worst: Draw; share: number; effort: number } | undefined {
  const missed = draws.filter(({ rate }) => rate * steps <= MEETINGS).sort((a, b) => a.rate - b.rate);
  let sum = 0;
  const decisive = missed.find((draw) => {
    sum += draw.tail;
    return sum > negligible * tail;
  });
  if (!decisive) return undefined;
  const effort = Math.max(2, MEETINGS / (decisive.rate * steps));
  const worst = missed.reduce((one, other) => (other.tail > one.tail ? other : one));
  return { worst, share: sumSimple(missed.map((draw) => draw.tail)) / tail, effort: effort > MOST_EFFORT ? 0 : effort };
}

/** A batch is met in a typical state by the plain steps alone, and on the way to the event by the steps of all copies. */
export function shockDoubt(
  shocks: readonly Shock[],
  place: number,
  steps: { plain: number; all: number },
  tail: number,
  negligible = NEGLIGIBLE,
): Doubt | undefined {
  const atOnce = shocks.map((shock) => ({ ...shock, tail: shock.tails[place] }));
  const onTheWay = shocks.map((shock) => ({ ...shock, tail: shock.shortcut * tail }));
  const found = unsampled(atOnce, steps.plain, tail, negligible) ?? unsampled(onTheWay, steps.all, tail, negligible);
  if (!found) return undefined;
  const { worst, share, effort } = found;
  const doubt = `splitting cannot speed up a single rare event, and single batches or jumps of about ${worst.size}, which the run is too short to observe, would add ${formatNumber(100 * share, 2)}% to the tail`;
  return { doubt, effort };
}

/** Each feature may turn all the observations that it affects into the event. So harsh a bound may be twice as large as a shock. */
export function featureDoubt(
  features: readonly RareFeature[],
  steps: number,
  tail: number,
  negligible = NEGLIGIBLE,
): Doubt | undefined {
  const found = unsampled(
    features.map((feature) => ({ ...feature, tail: feature.share })),
    steps,
    tail,
    2 * negligible,
  );
  if (!found) return undefined;
  const { worst, effort } = found;
  const doubt = `splitting cannot speed up a single rare event, and ${worst.name}, which the run is too short to observe, could dominate the tail`;
  return { doubt, effort };
}

/** The interval is the estimate times exp(±te), where e is the larger of the jackknife's relative error and the trees'. */
function tailInterval(hits: number[], counts: number[], leastError: number, criteria: IntervalCriteria): Interval {
  const { value, standardError, skewness } = jackknife([hits, counts], (hit, count) => hit / count);
  if (value === 0) return { value, low: 0, high: 1, reliable: false, precise: false, effort: 2 };
  const error = Math.max(standardError / value, leastError);
  const margin = marginOf({ standardError: error, skewness, shifts: [] }, criteria);
  const excess = Math.sinh(margin) / criteria.precision;
  const reliable = error <= MOST_RELATIVE_ERROR;
  return {
    value: Math.min(1, value),
    low: Math.min(1, value) * Math.exp(-margin),
    high: Math.min(1, value * Math.exp(margin)),
    standardError: error * value,
    reliable,
    precise: reliable && excess <= 1,
    effort: (reliable ? excess : error / MOST_RELATIVE_ERROR) ** 2,
  };
}

function quantileInterval(sample: Sample, error: number, criteria: IntervalCriteria): Estimate {
  const estimate = estimateQuantile(sample, criteria, (hits, counts) => {
    const interval = tailInterval(hits, counts, error, criteria);
    const isSharp = (interval.standardError ?? Infinity) <= MOST_ERROR_OF_A_BOUND * interval.value;
    return { ...interval, reliable: isSharp && error <= MOST_RELATIVE_ERROR };
  });
  return error <= MOST_RELATIVE_ERROR ? estimate : { ...estimate, effort: (error / MOST_RELATIVE_ERROR) ** 2 };
}

/**
 * A tail or a quantile, with the trees at the threshold next to it. Doubts leave it unreliable, however narrow it is.
 * A run that checks another is precise only with `surplus` times the work that it would need otherwise.
 */
export function estimateBySplitting(
  sample: Sample,
  trees: TreeEvidence,
  doubts: readonly Doubt[],
  criteria: IntervalCriteria,
  surplus = 1,
): Estimate {
  const error = treeError(trees);
  const estimate =
    sample.measure.statistic === "quantile"
      ? quantileInterval(sample, error, criteria)
      : tailInterval(
          hitsOf(sample),
          sample.totals.map(({ count }) => count),
          error,
          criteria,
        );
  if (estimate.value === null) return estimate;
  if (doubts.length === 0) {
    const lacking =
      surplus * Math.max((error / MOST_RELATIVE_ERROR) ** 2, estimate.standardError ? estimate.effort : 0);
    return estimate.precise && lacking > 1 ? { ...estimate, precise: false, effort: lacking } : estimate;
  }
  const lasting = doubts.find(({ effort }) => effort === 0);
  // A doubt that lasts is worth a rough value, and no more.
  const effort = lasting
    ? error > 3 * MOST_RELATIVE_ERROR
      ? 2
      : 0
    : Math.max(estimate.reliable ? 1 : estimate.effort, ...doubts.map((one) => one.effort));
  return { ...estimate, reliable: false, precise: false, effort, doubt: (lasting ?? doubts[0]).doubt };
}

/** A point on the way to the rare value. It is not judged, so it is given only if its own spread is small. */
export function curvePoint(sample: Sample, criteria: IntervalCriteria): TailPoint | undefined {
  const counts = sample.totals.map(({ count }) => count);
  const { value, low, high, standardError = Infinity } = tailInterval(hitsOf(sample), counts, 0, criteria);
  return standardError <= MOST_ERROR_OF_A_BOUND * value
    ? { x: sample.measure.argument, estimate: value, low, high }
    : undefined;
}

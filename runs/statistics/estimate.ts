import { sumSimple } from "simple-statistics";
import type { Quantity } from "../../scenario/definition.js";
import type { Measure } from "../../scenario/measure.js";
import type { Estimator, TailPoint } from "../../scenario/results.js";
import { cutsOf, type TallyPlan, type Totals } from "../../sim/tally.js";
import { type Jackknifed, jackknife } from "./jackknife.js";

export interface Interval {
  value: number;
  low: number;
  high: number;
  standardError?: number;
  /** For pairing with another run: the jackknife's shifts, a margin for what they cannot show, and the shifts without controls. */
  spread?: { shifts: number[]; unseen: number; plainShifts?: number[] };
  /** The interval can be believed, so a value outside it is evidence. */
  reliable: boolean;
  /** It is as narrow as was asked, and needs no more work. */
  precise: boolean;
  /** It rests on few events, and has been widened for that. */
  sparse?: boolean;
  /** Nothing but 0 was seen, and the interval is an upper bound. */
  unseen?: true;
  /** Why it is not reliable, where there is more to say than that the run is short. */
  doubt?: string;
  /** About how many times the work done so far it takes to become reliable or, if it is, precise. */
  effort: number;
  note?: string;
  tailCurve?: TailPoint[];
}

export interface NoEstimate {
  value: null;
  note: string;
  /** As above. 0 if more work would not help. */
  effort: number;
}

/** Without an `estimator`, it is the plain one. */
export type Estimate = (Interval | NoEstimate) & { estimator?: Estimator };

/** What the replications have tallied for one measure. */
export interface Sample {
  measure: Measure;
  quantity: Quantity;
  plan: TallyPlan;
  /** One for each replication. */
  totals: readonly Totals[];
}

/** What the intervals of one experiment are held to. */
export interface IntervalCriteria {
  precision: number;
  /** The half-width in standard errors. */
  factor: number;
  replications: number;
  /** The most that the probability of an event can be, if so many observations have not shown it. */
  unseen(observations: number): number;
  mostSkewness: number;
  /** The replications are long enough, or the paths many enough, for any interval to be believed. */
  longEnough: boolean;
}

/** Above this relative standard error, replications are too skewed for Student's t, whatever their sample shows. */
const MOST_RELATIVE_ERROR = 0.03;
/** Where a quantity has never varied, a deviation that was not seen is taken to be at most this many units. */
const UNSEEN_DEVIATION = 10;
const ROUNDING = 1e-12;

const column = (totals: readonly Totals[], field: "count" | "sum" | "squares"): number[] =>
  totals.map((one) => one[field]);

const squared = (value: number): number => value * value;

/**
 * Student's half-width, widened by the term in which skewness spoils a two-sided interval (from the Edgeworth
 * expansion; see docs/methods/simulation.md). It hardly shows at 90%, and matters in the far tails that a large
 * validation asks for.
 */
export function marginOf(
  { standardError, skewness }: Omit<Jackknifed, "value">,
  { factor, replications }: Pick<IntervalCriteria, "factor" | "replications">,
): number {
  const widening = (squared(skewness) * Math.max(0, factor ** 4 + 2 * squared(factor) - 3)) / (18 * replications);
  return factor * standardError * (1 + Math.min(widening, 1));
}

function withPrecision(
  interval: Omit<Interval, "precise" | "effort">,
  criteria: IntervalCriteria,
  effortToBeReliable = 1,
): Interval {
  const excess = (interval.high - interval.low) / 2 / (criteria.precision * Math.abs(interval.value));
  const effort = interval.reliable ? squared(excess) : Math.max(1, effortToBeReliable);
  return { ...interval, precise: interval.reliable && excess <= 1, effort };
}

/** An upper bound for what was never seen. It counts as precise below precision², so that a true zero ends the run. */
function neverSeen(high: number, bound: number, criteria: IntervalCriteria, note: string): Interval {
  const effort = bound / squared(criteria.precision);
  return {
    value: 0,
    low: 0,
    high,
    unseen: true,
    reliable: criteria.longEnough,
    precise: criteria.longEnough && effort <= 1,
    effort,
    note,
  };
}

/** The interval of a probability, from each replication's hits and observations. */
export function estimateProbability(hits: number[], counts: number[], criteria: IntervalCriteria): Interval {
  const jackknifed = jackknife([hits, counts], (hit, count) => hit / count);
  const { value, standardError, skewness } = jackknifed;
  const bound = Math.min(1, criteria.unseen(sumSimple(counts)));
  if (value === 0)
    return neverSeen(bound, bound, criteria, "the event was never observed, so the interval is an upper bound");
  const floor = bound * Math.sqrt(value * (1 - value));
  const relativeError = standardError / Math.min(value, 1 - value);
  const margin = Math.max(marginOf(jackknifed, criteria), floor);
  if (relativeError <= MOST_RELATIVE_ERROR) {
    const reliable = criteria.longEnough && Math.abs(skewness) <= criteria.mostSkewness;
    const error = Math.max(standardError, floor / criteria.factor);
    const spread = { shifts: jackknifed.shifts, unseen: floor };
    return withPrecision(
      {
        value,
        low: Math.max(0, value - margin),
        high: Math.min(1, value + margin),
        standardError: error,
        spread,
        reliable,
      },
      criteria,
    );
  }
  // With few events the standard error is too small just when the count is, so the far side gets twice the margin.
  const [below, above] = value < 0.5 ? [1, 2] : [2, 1];
  const low = Math.max(0, value - below * margin - bound);
  const high = Math.min(1, value + above * margin + bound);
  return withPrecision({ value, low, high, reliable: criteria.longEnough, sparse: true }, criteria);
}

/** A quantity that has had one value throughout. All that can be bounded is the probability of another. */
function estimateConstant(
  order: 1 | 2,
  quantity: Quantity,
  constant: number,
  bound: number,
  criteria: IntervalCriteria,
): Interval {
  const deviation =
    UNSEEN_DEVIATION * Math.max(Math.abs(constant), quantity.values === "real" && constant !== 0 ? 0 : 1);
  const note = "all observations were equal, so the interval is a bound that allows for unobserved values";
  if (order === 2) return neverSeen(deviation * Math.sqrt(bound), bound, criteria, note);
  const margin = deviation * bound;
  if (constant !== 0) {
    const interval = withPrecision(
      { value: constant, low: constant - margin, high: constant + margin, reliable: criteria.longEnough, note },
      criteria,
    );
    return { ...interval, effort: Math.sqrt(interval.effort) };
  }
  // A real quantity that was always 0 gives no hint of its scale, so its bound is no evidence against a value.
  const interval = neverSeen(margin, bound, criteria, note);
  return quantity.values === "real" ? { ...interval, reliable: false } : interval;
}

/** The mean (order 1) or the standard deviation (order 2). */
function estimateMoment(order: 1 | 2, { quantity, totals }: Sample, criteria: IntervalCriteria): Interval {
  const columns = [column(totals, "count"), column(totals, "sum"), column(totals, "squares")];
  const meanOf = (count: number, sum: number): number => sum / count;
  const sdOf = (count: number, sum: number, squares: number): number =>
    Math.sqrt(Math.max(0, squares / count - squared(sum / count)));
  const [count, sum, squares] = columns.map(sumSimple);
  const [mean, sd] = [meanOf(count, sum), sdOf(count, sum, squares)];
  const bound = Math.min(1, criteria.unseen(count));
  const alike = totals.every((one) => Math.abs(one.sum - mean * one.count) <= ROUNDING * Math.abs(one.sum));
  if (alike && sd <= 1e-5 * Math.abs(mean)) return estimateConstant(order, quantity, mean, bound, criteria);

  const jackknifed = jackknife(columns, order === 2 ? sdOf : meanOf);
  const { value, standardError, skewness } = jackknifed;
  // Replications can agree exactly, as those of a periodic chain do, and still be off by their last few steps.
  const floor = bound * sd;
  const margin = Math.max(marginOf(jackknifed, criteria), floor);
  // What is skewed in an sd is the variance, whose relative error is twice as large.
  const roughness = (order * standardError) / Math.abs(value) / MOST_RELATIVE_ERROR;
  const reliable = criteria.longEnough && roughness <= 1 && Math.abs(skewness) <= criteria.mostSkewness;
  const low = totals.every((one) => one.sum >= 0) ? Math.max(0, value - margin) : value - margin;
  const error = Math.max(standardError, floor / criteria.factor);
  const spread = { shifts: jackknifed.shifts, unseen: floor };
  return withPrecision(
    { value, low, high: value + margin, standardError: error, spread, reliable },
    criteria,
    squared(roughness),
  );
}

/** For a tail or a pmf: each replication's observations beyond one cut, or between two. */
export function hitsOf({ measure, plan, totals }: Sample): number[] {
  const [from, to] = cutsOf(measure).map((cut) => plan.cuts.indexOf(cut) + 1);
  return totals.map(({ cells }) => sumSimple([...(cells?.subarray(from, to) ?? [])]));
}

export const estimateBetweenCuts = (sample: Sample, criteria: IntervalCriteria): Interval =>
  estimateProbability(hitsOf(sample), column(sample.totals, "count"), criteria);

export function estimateMean(sample: Sample, criteria: IntervalCriteria): Interval {
  const { quantity, measure, totals } = sample;
  // Throughput is no probability where a slot can deliver several packets.
  return quantity.values === "indicator" && measure.quantity !== "throughput"
    ? estimateProbability(column(totals, "sum"), column(totals, "count"), criteria)
    : estimateMoment(1, sample, criteria);
}

export const estimateSd = (sample: Sample, criteria: IntervalCriteria): Interval => estimateMoment(2, sample, criteria);

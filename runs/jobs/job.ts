import { extent } from "simple-statistics";
import type { Quantity, Scenario } from "../../scenario/definition.js";
import type { Measure } from "../../scenario/measure.js";
import type { Replication, TallySpec } from "../../sim/replication.js";
import type { SpooledTrace } from "../../sim/simulator.js";
import { planTally } from "../../sim/tally.js";
import type { TimeSlice } from "../ensemble.js";
import { type Estimate, estimateFromSums, type IntervalCriteria } from "../statistics/estimate.js";
import { studentFactor } from "../statistics/jackknife.js";
import { estimateQuantile } from "../statistics/quantile.js";
import type { SimulationResult } from "../statistics/result.js";

/** One of several shares of a run, counted from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** What to simulate, and how well. Nothing else decides a digit, the time limit aside. */
export interface Request {
  scenario: Scenario;
  trace?: SpooledTrace;
  quantities: Record<string, Quantity>;
  measures: readonly Measure[];
  seed: string;
  precision: number;
  /** Of each interval. */
  confidence: number;
  /** A fixed amount of work, in place of the stopping rule. */
  slots?: number;
  /** Find out whether the scenario is stable, even if no measure needs a steady state. */
  watchStability?: boolean;
  /** With `slots`: measure only this share of the replications. */
  shard?: Shard;
}

/** Estimates of the wall time until a job's next measure is in hand, and until all are. */
export interface TimeEstimate {
  soonest: number;
  latest: number;
}

export function timeEstimateFor(efforts: readonly number[], secondsAt: (effort: number) => number): TimeEstimate {
  const [least = 0, most = least] = efforts.length > 0 ? extent([...efforts]) : [];
  return { soonest: secondsAt(least), latest: secondsAt(most) };
}

/** The work for some measures of a scenario. All that it has found is in `state`, which is plain data. */
export interface Job<State = unknown> {
  readonly state: State;
  finished(): boolean;
  /** Does one slice of work. If that fails or is broken off, `state` is as it was. */
  step(slice: TimeSlice): Promise<void>;
  timeEstimate(): TimeEstimate;
  result(): SimulationResult;
}

/** The lengths at which a run may stop rise by √2, from `first`. They do not depend on what is asked of the run. */
export const rungLength = (first: number, rung: number): number => Math.ceil(first * 2 ** (rung / 2));

export const inShard = ({ number }: Replication, shard?: Shard): boolean =>
  !shard || number % shard.count === shard.index - 1;

const tallyName = ({ quantity, index }: Measure | TallySpec): string => `${quantity}@${index}`;

/** One tally for each quantity and n among the measures. */
export function talliesFor(measures: readonly Measure[], precision: number): TallySpec[] {
  const groups = new Map<string, Measure[]>();
  for (const measure of measures) groups.set(tallyName(measure), [...(groups.get(tallyName(measure)) ?? []), measure]);
  return [...groups.values()]
    .map((group) => ({ quantity: group[0].quantity, index: group[0].index, plan: planTally(group, precision) }))
    .sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
}

export interface Evidence {
  tallySpecs: readonly TallySpec[];
  replications: readonly Replication[];
  /** How many independent chances to show a rare event so many observations amount to. */
  trials(observations: number): number;
  longEnough: boolean;
}

/** The estimate of each measure, by its key. */
export function estimateAll(
  measures: readonly Measure[],
  request: Request,
  evidence: Evidence,
): Record<string, Estimate> {
  const { tallySpecs, replications, trials, longEnough } = evidence;
  const criteria: IntervalCriteria = {
    precision: request.precision,
    factor: studentFactor(request.confidence, replications.length),
    replications: replications.length,
    unseen: (observations) => -Math.log((1 - request.confidence) / 2) / trials(observations),
    // Among many measures some sample looks skewed by chance, so the limit rises with their number.
    mostSkewness: 1.2 + 0.15 * Math.log(measures.length),
    longEnough,
  };
  const places = new Map(tallySpecs.map((one, place) => [tallyName(one), place]));
  const estimate = (measure: Measure): Estimate => {
    const place = places.get(tallyName(measure)) as number;
    const totals = replications.map(({ totals }) => totals[place] ?? { count: 0, sum: 0, squares: 0 });
    if (totals.filter(({ count }) => count > 0).length < 2) {
      return { value: null, effort: 4, note: `there was no ${measure.quantity} to observe` };
    }
    if (!totals.every(({ squares }) => Number.isFinite(squares))) {
      return {
        value: null,
        effort: 0,
        note: `the protocol recorded a ${measure.quantity} that is not a finite number`,
      };
    }
    const quantity = request.quantities[measure.quantity];
    return measure.statistic === "quantile"
      ? estimateQuantile(measure.argument, quantity, tallySpecs[place].plan, totals, criteria)
      : estimateFromSums(measure, quantity, tallySpecs[place].plan, totals, criteria);
  };
  return Object.fromEntries(measures.map((measure) => [measure.key, estimate(measure)]));
}

export const withoutEstimates = (
  measures: readonly Measure[],
  note: string,
  effort: number,
): Record<string, Estimate> => Object.fromEntries(measures.map(({ key }) => [key, { value: null, note, effort }]));

export const needsWork = (estimate: Estimate): boolean =>
  estimate.value === null ? estimate.effort > 0 : !estimate.precise;

/** The efforts of the estimates that need more work. */
export const effortsOf = (estimates: Record<string, Estimate>): number[] =>
  Object.values(estimates).flatMap((estimate) => (needsWork(estimate) ? [Math.max(1, estimate.effort || 2)] : []));

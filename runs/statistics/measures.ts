import { sumSimple } from "simple-statistics";
import type { Quantity } from "../../scenario/definition.js";
import type { Measure, Statistic } from "../../scenario/measure.js";
import { once } from "../../scenario/once.js";
import type { Replication, TallySpec } from "../../sim/replication.js";
import { planTally, type Totals } from "../../sim/tally.js";
import { mayBeControlled, withControls } from "./controlled.js";
import {
  type Estimate,
  estimateBetweenCuts,
  estimateMean,
  estimateSd,
  type IntervalCriteria,
  type Sample,
} from "./estimate.js";
import { studentFactor } from "./jackknife.js";
import { estimateQuantile } from "./quantile.js";
import { allowForRareFeatures, type Met, type Sensitivity } from "./rare-features.js";
import { Regression, type Regressors } from "./regression.js";

interface Estimator {
  estimate(sample: Sample, criteria: IntervalCriteria): Estimate;
  sensitivity(value: number, sample: Sample): Sensitivity;
}

/** A count that is nearly always 0 still moves by whole units. */
const ofMoment =
  (order: number) =>
  (value: number, { quantity }: Sample): Sensitivity =>
    quantity.values === "indicator" || quantity.perTime
      ? { order: 0, unit: (quantity.perTime && value) || 1 }
      : {
          order,
          unit: Math.max(Math.abs(value), +(quantity.values === "whole")),
          isTime: quantity.unit !== "",
          isEventTime: quantity.steady.length === 0 && quantity.indexUnit !== undefined,
        };
const ofProbability = (): Sensitivity => ({ order: 0, unit: 1 });

const ESTIMATORS: Record<Statistic, Estimator> = {
  mean: { estimate: estimateMean, sensitivity: ofMoment(1) },
  sd: { estimate: estimateSd, sensitivity: ofMoment(2) },
  pmf: { estimate: estimateBetweenCuts, sensitivity: ofProbability },
  tail: { estimate: estimateBetweenCuts, sensitivity: ofProbability },
  quantile: {
    estimate: estimateQuantile,
    sensitivity: (value, { measure: { argument } }) => ({
      order: 0,
      unit: Math.abs(value) / Math.min(argument, 1 - argument),
    }),
  },
};

const tallyName = ({ quantity, index }: Measure | TallySpec): string => `${quantity}@${index}`;

/** One tally for each quantity and n among the measures. */
export function talliesFor(measures: readonly Measure[], precision: number): TallySpec[] {
  const groups = new Map<string, Measure[]>();
  for (const measure of measures) groups.set(tallyName(measure), [...(groups.get(tallyName(measure)) ?? []), measure]);
  return [...groups.values()]
    .map((group) => ({ quantity: group[0].quantity, index: group[0].index, plan: planTally(group, precision) }))
    .sort((a, b) => (a.index ?? 0) - (b.index ?? 0));
}

function placesIn(tallySpecs: readonly TallySpec[]): (measure: Measure) => number {
  const places = new Map(tallySpecs.map((one, place) => [tallyName(one), place]));
  return (measure) => places.get(tallyName(measure)) as number;
}

const totalsAt = (place: number, replications: readonly Replication[]): Totals[] =>
  replications.map(({ totals }) => totals[place] ?? { count: 0, sum: 0, squares: 0 });

export const observationsIn = (totals: readonly Totals[]): number => sumSimple(totals.map(({ count }) => count));

/** Each replication's totals, by the key of the measure. */
export function totalsOf(
  measures: readonly Measure[],
  tallySpecs: readonly TallySpec[],
  replications: readonly Replication[],
): Record<string, Totals[]> {
  const placeOf = placesIn(tallySpecs);
  return Object.fromEntries(measures.map((measure) => [measure.key, totalsAt(placeOf(measure), replications)]));
}

export interface Evidence {
  tallySpecs: readonly TallySpec[];
  replications: readonly Replication[];
  /** How many independent opportunities to show a rare event so many observations amount to. */
  trials(observations: number, quantity: Quantity): number;
  longEnough: boolean;
  /** The scenario's rare features, and how often the replications with these totals can be expected to have met each. */
  met(totals: readonly Totals[]): Met[];
}

/** What estimates are held to. */
export interface Demands {
  quantities: Record<string, Quantity>;
  precision: number;
  /** Of each interval. */
  confidence: number;
  /** For a run that checks another: the observations that the first had of each measure. This one takes twice as many. */
  outnumber?: Record<string, number>;
}

/** The estimate of each measure, by its key. */
export function estimateAll(
  measures: readonly Measure[],
  request: Demands,
  evidence: Evidence,
): Record<string, Estimate> {
  const { tallySpecs, replications, trials, longEnough, met } = evidence;
  const criteria: Omit<IntervalCriteria, "unseen"> = {
    precision: request.precision,
    factor: studentFactor(request.confidence, replications.length),
    replications: replications.length,
    // Among many measures some sample looks skewed by chance, so the limit rises with their number.
    mostSkewness: 1.2 + 0.15 * Math.log(measures.length),
    longEnough,
  };
  const placeOf = placesIn(tallySpecs);
  const regression = once(() => Regression.of(replications));
  const estimate = (measure: Measure): Estimate => {
    const place = placeOf(measure);
    const totals = totalsAt(place, replications);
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
    const sample = { measure, quantity, plan: tallySpecs[place].plan, totals };
    const estimator = ESTIMATORS[measure.statistic];
    const unseen = (count: number): number => -Math.log((1 - request.confidence) / 2) / trials(count, quantity);
    const estimateFrom = (some: Totals[]): Estimate => {
      const found = estimator.estimate({ ...sample, totals: some }, { ...criteria, unseen });
      if (found.value === null) return found;
      return allowForRareFeatures(found, met(totals), estimator.sensitivity(found.value, sample), request.precision);
    };
    const plain = estimateFrom(totals);
    if (plain.value === null) return plain;
    const estimateWith = (regressors: Regressors): Estimate =>
      estimateFrom(regression()?.totalsAt(place, regressors) ?? totals);
    const order = measure.statistic === "sd" ? 2 : 1;
    const candidate = { plain, order, confidence: request.confidence, estimateWith } as const;
    const interval = mayBeControlled(measure) ? withControls(candidate, regression) : plain;
    const lacking = (2 * (request.outnumber?.[measure.key] ?? 0)) / observationsIn(totals);
    return lacking > 1 ? { ...interval, precise: false, effort: Math.max(lacking, interval.effort) } : interval;
  };
  return Object.fromEntries(measures.map((measure) => [measure.key, estimate(measure)]));
}

export const withoutEstimates = (
  measures: readonly Measure[],
  note: string,
  effort: number,
): Record<string, Estimate> => Object.fromEntries(measures.map(({ key }) => [key, { value: null, note, effort }]));

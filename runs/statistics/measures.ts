import type { Quantity } from "../../scenario/definition.js";
import type { Measure, Statistic } from "../../scenario/measure.js";
import type { Replication, TallySpec } from "../../sim/replication.js";
import { planTally, type Totals } from "../../sim/tally.js";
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

const ESTIMATORS: Record<Statistic, (sample: Sample, criteria: IntervalCriteria) => Estimate> = {
  mean: estimateMean,
  sd: estimateSd,
  pmf: estimateBetweenCuts,
  tail: estimateBetweenCuts,
  quantile: estimateQuantile,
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
  /** How many independent chances to show a rare event so many observations amount to. */
  trials(observations: number): number;
  longEnough: boolean;
}

/** The estimate of each measure, by its key. */
export function estimateAll(
  measures: readonly Measure[],
  request: { precision: number; confidence: number; quantities: Record<string, Quantity> },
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
  const placeOf = placesIn(tallySpecs);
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
    return ESTIMATORS[measure.statistic]({ measure, quantity, plan: tallySpecs[place].plan, totals }, criteria);
  };
  return Object.fromEntries(measures.map((measure) => [measure.key, estimate(measure)]));
}

export const withoutEstimates = (
  measures: readonly Measure[],
  note: string,
  effort: number,
): Record<string, Estimate> => Object.fromEntries(measures.map(({ key }) => [key, { value: null, note, effort }]));

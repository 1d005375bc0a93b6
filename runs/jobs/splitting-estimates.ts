// From the state of a splitting job to its estimates.
import { sumSimple } from "simple-statistics";
import type { Measure } from "../../scenario/measure.js";
import type { Replication, TallySpec } from "../../sim/replication.js";
import type { Profile } from "../../sim/simulator.js";
import type { Guide, Pilot } from "../../sim/splitting/pilot.js";
import { positionOf } from "../ensemble.js";
import type { Estimate, IntervalCriteria, Sample } from "../statistics/estimate.js";
import { studentFactor } from "../statistics/jackknife.js";
import { type Demands, observationsIn, talliesFor, withoutEstimates } from "../statistics/measures.js";
import {
  curvePoint,
  type Doubt,
  estimateBySplitting,
  featureDoubt,
  heavyTrees,
  negligibleAt,
  shockDoubt,
  type TreeEvidence,
} from "../statistics/splitting.js";

interface Found {
  pilot: Pilot;
  profile?: Profile;
  replications: readonly Replication[];
}

const CURVE_POINTS = 12;

/** Tails at even steps up to the last threshold. */
function curveMeasures([measure]: readonly Measure[], { plan }: Guide): Measure[] {
  const last = plan.thresholds.findLast(Number.isFinite) ?? 0;
  const steps = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => (i * last) / CURVE_POINTS);
  const places = new Set(steps.map((x) => (last >= 2 ? Math.round(x) : Number(x.toPrecision(3)))));
  return [...places].filter((x) => x >= 0).map((argument) => ({ ...measure, statistic: "tail", argument }));
}

/** The one tally of a splitting job, which also serves the curve. */
export const splittingTallies = (measures: readonly Measure[], guide: Guide, precision: number): TallySpec[] =>
  talliesFor([...measures, ...curveMeasures(measures, guide)], precision);

const NOT_REACHED = "splitting did not reach the event";
const ROUGH: Doubt = { doubt: "the pilot run of splitting found no reliable way to reach the event", effort: 0 };
const ENDLESS = "splitting gave up, since a copy of the run did not return from a large backlog";

export const epochsOf = (replications: readonly Replication[]): number =>
  sumSimple(replications.map(({ trees }) => trees?.epochs ?? 0));

type Judged = TreeEvidence & { threshold: number; doubts: Doubt[] };

/** The trees at each threshold at which any has scored. */
function judgeThresholds(
  guide: Guide,
  { replications, profile }: Found,
  observations: number,
  negligible: number,
): Judged[] {
  const turns = positionOf(replications) * replications.length;
  const steps = { plain: turns * guide.plainSteps, all: epochsOf(replications) * guide.plan.grid.epoch };
  // Batches have a test of their own.
  const features = (profile?.features ?? [])
    .filter(({ batch, opening }) => batch === undefined && (!opening || guide.plan.index))
    .map((feature) => {
      const { rate, opening, phase = -1 } = feature;
      return { ...feature, rate: Math.max(opening ? rate / guide.plainSteps : rate, guide.entryRates.get(phase) ?? 0) };
    });
  return guide.plan.thresholds.flatMap((threshold, place) => {
    const scores = replications.flatMap(({ trees }) => trees?.scores[place] ?? []);
    const tail = sumSimple(scores.map(({ sum }) => sum)) / observations;
    if (!(tail > 0)) return [];
    const doubts = [
      shockDoubt(guide.shocks, place, steps, tail, negligible),
      featureDoubt(features, steps.plain, tail, negligible),
      guide.isRough && ROUGH,
      heavyTrees({ scores, tail }),
    ];
    return { threshold, scores, tail, doubts: doubts.flatMap((doubt) => doubt ?? []) };
  });
}

export function splittingEstimates(
  measures: readonly Measure[],
  demands: Demands,
  found: Found,
): Record<string, Estimate> {
  const { pilot, replications } = found;
  if (pilot.ended && !pilot.guide) return withoutEstimates(measures, pilot.escapes > 0 ? ENDLESS : NOT_REACHED, 0);
  if (replications.some(({ overflowed }) => overflowed)) return withoutEstimates(measures, ENDLESS, 0);
  if (!pilot.guide || positionOf(replications) === 0)
    return withoutEstimates(measures, "the pilot run of splitting had not finished", Infinity);
  const totals = replications.map((one) => one.totals[0]);
  const judged = judgeThresholds(pilot.guide, found, observationsIn(totals), negligibleAt(demands.precision));
  const criteria: IntervalCriteria = {
    precision: demands.precision,
    factor: studentFactor(demands.confidence, replications.length),
    replications: replications.length,
    unseen: () => 0,
    mostSkewness: Infinity,
    longEnough: true,
  };
  const [{ plan }] = splittingTallies(measures, pilot.guide, demands.precision);
  const sampleOf = (measure: Measure): Sample => ({
    measure,
    quantity: demands.quantities[measure.quantity],
    plan,
    totals,
  });
  const reached = new Set(pilot.goals.map(({ key }) => key));
  const estimateOf = (measure: Measure): Estimate => {
    const { key, statistic, argument } = measure;
    if (!reached.has(key)) return { value: null, note: NOT_REACHED, effort: 0 };
    // A quantile's threshold lies just below it, and so has a tail a little above its own.
    const distance = ({ tail }: Judged): number => Math.abs(Math.log(tail / (1 - argument)));
    const trees =
      statistic === "tail"
        ? (judged.find(({ threshold }) => threshold >= argument) ?? judged.at(-1))
        : judged.toSorted((a, b) => distance(a) - distance(b))[0];
    const estimate =
      trees && estimateBySplitting(sampleOf(measure), trees, trees.doubts, criteria, demands.outnumber ? 2 : 1);
    if (!estimate || (estimate.value === 0 && statistic === "tail"))
      return { value: null, note: NOT_REACHED, effort: pilot.guide?.isRough ? 0 : 2 };
    return estimate;
  };
  const estimates = Object.fromEntries(measures.map((measure) => [measure.key, estimateOf(measure)]));
  const chanceOf = ({ key, statistic, argument }: Measure): number =>
    estimates[key].value === null ? Infinity : statistic === "tail" ? estimates[key].value : 1 - argument;
  const { key } = measures.reduce((rarest, other) => (chanceOf(other) < chanceOf(rarest) ? other : rarest));
  const tailCurve = curveMeasures(measures, pilot.guide).flatMap((one) => curvePoint(sampleOf(one), criteria) ?? []);
  return estimates[key].value === null ? estimates : { ...estimates, [key]: { ...estimates[key], tailCurve } };
}

// How each statistic of a measure is read off a distribution. A solver gives distributions, and names no statistic.

import type { Measure, Statistic } from "../../scenario/measure.js";
import { type ContinuousDistribution, continuousQuantile, snapped } from "./continuous-distribution.js";
import { asProbability, type DiscreteDistribution, quantileFromTail } from "./discrete-distribution.js";
import type { Exact } from "./exact.js";

type Asked = Pick<Measure, "statistic" | "argument">;

/** The moments of a quantity whose distribution is not known. */
type KnownMoments = { mean(): Exact; sd?(): Exact };

/** The part of a distribution that a statistic reads. `search` is the tail at places that are not known in advance. */
export type Part = "mean" | "sd" | "pmf" | "tail" | "search";

interface StatisticRule {
  reads: Part;
  ofMoments?(moments: KnownMoments): Exact | undefined;
  ofDiscrete(distribution: DiscreteDistribution, argument: number): Exact;
  /** The distribution counts time in `unit`s, the argument and the result in the user's. */
  ofContinuous(distribution: ContinuousDistribution, argument: number, unit: number): Exact;
  /** For a variable below `bound`: the error in the statistic, per unit of probability that is misplaced. */
  sensitivity(bound: number, argument: number): number;
}

const inUnits = ({ value, error }: Exact, unit: number): Exact => ({
  value: Math.max(value, 0) * unit,
  error: error * unit,
});

const moment = (name: "mean" | "sd"): StatisticRule => ({
  reads: name,
  ofMoments: (moments) => moments[name]?.(),
  ofDiscrete: (distribution) => distribution[name](),
  ofContinuous: (distribution, _, unit) => inUnits(distribution[name](), unit),
  sensitivity: (bound) => bound,
});

export const STATISTIC_RULES: Record<Statistic, StatisticRule> = {
  mean: moment("mean"),
  sd: moment("sd"),
  pmf: {
    reads: "pmf",
    ofDiscrete: (distribution, k) =>
      Number.isInteger(k) && k >= 0 ? asProbability(distribution.pmf(k)) : { value: 0, error: 0 },
    ofContinuous() {
      throw new RangeError("a continuous time has no pmf");
    },
    sensitivity: (bound, k) => Number(k < bound),
  },
  tail: {
    reads: "tail",
    ofDiscrete: (distribution, x) => (x < 0 ? { value: 1, error: 0 } : asProbability(distribution.tail(Math.floor(x)))),
    ofContinuous: (distribution, x, unit) =>
      x < 0 ? { value: 1, error: 0 } : asProbability(distribution.tail(snapped(x / unit, 1e-14))),
    sensitivity: (bound, x) => Number(x + 1 < bound),
  },
  quantile: {
    reads: "search",
    ofDiscrete: (distribution, q) => distribution.quantile?.(q) ?? quantileFromTail((k) => distribution.tail(k), q),
    ofContinuous: (distribution, q, unit) => inUnits(continuousQuantile(distribution, q), unit),
    sensitivity: () => 0,
  },
};

export const partRead = ({ statistic }: Pick<Asked, "statistic">): Part => STATISTIC_RULES[statistic].reads;

export const statisticOf = (distribution: DiscreteDistribution, { statistic, argument }: Asked): Exact =>
  STATISTIC_RULES[statistic].ofDiscrete(distribution, argument);

export const statisticOfTime = (
  distribution: ContinuousDistribution,
  { statistic, argument }: Asked,
  unit = 1,
): Exact => STATISTIC_RULES[statistic].ofContinuous(distribution, argument, unit);

/** Undefined if these moments do not give the statistic. */
export const statisticOfMoments = (moments: KnownMoments, { statistic }: Asked): Exact | undefined =>
  STATISTIC_RULES[statistic].ofMoments?.(moments);

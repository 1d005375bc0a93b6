// How each statistic of a measure is read off a distribution. A solver gives distributions, and names no statistic.

import type { Measure, Statistic } from "../../scenario/measure.js";
import { type ContinuousLaw, continuousQuantile, snapped } from "./continuous-distribution.js";
import { asProbability, type DiscreteLaw, quantileFromTail } from "./discrete-distribution.js";
import type { Exact } from "./exact.js";

type Asked = Pick<Measure, "statistic" | "argument">;

/** The moments of a quantity whose distribution is not known. */
type KnownMoments = { mean(): Exact; sd?(): Exact };

/** The part of a distribution that a statistic reads. `search` is the tail at places that are not known in advance. */
export type Part = "mean" | "sd" | "pmf" | "tail" | "search";

interface StatisticRule {
  reads: Part;
  ofMoments?(moments: KnownMoments): Exact | undefined;
  ofDiscrete(law: DiscreteLaw, argument: number): Exact;
  /** The law counts time in `unit`s, the argument and the result in the user's. */
  ofContinuous(law: ContinuousLaw, argument: number, unit: number): Exact;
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
  ofDiscrete: (law) => law[name](),
  ofContinuous: (law, _, unit) => inUnits(law[name](), unit),
  sensitivity: (bound) => bound,
});

export const STATISTIC_RULES: Record<Statistic, StatisticRule> = {
  mean: moment("mean"),
  sd: moment("sd"),
  pmf: {
    reads: "pmf",
    ofDiscrete: (law, k) => (Number.isInteger(k) && k >= 0 ? asProbability(law.pmf(k)) : { value: 0, error: 0 }),
    ofContinuous() {
      throw new RangeError("a continuous time has no pmf");
    },
    sensitivity: (bound, k) => Number(k < bound),
  },
  tail: {
    reads: "tail",
    ofDiscrete: (law, x) => (x < 0 ? { value: 1, error: 0 } : asProbability(law.tail(Math.floor(x)))),
    ofContinuous: (law, x, unit) =>
      x < 0 ? { value: 1, error: 0 } : asProbability(law.tail(snapped(x / unit, 1e-14))),
    sensitivity: (bound, x) => Number(x + 1 < bound),
  },
  quantile: {
    reads: "search",
    ofDiscrete: (law, q) => law.quantile?.(q) ?? quantileFromTail((k) => law.tail(k), q),
    ofContinuous: (law, q, unit) => inUnits(continuousQuantile(law, q), unit),
    sensitivity: () => 0,
  },
};

export const partRead = ({ statistic }: Pick<Asked, "statistic">): Part => STATISTIC_RULES[statistic].reads;

export const statisticOf = (law: DiscreteLaw, { statistic, argument }: Asked): Exact =>
  STATISTIC_RULES[statistic].ofDiscrete(law, argument);

export const statisticOfTime = (law: ContinuousLaw, { statistic, argument }: Asked, unit = 1): Exact =>
  STATISTIC_RULES[statistic].ofContinuous(law, argument, unit);

/** Undefined if these moments do not give the statistic. */
export const statisticOfMoments = (moments: KnownMoments, { statistic }: Asked): Exact | undefined =>
  STATISTIC_RULES[statistic].ofMoments?.(moments);

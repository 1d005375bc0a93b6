// Reads each measure, with its error, from ever finer steady states.

import { BeyondReachError, ConvergenceError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import { total } from "../../linalg/vector.js";
import type { ContinuousDistribution } from "../../numerics/continuous-distribution.js";
import { asProbability, type DiscreteDistribution, sdFromVariance } from "../../numerics/discrete-distribution.js";
import { attempt, type Exact } from "../../numerics/exact.js";
import { statisticOf, statisticOfMoments, statisticOfTime } from "../../numerics/statistics.js";
import { simulatedOnly } from "../partial-solver.js";
import { channelOf, lengthStep, type TreeRules } from "./rules.js";
import type { Distributed, GatedTreeSteadyState, Refinement, SteadyMoments } from "./steady-state.js";

/** The rounding that two levels may share: a share of any value, and the transforms' noise in a probability. */
const ROUNDING = 2e-12;
const NOISE = 1e-13;
/** What the terms that are dropped as negligible may add to a moment. */
const DROPPED = 1e-19;
/** A probability is refined as if it were no smaller than NOISE / NOISE_SCALE, which is 1%. */
const NOISE_SCALE = 1e-11;
/** When no finer level is in reach, a larger relative error than this is no answer. */
const LAST_RESORT = 1e-3;

/**
 * How much the rules add to the rounding. With a large reception or an uneven split, the lengths that are kept lie far
 * beyond the usual ones, and their noise weighs on the moments. The probability of no error is found by subtraction.
 */
function roundingGrowth(rules: TreeRules): number {
  const { reception, errorRate } = channelOf(rules);
  const parting = 1 - total(rules.split.map((share) => share * share));
  return reception ** 2 * Math.max(1, 0.1 / (1 - errorRate), (0.25 / parting) ** 2);
}

/**
 * Gives a number that is read from a steady state, refined until two levels agree within their tolerance. A
 * probability names the distribution that it belongs to.
 */
type Refine = (read: (state: GatedTreeSteadyState) => number, noise: number, of?: Distributed) => Exact;

function byLevels({ level, levels, tolerance, rounding = 0 }: Refinement, sharedRounding: number): Refine {
  const states = Array.from({ length: levels }, (_, i) => once(() => level(i)));
  return (read, noise, of) => {
    let [value, change] = [read(states[0]()), Number.POSITIVE_INFINITY];
    const isWithin = (share: number): boolean => change <= share * Math.abs(value) + (noise * share) / NOISE_SCALE;
    for (let i = 1; i < levels && !isWithin(Math.max(tolerance, sharedRounding)); i++) {
      try {
        const finer = read(states[i]());
        // Two levels agree on what both leave out.
        const neglected = (of && states[i]().neglected?.(of)) ?? 0;
        [value, change] = [finer, Math.abs(finer - value) + neglected / 2];
      } catch (error) {
        if (error instanceof BeyondReachError && isWithin(LAST_RESORT)) break;
        throw error;
      }
    }
    if (!isWithin(LAST_RESORT)) {
      throw new ConvergenceError("the steady state", { error: change / Math.abs(value), tolerance: LAST_RESORT });
    }
    const shared = sharedRounding * Math.abs(value) + rounding * (Math.abs(value) + noise / NOISE);
    return { value, error: 2 * change + shared + noise };
  };
}

function refiner(refinement: Refinement, sharedRounding: number): Refine {
  const preferred = byLevels(refinement, sharedRounding);
  if (!refinement.fallback) return preferred;
  const fallback = refiner(refinement.fallback, sharedRounding);
  return (read, noise, of) => {
    const first = attempt(() => preferred(read, noise, of));
    if (!(first instanceof Error)) return first;
    const second = attempt(() => fallback(read, noise, of));
    if (second instanceof Error) throw first;
    return second;
  };
}

/** Gives every steady-state measure. */
export function measuresOf(refinement: Refinement, load: number, rules: TreeRules): (measure: Measure) => Exact {
  const growth = roundingGrowth(rules);
  const refine = refiner(refinement, growth * ROUNDING);
  const moment = (read: (moments: SteadyMoments) => number): Exact =>
    refine((state) => read(state.moments()), growth * DROPPED);

  const discrete = (quantity: "criLength" | "contenders", isPossible = (_k: number) => true): DiscreteDistribution => ({
    mean: () => moment((moments) => moments[quantity].mean),
    sd: () => sdFromVariance(moment((moments) => moments[quantity].variance)),
    pmf: (k) => (isPossible(k) ? refine((state) => state[quantity]().pmf(k), NOISE, quantity) : { value: 0, error: 0 }),
    tail: (k) => refine((state) => state[quantity]().tail(k), NOISE, quantity),
  });

  const delay: ContinuousDistribution = {
    mean: () => moment((moments) => moments.delay.mean),
    sd: () => sdFromVariance(moment((moments) => moments.delay.variance)),
    tail: (time) => (time <= 1 ? { value: 1, error: 0 } : refine((state) => state.delayTail(time), NOISE, "delay")),
  };

  /** Little's law. A packet counts in each slot after that of its arrival, up to its success, in which it is silent. */
  const meanBacklog = (): Exact => {
    const silentSlots = ({ delay, transmissions }: SteadyMoments): number => delay.mean - 1 / 2 - transmissions;
    // Far lengths weigh less on these means than on a variance.
    const { value, error } = refine((state) => silentSlots(state.moments()), 2 * Math.sqrt(growth) * ROUNDING);
    return { value: load * Math.max(value, 0), error: load * error };
  };

  const isLength = (slots: number): boolean =>
    slots !== 0 && (slots !== 2 || rules.cancels === true) && (slots - 1) % lengthStep(rules) === 0;
  const quantities: Record<string, (measure: Measure) => Exact> = {
    throughput: () => ({ value: load, error: 8 * Number.EPSILON * load }),
    collision: () => asProbability(moment((moments) => moments.collision)),
    idle: () => asProbability(moment((moments) => moments.idle)),
    transmissions: () => moment((moments) => moments.transmissions),
    delay: (measure) => statisticOfTime(delay, measure),
    backlog(measure) {
      const found = statisticOfMoments({ mean: meanBacklog }, measure);
      if (found) return found;
      return simulatedOnly("only the mean of the backlog has an exact solution here", "backlog.mean");
    },
    criLength: (measure) => statisticOf(discrete("criLength", isLength), measure),
    contenders: (measure) => statisticOf(discrete("contenders"), measure),
  };
  return (measure) => quantities[measure.quantity](measure);
}

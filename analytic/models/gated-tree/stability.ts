import { BeyondReachError, formatNumber } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import type { Stability } from "../../chains/questions.js";
import type { Exact } from "../../numerics/exact.js";
import { against, everyLoadStable } from "../capacity.js";
import type { StabilityLimits } from "../solver.js";
import { capacityOscillation, gatedCapacity, windowCapacity } from "./capacity.js";
import { slotsPerPacket } from "./long-intervals.js";
import type { TreeRules } from "./rules.js";

/** Nothing can be said of a load within the error of the capacity, if that is more than rounding. */
function againstInexact(load: number, { value: capacity, error }: Exact): Stability {
  if (error > 1e-9 * capacity && Math.abs(load - capacity) < error) {
    throw new BeyondReachError(
      `the load ${formatNumber(load)} may be stable or not: the capacity is known only to lie within ` +
        `${formatNumber(capacity, 8)} ± ${formatNumber(error, 2)}. Try a load outside that band.`,
    );
  }
  return against(load, capacity);
}

/**
 * An oscillation of at least this share of the capacity could show in a simulation, and counts as error. A smaller one
 * is only noted, so that a printed capacity is still judged to its digits.
 */
const VISIBLE_OSCILLATION = 1e-3;

/** Gated access, for any arrivals that can collide. Their parameter allows loads up to `highest`. */
export function gatedLimits(rules: TreeRules, load: number, highest = Number.POSITIVE_INFINITY): StabilityLimits {
  const value = gatedCapacity(rules);
  const ownError = slotsPerPacket(rules).error * value * value;
  const oscillation = once(() => capacityOscillation(rules));
  return {
    stability() {
      if (Math.abs(load - value) >= oscillation()) return againstInexact(load, { value, error: ownError });
      throw new BeyondReachError(
        `the load ${formatNumber(load)} may be stable or not: with this split, the rate at which long intervals ` +
          `deliver packets oscillates within ${formatNumber(value, 8)} ± ${formatNumber(oscillation(), 2)}. ` +
          "Try a load outside that band.",
      );
    },
    capacity(): Exact {
      if (highest < value - oscillation() - ownError) return everyLoadStable(highest);
      if (oscillation() < 1e-12) return { value, error: ownError };
      const error = ownError + (oscillation() >= VISIBLE_OSCILLATION * value ? oscillation() : 0);
      return {
        value,
        error,
        note: `the threshold of stability lies within ± ${formatNumber(oscillation(), 2)} of this`,
      };
    },
  };
}

/** Windowed access under Poisson arrivals. */
export function windowLimits(rules: TreeRules, load: number, window: number): StabilityLimits {
  const capacity = once(() => windowCapacity(rules, window));
  return { stability: () => againstInexact(load, capacity()), capacity };
}

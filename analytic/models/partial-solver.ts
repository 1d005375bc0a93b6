// For models that are solved only in part: whatever a solver leaves out, or finds too large, is simulated only.
import { BeyondReachError, NotCoveredError } from "../../scenario/errors.js";
import type { Measure } from "../../scenario/measure.js";
import type { DiscreteDistribution } from "../numerics/discrete-distribution.js";
import { type Exact, nearestIs } from "../numerics/exact.js";
import { statisticOf, statisticOfMoments } from "../numerics/statistics.js";
import type { AnySolver } from "./solver.js";

/** How each quantity is found, by its name. Undefined is a statistic with no exact solution. */
export type Quantities = Record<string, ((measure: Measure) => Exact | undefined) | undefined>;

/** `nearest` names the nearest scenario or measure that has a solver. */
export function simulatedOnly(reason: string, nearest?: string): never {
  throw new NotCoveredError(`${reason}, so this is simulated only${nearest ? `; ${nearestIs(nearest)}` : ""}`);
}

/** A quantity of which only the mean is known. */
export const meanOnly =
  (mean: () => Exact) =>
  (measure: Measure): Exact | undefined =>
    statisticOfMoments({ mean }, measure);

/** A quantity of which the mean and the sd are known. */
export const meanAndSd =
  (mean: () => Exact, sd: () => Exact) =>
  (measure: Measure): Exact | undefined =>
    statisticOfMoments({ mean, sd }, measure);

export const distributed =
  (distribution: () => DiscreteDistribution) =>
  (measure: Measure): Exact =>
    statisticOf(distribution(), measure);

/** Below this a probability may have underflowed. */
export const UNDERFLOW = 1e-290;

/** A number that is above 0 in truth, with its error as a share of it. */
export const positive = (value: number, share: number): Exact => ({ value, error: value * share + UNDERFLOW });

/** The only divisor that can be too small to be known is a number of packets delivered. */
export function quotient(amount: Exact, divisor: Exact): Exact {
  if (!(divisor.error < divisor.value / 1000)) simulatedOnly("practically no packet is delivered");
  const value = amount.value / divisor.value;
  const error = (amount.error + value * divisor.error) / (divisor.value - divisor.error);
  return { value, error: error + Number.EPSILON * value };
}

export const infinite = (reason: string): Exact => ({
  value: Number.POSITIVE_INFINITY,
  error: 0,
  note: `infinite: ${reason}`,
});

/**
 * A limit that is passed fails nothing here: it is part of what the solver is said to cover. `nearest` is where the
 * quantities that are left out have a solver; without it, their note names the quantities that do.
 */
export const partialSolver = (quantities: Quantities, nearest?: string): AnySolver => ({
  steady(measure) {
    const { quantity, statistic } = measure;
    const others = Object.keys(quantities).filter((name) => quantities[name]);
    const elsewhere = nearest && (statistic === "mean" ? nearest : `its mean with ${nearest}`);
    const find =
      quantities[quantity] ?? simulatedOnly(`${quantity} has no exact solution here`, elsewhere ?? others.join(", "));
    try {
      return find(measure) ?? simulatedOnly(`the ${statistic} of ${quantity} has no exact solution here`, "its mean");
    } catch (error) {
      if (error instanceof BeyondReachError) simulatedOnly(error.message.split(";")[0]);
      throw error;
    }
  },
});

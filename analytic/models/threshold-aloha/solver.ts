// Saturated threshold-aloha. The probability that k of N stations are silent is in proportion to C(Γ − 1, k) w_k, where
// w_{k+1}/w_k = s(N − k)/(1 − s(N − k − 1)), and s(a) is the probability of a success among a active stations.
// See docs/methods/access-models.md.
import type { SaturatedArrivals } from "../../../scenario/arrivals.js";
import { once } from "../../../scenario/once.js";
import type { Exact } from "../../numerics/exact.js";
import { binomialOutcomes, OUTCOME_ROUNDING } from "../../numerics/senders.js";
import { distributed, meanOnly, partialSolver, type Quantities, quotient, UNDERFLOW } from "../partial-solver.js";
import type { AnySolver } from "../solver.js";
import { activeTime } from "./active-time.js";
import { ageDistributions } from "./ages.js";
import { silentCount, type ThresholdAloha } from "./silent-count.js";

function quantitiesOf(model: ThresholdAloha): Quantities {
  const { stations, probability, threshold } = model;
  const silent = once(() => silentCount(model));
  /** The steady-state mean of a function of the number of active stations. */
  const average = (of: (active: number) => number): Exact => {
    const { logs, errors } = silent();
    let [mass, massError, sum, sumError] = [0, 0, 0, 0];
    for (const [k, log] of logs.entries()) {
      const weight = Math.exp(log);
      if (weight === 0) continue;
      const term = weight * of(stations - k);
      [mass, massError] = [mass + weight, massError + weight * (errors[k] + Number.EPSILON * logs.length)];
      [sum, sumError] = [sum + term, sumError + term * (errors[k] + OUTCOME_ROUNDING)];
    }
    return { value: sum / mass, error: (sumError + (sum / mass) * massError) / mass + UNDERFLOW };
  };
  const throughput = once(() => average((active) => binomialOutcomes(active, probability).one));
  const collision = (): Exact => average((active) => binomialOutcomes(active, probability).several);
  const distributions = once(() => ageDistributions(threshold, activeTime(model)));
  const meanDelay = meanOnly(() => quotient({ value: stations, error: 0 }, throughput()));
  const delay = distributed(() => distributions().delay);
  return {
    throughput: meanOnly(throughput),
    idle: meanOnly(() => average((active) => binomialOutcomes(active, probability).none)),
    collision: meanOnly(() => (stations === 1 ? { value: 0, error: 0 } : collision())),
    transmissions: meanOnly(() =>
      quotient(
        average((active) => active * probability),
        throughput(),
      ),
    ),
    delay: (measure) => meanDelay(measure) ?? delay(measure),
    age: distributed(() => distributions().age),
  };
}

export function createSolver(scenario: {
  arrivals: SaturatedArrivals;
  probability: number;
  threshold: number;
}): AnySolver {
  const { arrivals, probability, threshold } = scenario;
  return partialSolver(quantitiesOf({ stations: arrivals.stations, probability, threshold }));
}

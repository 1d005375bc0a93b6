import { formatNumber } from "../../../scenario/errors.js";
import type { GatedTandemScenario } from "../../../scenario/models/gated-tandem.js";
import type { Stability } from "../../chains/questions.js";
import { createService } from "./service.js";
import type { ServiceTime } from "./service-time.js";

/** A scenario with the mean service as its unit of time, so that no method here meets the user's scale. */
export interface Tandem extends Pick<GatedTandemScenario, "dataMean" | "update" | "order" | "coupling" | "maxBatch"> {
  service: ServiceTime;
  /** The arrival rate, which in these units is also the load ρ of queue 1. */
  load: number;
}

export function toTandem(scenario: GatedTandemScenario): Tandem {
  const { arrivals, dataMean, update, order, coupling, maxBatch } = scenario;
  const service = createService(scenario.service);
  const { unit } = service;
  return { service, load: arrivals.rate * unit, dataMean: dataMean / unit, update, order, coupling, maxBatch };
}

/** Queue 1 is full at ρ = 1, and queue 2 at ρc + aρ² = 1. Palmowski, Schlegel and Boxma (2002), (4.3). */
export function maxStableLoad({ dataMean, update }: Tandem): number {
  return Math.min(1, 2 / (dataMean + Math.hypot(dataMean, 2 * Math.sqrt(update))));
}

/** The relative error of a formula that divides by 1 − ρ a few times, from the rounding of ρ and its own. */
export const roundingAt = (load: number): number => (16 * Number.EPSILON) / (1 - load);

/** A load that differs from its limit only by rounding is at the limit. */
export const isBelow = (load: number, limit: number): boolean => load < limit * (1 - 1e-14);

/** With `maxBatch` queue 1 is always stable, and only the load of queue 2 decides. */
export function boundedStability(secondLoad: number): Stability {
  if (isBelow(secondLoad, 1)) return { stable: true };
  return {
    stable: false,
    reason: `queue 2 receives ${formatNumber(secondLoad, 6)} units of work per time unit, and serves 1`,
  };
}

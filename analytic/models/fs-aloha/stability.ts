import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import { dot } from "../../linalg/index.js";
import type { Exact } from "../../numerics/exact.js";
import { findCapacity } from "../capacity.js";
import { capFor, type FrameLayout, SMALLEST_SET } from "./frames.js";

/** The error of ρ next to 1. */
export const INTENSITY_ERROR = 1e-14;

/** The mean frames of retries that one busy frame brings. The system is stable if this ρ is below 1. */
export function trafficIntensity(arrivals: ArrivalProcess, layout: FrameLayout): number {
  const upTo = (cap: number): number => {
    let frames = 0;
    for (let requests = cap; requests >= SMALLEST_SET; requests--) {
      const chance = dot(arrivals.stationary, arrivals.chances(requests));
      for (const [failed, share] of layout.busy.failures(requests).entries()) {
        if (chance * share > 0) frames += chance * share * layout.retry.clearingTime(failed);
      }
    }
    return frames;
  };
  // Deep in overload the rare batches would be too large to tabulate, and could only add to ρ.
  const fromLikelyBatches = upTo(arrivals.likelyBatch(1e-3));
  return fromLikelyBatches > 100 ? fromLikelyBatches : upTo(capFor(arrivals, layout.retry, 1e-20, 1));
}

/** The requests per frame at which ρ reaches 1. */
export function capacityPerFrame(traffic: ModelledArrivals, layout: FrameLayout): Exact {
  return findCapacity(traffic, {
    // This has the sign of ρ − 1, and stays bounded where ρ grows past any number.
    excess: (moved) => 1 - 2 / (1 + trafficIntensity(arrivalProcess(moved), layout)),
    excessError: INTENSITY_ERROR,
    start: 0.25 * Math.min(layout.idle.count, 4 * layout.retry.count),
    growth: 1.5,
  });
}

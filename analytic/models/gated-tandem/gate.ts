import type { DiscreteDistribution } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";

/** Queue 1 in steady state, as seen at the openings of its gate. G is the number of customers who stand there. */
export interface Gate {
  /** P(G = k), for every k that matters. */
  chances(): Float64Array;
  gateCount(): DiscreteDistribution;
  batchSize(): DiscreteDistribution;
  /** E D and E D² of the gate period D. */
  periodMoments(): { mean: Exact; square: Exact };
}

export type FirstQueueTime = "gatePeriod" | "waiting1" | "sojourn1";

import type { Totals } from "../../sim/tally.js";
import type { Estimate } from "./estimate.js";

export const REPLICATIONS = 32;

/** What the simulation of one scenario has found. */
export interface SimulationResult {
  estimates: Record<string, Estimate>;
  /** What each estimate rests on, replication by replication, so that two runs on one seed can be paired. */
  totals?: Record<string, Totals[]>;
  stable?: boolean;
  slots?: number;
  warmup?: number;
  replications?: number;
  paths?: number;
  note?: string;
}

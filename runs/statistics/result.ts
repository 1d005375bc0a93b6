import type { Estimate } from "./estimate.js";

export const REPLICATIONS = 32;

/** What the simulation of one scenario has found. */
export interface SimulationResult {
  estimates: Record<string, Estimate>;
  stable?: boolean;
  slots?: number;
  warmup?: number;
  replications?: number;
  paths?: number;
  note?: string;
}

import type { Totals } from "../../sim/tally.js";
import type { Estimate } from "./estimate.js";

export const REPLICATIONS = 32;
/** What a job may do unless the user gives a time or a length, counted in busy slots of a tree algorithm. */
export const WORK_LIMIT = 1e10;

/** What the simulation of one scenario has found. */
export interface SimulationResult {
  estimates: Record<string, Estimate>;
  /** What each estimate rests on, replication by replication, so that two runs on one seed can be paired. */
  totals?: Record<string, Totals[]>;
  /** What the plain run had found of the measures that it left to splitting. */
  plain?: Record<string, Estimate>;
  stable?: boolean;
  /** Replications that began in overload did not come back to those that began empty. These are their values. */
  otherRegime?: Record<string, Estimate>;
  /** How those began, in words such as "after an overload". */
  otherStart?: string;
  /** The packets of the overload from which a user's protocol recovered. Its size rests on a guess. */
  overload?: number;
  /** A play of the burst was given up. A value for it from elsewhere is then in doubt. */
  stalled?: true;
  /** Some job stopped short of its end, for lack of time or work. */
  unfinished?: true;
  /** The keys of those jobs' measures. */
  cutShort?: string[];

  slots?: number;
  warmup?: number;
  replications?: number;
  paths?: number;
  note?: string;
}

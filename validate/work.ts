import type { Solution } from "../analytic/solve.js";
import type { SimulationResult } from "../runs/statistics/result.js";
import type { ScenarioResult } from "../scenario/results.js";

/** What the solver and the simulator found for one scenario. */
export interface Work {
  solution?: Solution;
  simulated?: SimulationResult;
  /** A longer run on fresh streams, of the measures on which `simulated` disagreed with another side. */
  second?: { keys: string[]; simulated?: SimulationResult };
  /** The simulation comes from the journal of a release that made fewer checks. */
  isFromEarlierRelease?: true;
  partial?: true;
  error?: ScenarioResult["error"];
}

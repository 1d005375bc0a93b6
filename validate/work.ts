import type { Solution } from "../analytic/solve.js";
import type { SimulationResult } from "../runs/statistics/result.js";
import type { ScenarioResult } from "../scenario/results.js";

/** What the solver and the simulator found for one scenario. */
export interface Work {
  solution?: Solution;
  simulated?: SimulationResult;
  partial?: true;
  error?: ScenarioResult["error"];
}

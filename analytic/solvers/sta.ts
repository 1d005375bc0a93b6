import type { GatedTreeScenario } from "../../scenario/models/gated-tree.js";
import { gatedTreeSolver } from "../gated-tree/solver.js";
import type { SolverFactory } from "../solver.js";

export const createSolver: SolverFactory<GatedTreeScenario> = (scenario, progress) =>
  gatedTreeSolver(scenario, { skipsDoomed: false }, progress);

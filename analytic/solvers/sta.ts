import type { GatedTreeScenario } from "../../model/models/gated-tree.js";
import { treeSolver } from "../gated-tree/solver.js";
import type { SolverFactory } from "../solver.js";

export const createSolver: SolverFactory<GatedTreeScenario> = (scenario, progress) =>
  treeSolver(scenario, false, progress);

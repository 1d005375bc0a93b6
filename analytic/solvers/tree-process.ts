import type { TreeProcessScenario } from "../../model/models/chains.js";
import type { SolverFactory } from "../solver.js";
import { userTree } from "../tree/chain.js";
import { treeSolver } from "../tree/solver.js";

export const createSolver: SolverFactory<TreeProcessScenario> = (scenario, progress) =>
  treeSolver(userTree(scenario), progress);

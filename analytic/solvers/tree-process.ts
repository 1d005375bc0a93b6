import type { TreeProcessScenario } from "../../model/models/chains.js";
import type { SolverFactory } from "../solver.js";
import { userTree } from "../tree-process/chain.js";
import { treeSolver } from "../tree-process/solver.js";

export const createSolver: SolverFactory<TreeProcessScenario> = (scenario, progress) =>
  treeSolver(userTree(scenario), progress);

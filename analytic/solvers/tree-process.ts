import type { TreeProcessScenario } from "../../scenario/models/chains.js";
import type { SolverFactory } from "../solver.js";
import { userTree } from "../tree-process/chain.js";
import { treeProcessSolver } from "../tree-process/solver.js";

export const createSolver: SolverFactory<TreeProcessScenario> = (scenario, progress) =>
  treeProcessSolver(userTree(scenario), progress);

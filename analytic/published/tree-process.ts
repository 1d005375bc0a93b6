import type { TreeProcessScenario } from "../../scenario/models/chains.js";
import type { SolverFactory } from "../solver.js";
import { userTree } from "../tree-process/chain.js";
import { CHAIN_QUANTITIES, resetSolver } from "./reset/transients.js";
import { treeResetChain } from "./reset/tree-chain.js";

/** The reset chain of Van Velthoven, Van Houdt and Blondia (2006). */
export const createSolver: SolverFactory<TreeProcessScenario> = (scenario, progress) =>
  resetSolver(
    [{ chain: () => treeResetChain(userTree(scenario)), quantities: CHAIN_QUANTITIES }],
    scenario.resetPhases,
    progress,
  );

import type { TreeProcessScenario } from "../../../scenario/models/chains.js";
import { userTree } from "../../chains/tree-process/chain.js";
import type { SolverFactory } from "../../models/solver.js";
import { CHAIN_QUANTITIES, resetSolver } from "../van-houdt-blondia-2005/reset/transients.js";
import { treeResetChain } from "./reset-chain.js";

/** The reset chain of Van Velthoven, Van Houdt and Blondia (2006). */
export const createSolver: SolverFactory<TreeProcessScenario> = (scenario, progress) =>
  resetSolver(
    [{ chain: () => treeResetChain(userTree(scenario)), quantities: CHAIN_QUANTITIES }],
    scenario.resetPhases,
    progress,
  );

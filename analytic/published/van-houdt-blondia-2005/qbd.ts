import type { QbdScenario } from "../../../scenario/models/chains.js";
import { userChain } from "../../chains/qbd/chain.js";
import type { SolverFactory } from "../../models/solver.js";
import { qbdResetChain } from "./reset/qbd-chain.js";
import { CHAIN_QUANTITIES, resetSolver } from "./reset/transients.js";

/** The reset chain of Van Houdt and Blondia (2005). */
export const createSolver: SolverFactory<QbdScenario> = (scenario, progress) =>
  resetSolver(
    [{ chain: () => qbdResetChain(userChain(scenario)), quantities: CHAIN_QUANTITIES }],
    scenario.resetPhases,
    progress,
  );

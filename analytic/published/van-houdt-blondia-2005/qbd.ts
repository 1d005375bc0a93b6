import { NotCoveredError } from "../../../scenario/errors.js";
import type { QbdScenario } from "../../../scenario/models/chains.js";
import { longestJump } from "../../chains/jumps/chain.js";
import { userChain } from "../../chains/jumps/description.js";
import { grouped } from "../../chains/jumps/grouped.js";
import type { SolverFactory } from "../../models/solver.js";
import { qbdResetChain } from "./reset/qbd-chain.js";
import { CHAIN_QUANTITIES, resetSolver } from "./reset/transients.js";

function refuse(feature: string): never {
  throw new NotCoveredError(`the published reset chain does not cover ${feature}; use --method best`);
}

/** The reset chain of Van Houdt and Blondia (2005). */
export const createSolver: SolverFactory<QbdScenario> = (scenario, progress) => {
  const chain = userChain(scenario);
  if (longestJump(chain) > 1) refuse("jumps of several levels");
  if (scenario.maxLevel !== undefined) refuse("maxLevel");
  if (scenario.time === "continuous") refuse("continuous time");
  const markings = [{ chain: () => qbdResetChain(grouped(chain)), quantities: CHAIN_QUANTITIES }];
  return resetSolver(markings, scenario.resetPhases, progress);
};

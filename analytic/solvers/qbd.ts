import type { QbdScenario } from "../../scenario/models/chains.js";
import { userChain } from "../qbd/chain.js";
import { QbdSolution } from "../qbd/solution.js";
import { qbdSolver } from "../qbd/solver.js";
import type { SolverFactory } from "../solver.js";

export const createSolver: SolverFactory<QbdScenario> = (scenario, progress) =>
  qbdSolver(new QbdSolution(userChain(scenario)), progress);

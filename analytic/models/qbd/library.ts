import { type QbdDescription, userChain } from "../../chains/qbd/chain.js";
import type { SteadyLevels } from "../../chains/qbd/levels.js";
import { QbdSolution } from "../../chains/qbd/solution.js";
import { type Matrix, multiply } from "../../linalg/index.js";
import { answersOf, checkedChain, requireStable, type SolvedChain } from "../solved-chain.js";
import { qbdSolver } from "./solver.js";

export type { QbdDescription } from "../../chains/qbd/chain.js";

export interface SolvedQbd extends SolvedChain {
  /** Neuts's R: the steady-state row of level k + 1 is that of level k times R, for k from 1. */
  rateMatrix(): Matrix;
  /** G: the phase in which a stable chain first enters the level below. */
  firstPassage(): Matrix;
}

/**
 * Solves a quasi-birth-death chain in discrete time. The blocks are those of a `qbd` scenario, as arrays of rows or
 * ml-matrix matrices. Work is done when first needed.
 *
 * @example
 * const moves = { up: [[0.3]], local: [[0.3]], down: [[0.4]] };
 * const walk = solveQbd({ ...moves, boundary: { ...moves, local: [[0.7]] } });
 * walk.level().mean().value; // 3
 * walk.level(50).quantile(0.99).value; // the level that step 50 leaves
 */
export function solveQbd(description: QbdDescription): SolvedQbd {
  const { chain, warnings } = checkedChain<QbdDescription>("qbd", description);
  const solution = new QbdSolution(userChain(chain));
  const solver = qbdSolver(solution, () => {});
  const steady = (): SteadyLevels => {
    requireStable(solver.stability());
    return solution.steady();
  };
  return Object.assign(answersOf(solver, warnings), {
    rateMatrix: () => steady().rate.clone(),
    firstPassage: () => multiply(steady().stay, solution.chain.down.whole),
  });
}

import { NotCoveredError } from "../../../scenario/errors.js";
import type { QbdScenario } from "../../../scenario/models/chains.js";
import type { Moves, QbdBlocks } from "../../chains/qbd/chain.js";
import type { Matrix, MatrixLike } from "../../linalg/index.js";
import type { Exact } from "../../numerics/exact.js";
import { answersOf, checkedChain, requireStable, type SolvedChain } from "../solved-chain.js";
import { createSolver } from "./solver.js";

/** A quasi-birth-death chain as users write it. */
export interface QbdDescription extends QbdBlocks<MatrixLike> {
  /** The marked part of each block. A block left out is unmarked; without `marks` every step is marked. */
  marks?: Partial<Moves<MatrixLike>> & { boundary?: Partial<Moves<MatrixLike>> };
  /** The distribution of the first phase, at level 0 (phase 0). */
  initial?: ArrayLike<number>;
}

/** The k-th block of a list moves k levels. */
interface GivenJumps {
  up: MatrixLike | readonly MatrixLike[];
  local: MatrixLike;
  down: MatrixLike | readonly MatrixLike[];
}

/** All the keys of a `qbd` scenario. */
export interface LevelChainDescription extends GivenJumps, Pick<QbdDescription, "initial"> {
  boundary: GivenJumps;
  marks?: Partial<GivenJumps> & { boundary?: Partial<GivenJumps> };
  /** The top level. A move that would pass it ends on it. */
  maxLevel?: number;
  /** In continuous time the blocks hold rates ("discrete"). */
  time?: "discrete" | "continuous" | (string & {});
}

export interface SolvedQbd extends SolvedChain {
  /** The share of the levels that moves try to rise that `maxLevel` cuts off. */
  loss(): Exact;
  /**
   * Neuts's R, for a chain that rises one level at a time: the steady-state row of level k + 1 is that of k times R, for k from 1,
   * or from the length of `boundary.up`.
   */
  rateMatrix(): Matrix;
  /** G, for a chain that falls one level at a time: the phase in which it first enters the level below. */
  firstPassage(): Matrix;
}

/**
 * Solves a chain of levels and phases: a quasi-birth-death chain, or one with jumps, a top level or continuous time. The
 * blocks are those of a `qbd` scenario, as arrays of rows or ml-matrix matrices. Work is done when first needed.
 *
 * @example
 * const moves = { up: [[0.3]], local: [[0.3]], down: [[0.4]] };
 * const walk = solveQbd({ ...moves, boundary: { ...moves, local: [[0.7]] } });
 * walk.level().mean().value; // 3
 * walk.level(50).quantile(0.99).value; // the level that step 50 leaves
 */
export function solveQbd(description: LevelChainDescription): SolvedQbd {
  const { chain, warnings } = checkedChain<QbdScenario>("qbd", description);
  const solver = createSolver(chain, () => {});
  const { solution } = solver;
  const inSteadyState = <Value>(find: () => Value): Value => {
    requireStable(solver.stability());
    return find();
  };
  const matrixFrom = (find: (() => Matrix) | undefined, name: string, key: string): Matrix => {
    if (find) return inSteadyState(find).clone();
    throw new NotCoveredError(`${name} is defined only for a chain with one block ${key} and no maxLevel`);
  };
  return Object.assign(answersOf(solver, warnings), {
    loss: () => inSteadyState(solution.loss),
    rateMatrix: () => matrixFrom(solution.rateMatrix, "R", "up"),
    firstPassage: () => matrixFrom(solution.firstPassage, "G", "down"),
  });
}

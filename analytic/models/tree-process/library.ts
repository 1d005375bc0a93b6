import type { TreeKeys } from "../../chains/tree-process/chain.js";
import type { MatrixLike } from "../../linalg/index.js";
import { answersOf, checkedChain, type SolvedChain } from "../solved-chain.js";
import { createSolver } from "./solver.js";

interface TreeBlocks {
  root: MatrixLike;
  local?: MatrixLike;
  /** One block for each child. */
  up: readonly MatrixLike[];
  down: readonly MatrixLike[];
}

/** A tree-like process as users write it. */
export interface TreeProcessDescription extends TreeBlocks {
  /** The marked part of each block. A block left out is unmarked; without `marks` every step is marked. */
  marks?: Partial<TreeBlocks>;
  /** The distribution of the first phase, at the root (phase 0). */
  initial?: ArrayLike<number>;
}

/**
 * Solves a tree-like process. The blocks are those of a `tree-process` scenario, as arrays of rows or ml-matrix
 * matrices. Work is done when first needed.
 *
 * @example
 * const tree = solveTreeProcess({ root: [[0.7]], up: [[[0.1]], [[0.2]]], down: [[[0.7]], [[0.7]]] });
 * tree.level().mean().value; // 0.75
 * tree.level(50).tail(3).value; // for the node that step 50 leaves
 */
export function solveTreeProcess(description: TreeProcessDescription): SolvedChain {
  const { chain, warnings } = checkedChain<TreeKeys>("tree-process", description);
  return answersOf(
    createSolver(chain, () => {}),
    warnings,
  );
}

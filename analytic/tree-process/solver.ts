import { once, type ReportProgress, type Solver } from "../solver.js";
import type { MarkedTree } from "./chain.js";
import { reachOf } from "./reach.js";
import { steadyTree } from "./steady.js";
import { transientTree } from "./transient.js";

/** Solves a tree-like process for `level`, `phase`, `markRate` and `markTime`. */
export function treeProcessSolver(tree: MarkedTree, progress: ReportProgress): Solver {
  const reach = once(() => reachOf(tree));
  return { ...steadyTree(reach), transient: (measures) => transientTree(reach(), measures, progress) };
}

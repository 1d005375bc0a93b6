import { type TreeKeys, userTree } from "../../chains/tree-process/chain.js";
import { reachOf } from "../../chains/tree-process/reachable.js";
import { steadyTree } from "../../chains/tree-process/steady.js";
import { transientTree } from "../../chains/tree-process/transient.js";
import { once } from "../../numerics/once.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { Solver } from "../solver.js";

/** Solves a tree-like process for `level`, `phase`, `markRate` and `markTime`. */
export function createSolver(keys: TreeKeys, progress: ReportProgress): Solver {
  const tree = userTree(keys);
  const reach = once(() => reachOf(tree));
  return { ...steadyTree(reach), transient: (measures) => transientTree(reach(), measures, progress) };
}

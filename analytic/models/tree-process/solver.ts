// A user's tree-like process. Level k holds x₀Rᵏ, where R = Σ U_s W and W = (I − B − Σ U_s W D_s)⁻¹.
// See docs/methods/tree-like.md.

import { once } from "../../../scenario/once.js";
import { type TreeKeys, userTree } from "../../chains/tree-process/chain.js";
import { reachabilityOf } from "../../chains/tree-process/reachability.js";
import { steadyTree } from "../../chains/tree-process/steady-state.js";
import { transientTree } from "../../chains/tree-process/transients.js";
import type { ReportProgress } from "../../numerics/work.js";
import type { Solver } from "../solver.js";

/** Solves a tree-like process for `level`, `phase`, `markRate` and `markTime`. */
export function createSolver(keys: TreeKeys, progress: ReportProgress): Solver {
  const tree = userTree(keys);
  const reachability = once(() => reachabilityOf(tree));
  return { ...steadyTree(reachability), transient: (measures) => transientTree(reachability(), measures, progress) };
}

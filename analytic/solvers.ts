import type { Method } from "../scenario/results.js";
import type { SolverFactory } from "./models/solver.js";

type Methods = Partial<Record<Method, () => Promise<{ createSolver: SolverFactory<never> }>>>;

const GATED_TREE: Methods = {
  best: () => import("./models/gated-tree/solver.js"),
  published: () => import("./published/molle-shih-1992/solver.js"),
};

/** A row for each model that has a solver. Only the solver in use is loaded. */
const SOLVERS: Record<string, Methods> = {
  ctm: {
    best: () => import("./models/ctm/solver.js"),
    published: () => import("./published/van-houdt-blondia-2001/solver.js"),
  },
  sta: GATED_TREE,
  mta: GATED_TREE,
  "fs-aloha": {
    best: () => import("./models/fs-aloha/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/fs-aloha.js"),
  },
  "gated-tandem": {
    best: () => import("./models/gated-tandem/solver.js"),
    published: () => import("./published/palmowski-2002/solver.js"),
  },
  "dmap-ph-1": {
    best: () => import("./models/dmap-ph-1/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/dmap-ph-1.js"),
  },
  qbd: {
    best: () => import("./models/qbd/solver.js"),
    published: () => import("./published/van-houdt-blondia-2005/qbd.js"),
  },
  "tree-process": {
    best: () => import("./models/tree-process/solver.js"),
    published: () => import("./published/van-velthoven-2006/solver.js"),
  },
};

/** Undefined if the model has no solver by this method. The loader has checked the keys that the solver expects. */
export async function loadSolver(model: string, method: Method): Promise<SolverFactory | undefined> {
  return (await SOLVERS[model]?.[method]?.())?.createSolver as SolverFactory | undefined;
}

import type { Method } from "../scenario/results.js";
import type { SolverFactory } from "./solver.js";

type Load = () => Promise<{ createSolver: SolverFactory<never> }>;

/** Only the solver in use is loaded. */
const SOLVERS: Record<string, Record<Method, Load>> = {
  ctm: { best: () => import("./solvers/ctm.js"), published: () => import("./published/ctm.js") },
  sta: { best: () => import("./solvers/sta.js"), published: () => import("./published/sta.js") },
  mta: { best: () => import("./solvers/mta.js"), published: () => import("./published/mta.js") },
  "fs-aloha": { best: () => import("./solvers/fs-aloha.js"), published: () => import("./published/fs-aloha.js") },
  "gated-tandem": {
    best: () => import("./solvers/gated-tandem.js"),
    published: () => import("./published/gated-tandem.js"),
  },
  "dmap-ph-1": { best: () => import("./solvers/dmap-ph-1.js"), published: () => import("./published/dmap-ph-1.js") },
  qbd: { best: () => import("./solvers/qbd.js"), published: () => import("./published/qbd.js") },
  "tree-process": {
    best: () => import("./solvers/tree-process.js"),
    published: () => import("./published/tree-process.js"),
  },
};

/** Undefined for a model that is only simulated. The loader has checked the keys that the solver expects. */
export async function loadSolver(model: string, method: Method): Promise<SolverFactory | undefined> {
  return (await SOLVERS[model]?.[method]())?.createSolver as SolverFactory | undefined;
}

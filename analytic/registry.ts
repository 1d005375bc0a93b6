import type { Method } from "../model/results.js";
import type { SolverFactory } from "./solver.js";

const SOLVED = ["ctm", "sta", "mta", "fs-aloha", "gated-tandem", "dmap-ph-1", "qbd", "tree-process"];
const FOLDERS: Record<Method, string> = { best: "solvers", published: "published" };

/** A model's solver is the `createSolver` of the file that bears its name. Only the one in use is loaded. */
export async function loadSolver(model: string, method: Method): Promise<SolverFactory | undefined> {
  if (!SOLVED.includes(model)) return undefined;
  const file = `./${FOLDERS[method]}/${model}.js`;
  const { createSolver }: { createSolver: SolverFactory } = await import(file);
  return createSolver;
}

import type { Command } from "../scenario/commands.js";
import type { Source } from "../scenario/loading/load.js";
import type { StudyPlan } from "../scenario/plan.js";
import type { Results } from "../scenario/results.js";
import type { RunResources } from "./executor.js";
import type { CheckedOptions } from "./options.js";

export interface ProcedureContext {
  /** With the journal open, if there is one. */
  resources: RunResources;
  options: CheckedOptions;
  /** What the plan was made from. */
  sources: readonly Source[];
}

/** A command's own way from its plan to its results. The warnings of the plan and of the run are added afterwards. */
export type Procedure = (study: StudyPlan, context: ProcedureContext) => Promise<Results>;

/** For the commands that do more than work on each scenario by itself. Each is loaded when it is used. */
export const PROCEDURES: Partial<Record<Command, () => Promise<Procedure>>> = {
  compare: async () => (await import("./compare/compare.js")).compareVariants,
  optimize: async () => (await import("./optimize/optimize.js")).optimize,
  fit: async () => (await import("./fit/fit.js")).fitTrace,
};

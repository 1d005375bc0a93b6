import { ScenarioError } from "../../scenario/errors.js";
import type { Plan, StudyPlan } from "../../scenario/plan.js";
import { type AssignedWork, type RunResources, StudyExecutor } from "../executor.js";
import { reductionOf } from "../plan.js";

/** The ways to work on scenarios, a round at a time. */
export interface Workers {
  /** For a user's protocol, this fills in each plan's reduction. */
  solve(plans: readonly Plan[]): Promise<AssignedWork[]>;
  /** What is not done after `seconds` is given as partial. */
  simulate(plans: readonly Plan[], seconds?: number, onProgress?: RunResources["onProgress"]): Promise<AssignedWork[]>;
}

/** The most milliseconds that a timer can wait. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function workersFor(study: StudyPlan, resources: RunResources): Workers {
  const { pool, signal } = resources;
  const run = (
    command: "solve" | "simulate",
    plans: readonly Plan[],
    stop = signal,
    onProgress?: RunResources["onProgress"],
  ): Promise<AssignedWork[]> =>
    new StudyExecutor({ ...study, command }, { ...resources, signal: stop, onProgress }).run(
      plans.map((plan) => ({ plan })),
    );
  return {
    async solve(plans) {
      const snapshot = study.protocols?.[plans[0]?.scenario.model];
      if (!snapshot) return run("solve", plans);
      const works: AssignedWork[] = [];
      for (const [i, plan] of plans.entries()) {
        try {
          plan.reduction = await reductionOf(plan, pool, snapshot, plan.settings.maxTime);
          works[i] = {};
        } catch (cause) {
          if (!signal?.aborted && !(cause instanceof ScenarioError)) throw cause;
          const error = { message: (cause as Error).message, input: true };
          return plans.map(() => (signal?.aborted ? { partial: true } : { error, cause }));
        }
      }
      const reduced = plans.filter(({ reduction }) => reduction);
      for (const [i, work] of (await run("solve", reduced)).entries()) works[plans.indexOf(reduced[i])] = work;
      return works;
    },
    async simulate(plans, seconds, onProgress) {
      if (seconds === undefined) return run("simulate", plans, signal, onProgress);
      const either = new AbortController();
      const abort = (): void => either.abort();
      const timer = setTimeout(abort, Math.min(LONGEST_TIMER, Math.max(0, 1000 * seconds)));
      signal?.addEventListener("abort", abort);
      if (signal?.aborted || seconds <= 0) abort();
      try {
        return await run("simulate", plans, either.signal, onProgress);
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
      }
    },
  };
}

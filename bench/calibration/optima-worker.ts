import { exposeToPool } from "../../runs/pool/messages.js";
import { loadStudy } from "../../scenario/loading/load.js";
import type { Optimum } from "../../scenario/optimum.js";
import type { Plan, Settings } from "../../scenario/plan.js";
import type { ScenarioResult } from "../../scenario/results.js";
import type { AssignedWork } from "../../study/executor.js";
import { optimizeOne } from "../../study/optimize/optimize.js";
import { problemOf } from "../../study/optimize/problem.js";
import { readQuestion } from "../../study/optimize/question.js";
import type { Options } from "../../study/options.js";
import { simulateHere } from "./worker.js";

export interface SearchRequest {
  scenario: object;
  question: Options;
  settings: Settings;
}

export interface SearchOutcome {
  optimum: Optimum;
  result: ScenarioResult;
}

/** The runs from overload are left out. They change no estimate of these protocols, and would treble the time. */
async function simulate(plans: readonly Plan[]): Promise<AssignedWork[]> {
  const works: AssignedWork[] = [];
  for (const { scenario, measures, quantities, settings } of plans)
    works.push({ simulated: await simulateHere({ scenario, measures, quantities, ...settings }) });
  return works;
}

/** One whole search on this thread, with the solver withheld. */
export const search = exposeToPool(async ({ scenario, question, settings }: SearchRequest): Promise<SearchOutcome> => {
  const [{ model, ...point }] = (await loadStudy([{ data: scenario }])).points;
  const problem = problemOf(readQuestion(question), model, { ...point, quantities: model.quantities, settings });
  const workers = { solve: async (plans: readonly Plan[]) => plans.map(() => ({})), simulate };
  return optimizeOne(problem, workers, { method: "best" }, () => {});
});

// `contend optimize`: one search for each scenario.
import { type ModelDefinition, narrowed } from "../../scenario/definition.js";
import { formatCount } from "../../scenario/errors.js";
import { findModel } from "../../scenario/models/index.js";
import type { Optimum } from "../../scenario/optimum.js";
import type { Plan, StudyPlan } from "../../scenario/plan.js";
import type { Method, Results, ScenarioResult } from "../../scenario/results.js";
import { resultsDocument, scenarioResult } from "../../validate/result.js";
import type { AssignedWork, RunResources } from "../executor.js";
import type { CheckedOptions } from "../options.js";
import { describeProtocol } from "../protocols.js";
import { describeSetting } from "./keys.js";
import { exactValue, observe } from "./observe.js";
import { type Ending, optimumOf } from "./optimum.js";
import { type Problem, problemOf } from "./problem.js";
import { readQuestion } from "./question.js";
import { type ReductionCheck, uncheckedReduction } from "./reduction.js";
import { Runner } from "./runner.js";
import { Search, type Stage } from "./search.js";
import { type Evaluate, isFeasible, overturns, SearchStopped } from "./trials.js";
import { type Workers, workersFor } from "./workers.js";

/** How far a search is taken to be at each stage. Nothing better is known of the work ahead. */
const PARTS_DONE: Record<Stage, number> = {
  scanning: 0,
  refining: 0.25,
  "finding what is nearly as good": 0.65,
  done: 0.9,
};
/** Fresh runs of a best point, of which all but the last have overturned theirs. */
const MOST_ATTEMPTS = 3;

function resultAt({ question, measures }: Problem, plan: Plan, work: AssignedWork, method: Method): ScenarioResult {
  const isSolved = plan.measures.some((measure) => exactValue(work.solution, measure) !== undefined);
  const command = !work.simulated ? "solve" : isSolved ? "optimize" : "simulate";
  const shown = command === "simulate" ? { ...work, solution: undefined } : work;
  const result = scenarioResult(plan, shown, { command, method });
  for (const { key } of plan.measures) {
    const estimate = work.simulated?.estimates[key];
    // A constraint has only to be decided, which it may be long before its estimate is precise.
    const isConstraint = key !== question.objective && measures.some((measure) => measure.key === key);
    // Where the solver falls short, a simulation has taken over.
    if (isConstraint || (estimate && estimate.value !== null && estimate.precise))
      delete result.measures[key].undecided;
  }
  return result;
}

/** Searches one scenario. An interruption, a fault or the clock ends it with what is known so far. */
export async function optimizeOne(
  problem: Problem,
  workers: Workers,
  { method, signal }: { method: Method; signal?: AbortSignal },
  tell: (part: number, activity: string) => void,
  refuted?: ReductionCheck,
): Promise<{ optimum: Optimum; result: ScenarioResult; cause?: unknown }> {
  const runner = new Runner(problem, workers, !refuted);
  let runs = 0;
  const evaluate: Evaluate = (round) => {
    const best = search.best();
    const place = best && isFeasible(best) ? `, best at ${describeSetting(problem.keys, best.setting, 4)}` : "";
    const before = runs;
    const onFinished = (count: number): void =>
      tell(PARTS_DONE[search.stage], `${search.stage}, ${formatCount(before + count, "run")}${place}`);
    onFinished(0);
    runs += round.length;
    return runner.evaluate(round, onFinished);
  };
  const search: Search = new Search(problem.keys, evaluate, runner.effort);
  for (let attempt = 1; ; attempt++) {
    await search.run().catch((error) => (error instanceof SearchStopped ? undefined : Promise.reject(error)));
    const finding = search.finding();
    const best = finding.best && isFeasible(finding.best) ? finding.best : undefined;
    const isOutOfTime = runner.broken?.partial === true && !signal?.aborted;
    let plan: Plan = best ? runner.planAt(best.setting, []) : { ...problem.plan, measures: [], reduction: undefined };
    let work = (!isOutOfTime && runner.broken) || {};
    const ending: Ending = { cutShort: isOutOfTime ? "time" : work.partial ? "interrupted" : work.error && "failed" };
    let reduction = refuted;
    if (best && !work.partial && !work.error) {
      tell(PARTS_DONE.done, "running the best point again");
      ({ plan, work } = await runner.confirm(best, attempt));
      if (!work.partial && !work.error) {
        reduction ??= await runner.checkReduction(best, plan, work);
        if (reduction?.isRefuted && !refuted) return optimizeOne(problem, workers, { method, signal }, tell, reduction);
        if (!isOutOfTime) work = { ...work, ...runner.broken };
      }
      if (work.partial || work.error) ending.cutShort = work.partial ? "interrupted" : "failed";
      else ending.fresh = observe(problem, best.setting, work);
      // At a border the search favours a setting that seemed feasible by luck, and a short run may miss a late change.
      // It then goes on with what the fresh run has shown.
      if (
        ending.fresh &&
        overturns(ending.fresh, best, runner.effort.precision) &&
        !isOutOfTime &&
        attempt < MOST_ATTEMPTS
      ) {
        search.overrule(best, ending.fresh);
        continue;
      }
    }
    if (runner.reducedTo) reduction ??= uncheckedReduction(runner.reducedTo);
    const result = resultAt(problem, plan, work, method);
    if (isOutOfTime) result.stoppedBy = "time";
    return { optimum: optimumOf(problem, finding, { ...ending, reduction }), result, cause: work.cause };
  }
}

/** As many searches are under way as there are threads, and each round of a search uses all that are free. */
export async function optimize(
  study: StudyPlan,
  { resources, options }: { resources: RunResources; options: CheckedOptions },
): Promise<Results> {
  const { pool, signal, onProgress } = resources;
  const { plans, protocols = {}, method } = study;
  const question = readQuestion(options);
  const models = new Map<string, ModelDefinition>();
  try {
    for (const [file, snapshot] of Object.entries(protocols))
      models.set(file, (await describeProtocol(pool, snapshot, options.run.maxTime)).model);
  } catch (error) {
    if (!signal?.aborted) throw error;
    return { ...resultsDocument("optimize", [], []), partial: true, optima: [] };
  }
  const modelOf = ({ scenario }: Plan): ModelDefinition =>
    narrowed((models.get(scenario.model) ?? findModel(scenario.model)) as ModelDefinition, scenario);
  const problems = plans.map((plan) => problemOf(question, modelOf(plan), plan));

  const workers = workersFor(study, resources);
  const parts = plans.map(() => 0);
  const outcomes: Awaited<ReturnType<typeof optimizeOne>>[] = [];
  let next = 0;
  const takeProblems = async (): Promise<void> => {
    while (next < problems.length) {
      const place = next++;
      const { name, typed } = plans[place];
      const tell = (part: number, activity: string): void => {
        parts[place] = Math.max(parts[place], part);
        onProgress?.({
          finished: parts.filter((one) => one === 1).length,
          total: parts.length,
          fraction: parts.reduce((sum, one) => sum + one) / parts.length,
          activity: `${name ?? typed.model}: ${activity}`,
        });
      };
      outcomes[place] = await optimizeOne(problems[place], workers, { method, signal }, tell);
      tell(1, "done");
    }
  };
  await Promise.all(Array.from({ length: Math.min(pool.threads, problems.length) }, takeProblems));
  if (outcomes.length === 1 && outcomes[0].result.error) throw outcomes[0].cause;
  const results = outcomes.map(({ result }) => result);
  return { ...resultsDocument("optimize", results, []), optima: outcomes.map(({ optimum }) => optimum) };
}

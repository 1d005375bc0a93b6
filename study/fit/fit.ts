import { createHash } from "node:crypto";
import type { Candidate } from "../../fitting/baum-welch.js";
import { describeFit } from "../../fitting/diagnostics.js";
import { withTraceRate } from "../../fitting/matching.js";
import type { Model } from "../../fitting/model.js";
import { defaultCapacity, referenceQueues } from "../../fitting/reference-queues.js";
import { costOf, expectedCost, type Search, searchModels } from "../../fitting/search.js";
import type { MatchTask, MaximiseTask } from "../../fitting/tasks.js";
import { tokenise } from "../../fitting/tokens.js";
import type { WorkerFunction } from "../../runs/pool/pool.js";
import { formatCount } from "../../scenario/errors.js";
import type { FitDiagnostics } from "../../scenario/fit.js";
import type { StudyPlan } from "../../scenario/plan.js";
import type { Results } from "../../scenario/results.js";
import { VERSION } from "../../scenario/version.js";
import { resultsDocument } from "../../validate/result.js";
import type { RunResources } from "../executor.js";
import { digestOf } from "../journal.js";
import type { CheckedOptions } from "../options.js";
import { MATCH, MAXIMISE } from "../worker-functions.js";
import { commonTrace, readCounts } from "./reading.js";
import { capacityOf, doubtOnMeasures, measureBoth } from "./scenarios.js";

interface Context {
  resources: RunResources;
  options: CheckedOptions;
}

/** The search may cost more than was foreseen, and must not look finished before it is. */
const LAST_FRACTION = 0.95;

/** Runs the search on the pool's threads. If it is interrupted, this gives the best model so far, if there is one. */
async function searchOnThreads(
  search: Search,
  { pool, journal, signal, onProgress }: RunResources,
): Promise<{ model?: Model; unfinished?: true }> {
  const { slots, busy, counts } = search.counts;
  const traceDigest = journal && createHash("sha256").update(`${slots}`).update(busy).update(counts).digest("hex");
  const [start, expected] = [performance.now(), expectedCost(search)];
  let spent = 0;
  let best: Candidate | undefined;
  const onThreads =
    <Task extends MaximiseTask | MatchTask, Found extends Candidate>(
      work: WorkerFunction<Task, Found>,
      doing: string,
    ) =>
    async (task: Task): Promise<Found> => {
      const key = journal ? digestOf([VERSION, work.name, { ...task, trace: traceDigest }]) : "";
      const kept = journal?.recall<Found>(key);
      const found = kept ?? (await pool.call(work, task));
      if (!kept) journal?.keep(key, found);
      if (found.criterion < (best?.criterion ?? Infinity)) best = found;
      spent += costOf(task);
      const fraction = Math.min(LAST_FRACTION, spent / expected);
      const secondsLeft = fraction < 0.1 ? undefined : ((performance.now() - start) / 1000) * (1 / fraction - 1);
      const activity = `${doing} ${task.start.family} of ${formatCount(task.start.phases, "phase")}`;
      onProgress?.({ finished: 0, total: 1, fraction, secondsLeft, activity });
      return found;
    };
  try {
    const workers = {
      maximise: onThreads(MAXIMISE, "fitting"),
      match: onThreads(MATCH, "matching the queue backlogs of"),
    };
    return { model: await searchModels(search, workers) };
  } catch (error) {
    if (!signal?.aborted) throw error;
    return { model: best && withTraceRate(best.model, search.trace), unfinished: true };
  }
}

async function systemOf(
  study: StudyPlan,
  { resources, options }: Context,
  rate: number,
): Promise<Pick<FitDiagnostics, "capacity" | "capacityFrom">> {
  if (options.capacity !== undefined) return { capacity: options.capacity, capacityFrom: "option" };
  const capacity = await capacityOf(study, resources, rate);
  return capacity === undefined
    ? { capacity: defaultCapacity(rate), capacityFrom: "default" }
    : { capacity, capacityFrom: "scenario" };
}

/** Fits arrivals to the trace, and compares them with it in each scenario, if there are any. */
export async function fitTrace(study: StudyPlan, context: Context): Promise<Results> {
  const { resources, options } = context;
  const { signal, onProgress } = resources;
  const announce = (activity: string): void => onProgress?.({ finished: 0, total: 1, fraction: 0, activity });
  const nothing: Results = { ...resultsDocument("fit", [], []), partial: true };

  announce("reading the trace");
  const { arrivals, reword } = options.trace ?? { arrivals: commonTrace(study.plans), reword: String };
  const read = await readCounts(arrivals, reword, signal).catch((error) => {
    if (!signal?.aborted) throw error;
  });
  if (!read) return nothing;
  const { counts, reading, warnings } = read;
  const trace = tokenise(counts);
  announce("finding the capacity");
  const system = await systemOf(study, context, trace.rate);

  announce("fitting");
  const search = { counts, trace, queues: referenceQueues(counts, trace, system.capacity), phases: options.phases };
  const { model, unfinished } = signal?.aborted ? {} : await searchOnThreads(search, resources);
  if (!model) return { ...nothing, traces: [reading] };
  const fit = describeFit(model, search, system);
  const results = unfinished ? [] : await measureBoth(study, resources, fit.arrivals);
  const shortfalls = [...fit.diagnostics.shortfalls, ...doubtOnMeasures(results)];
  return {
    ...resultsDocument("fit", results, [...warnings, ...shortfalls.map(({ note }) => note)]),
    ...(unfinished && { partial: true }),
    traces: [reading],
    ...fit,
    diagnostics: { ...(unfinished && { unfinished }), ...fit.diagnostics, shortfalls },
  };
}

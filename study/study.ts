import type { Shard } from "../runs/jobs/job.js";
import { Pool } from "../runs/pool/pool.js";
import { TraceSpool } from "../runs/spool.js";
import type { Command } from "../scenario/commands.js";
import { COMMANDS } from "../scenario/commands.js";
import { displayPath } from "../scenario/files/text.js";
import type { Source } from "../scenario/loading/load.js";
import type { StudyPlan } from "../scenario/plan.js";
import type { Results } from "../scenario/results.js";
import { withDiagnoses } from "../validate/diagnosis.js";
import { resultsDocument, scenarioResult, withTraces } from "../validate/result.js";
import { runAndConfirm } from "./confirmation.js";
import { type RunResources, StudyExecutor } from "./executor.js";
import { traceOf } from "./identity.js";
import { type Journal, withJournal } from "./journal.js";
import { type CheckedOptions, checkOptions } from "./options.js";
import { planStudy } from "./plan.js";
import { PROCEDURES, type Procedure, type ProcedureContext } from "./procedures.js";
import { prepareResultWriter, type ReportContext } from "./result-writer.js";

/** Lends the threads and files of one run to `work`, and leaves nothing running afterwards. */
export async function withResources<Outcome>(
  options: CheckedOptions,
  work: (resources: RunResources, warnings: string[]) => Promise<Outcome>,
): Promise<Outcome> {
  const { threads, signal, onProgress } = options;
  const warnings: string[] = [];
  const pool = options.pool ?? new Pool(threads);
  const spool = new TraceSpool((warning) => warnings.push(warning));
  const stop = (): void => void pool.close();
  signal?.addEventListener("abort", stop);
  const resources: RunResources = { pool, spool, signal, onProgress };
  try {
    return await work(resources, warnings);
  } finally {
    signal?.removeEventListener("abort", stop);
    await Promise.all([pool.close(), spool.close()]);
  }
}

const confidenceOf = ({ plans }: StudyPlan): number =>
  plans.reduce((highest, { settings }) => Math.max(highest, settings.runConfidence), 0);

/** A faulty trace is bad input, and is found before any work starts. */
async function checkTraces({ command, plans }: StudyPlan, { spool }: RunResources): Promise<void> {
  if (COMMANDS[command].simulates) for (const { scenario } of plans) await traceOf(scenario, spool);
}

const unusedJournal = (journal?: Journal, file = ""): string[] =>
  journal?.heldWork && !journal.served
    ? [`${displayPath(file)} holds only work for other scenarios, seeds or files, and none of it was used`]
    : [];

/** Does the work of a whole study, or of one shard of it, on this machine. */
export async function runHere(
  study: StudyPlan,
  resources: RunResources,
  warnings: string[],
  { journal: journalFile, shard, baseline }: { journal?: string; shard?: Shard; baseline?: Results },
): Promise<Results> {
  const { command, plans } = study;
  await checkTraces(study, resources);
  return withJournal(journalFile, async (journal) => {
    if (shard)
      return await (await import("./cluster/shards.js")).runShard(study, shard, { ...resources, journal }, warnings);
    const comparison = baseline && (await import("../validate/baseline.js"));
    const done = await runAndConfirm(
      new StudyExecutor(study, { ...resources, journal }),
      study,
      plans.map((plan) => ({ plan })),
      comparison &&
        ((results) =>
          comparison.compareWithBaseline(resultsDocument(command, results, []), baseline, confidenceOf(study)).results),
    );
    if (done.length === 1 && done[0].error) throw done[0].cause;
    warnings.push(...unusedJournal(journal, journalFile));
    const results = plans.map((plan, place) => scenarioResult(plan, done[place], study));
    return withDiagnoses(resultsDocument(command, results, [...study.warnings, ...warnings]));
  });
}

async function runProcedure(
  procedure: Procedure,
  study: StudyPlan,
  context: ProcedureContext,
  warnings: string[],
): Promise<Results> {
  const { resources, options } = context;
  await checkTraces(study, resources);
  return withJournal(options.journal, async (journal) => {
    const found = await procedure(study, { ...context, resources: { ...resources, journal } });
    const all = [...study.warnings, ...warnings, ...(found.warnings ?? []), ...unusedJournal(journal, options.journal)];
    return all.length > 0 ? { ...found, warnings: [...new Set(all)] } : found;
  });
}

export function reportContext({ threads, signal }: CheckedOptions, commandLine?: string): ReportContext {
  const solve = async (data: unknown, deadline: AbortSignal): Promise<Results> => {
    // Not AbortSignal.any: Node 20 may collect a time-out that only it holds, which then never fires.
    const either = new AbortController();
    const abort = (): void => either.abort();
    for (const one of [deadline, signal]) one?.addEventListener("abort", abort);
    if (signal?.aborted) abort();
    try {
      return await runStudy("solve", [{ data }], checkOptions({ threads, signal: either.signal }));
    } finally {
      for (const one of [deadline, signal]) one?.removeEventListener("abort", abort);
    }
  };
  return { commandLine, solve };
}

/** One run, from its sources to its results. */
export async function runStudy(
  command: Command,
  sources: readonly Source[],
  options: CheckedOptions,
  commandLine?: string,
): Promise<Results> {
  const { baseline, deliver } = await prepareResultWriter(
    options,
    [...sources, options.trace?.arrivals].flatMap((source) => (source && "file" in source ? source.file : [])),
    reportContext(options, commandLine),
  );
  const run = async (
    resources: RunResources,
    warnings: string[],
  ): Promise<{ results: Results; confidence?: number }> => {
    const study = await planStudy(command, sources, options, resources.pool).catch((error) => {
      if (!options.signal?.aborted) throw error;
    });
    if (!study) return { results: { ...resultsDocument(command, [], []), partial: true as const } };
    const confidence = confidenceOf(study);
    const procedure = await PROCEDURES[command]?.();
    if (procedure)
      return { confidence, results: await runProcedure(procedure, study, { resources, options, sources }, warnings) };
    if (options.on)
      return { confidence, results: await (await import("./cluster/slurm.js")).runOnSlurm(study, options, resources) };
    return { confidence, results: await runHere(study, resources, warnings, { ...options, baseline }) };
  };
  const { results, confidence, traces } = await withResources(options, async (resources, warnings) => ({
    ...(await run(resources, warnings)),
    traces: resources.spool.readings,
  }));
  return deliver(withTraces(results, traces), confidence);
}

import { formatResults } from "../output/index.js";
import type { Shard } from "../runs/jobs/job.js";
import { Pool } from "../runs/pool/pool.js";
import { TraceSpool } from "../runs/spool.js";
import type { Command } from "../scenario/commands.js";
import { COMMANDS } from "../scenario/commands.js";
import type { Source } from "../scenario/loading/load.js";
import type { StudyPlan } from "../scenario/plan.js";
import type { Results } from "../scenario/results.js";
import { resultsDocument, scenarioResult } from "../validate/result.js";
import { type RunResources, StudyExecutor } from "./executor.js";
import { replaceFile, requireWritable } from "./files.js";
import { traceOf } from "./identity.js";
import { Journal } from "./journal.js";
import { type CheckedOptions, checkOptions, outputsOf } from "./options.js";
import { planStudy } from "./plan.js";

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

/** Does the work of a whole study, or of one shard of it, on this machine. */
export async function runHere(
  study: StudyPlan,
  resources: RunResources,
  warnings: string[],
  journalFile?: string,
  shard?: Shard,
): Promise<Results> {
  const { command, plans } = study;
  // A faulty trace is bad input, and is found before any work starts.
  if (COMMANDS[command].simulates) for (const { scenario } of plans) await traceOf(scenario, resources.spool);
  const journal = journalFile === undefined ? undefined : await Journal.open(journalFile);
  try {
    if (shard)
      return await (await import("./cluster/shards.js")).runShard(study, shard, { ...resources, journal }, warnings);
    const done = await new StudyExecutor(study, { ...resources, journal }).run(plans.map((plan) => ({ plan })));
    if (done.length === 1 && done[0].error) throw done[0].cause;
    if (journal?.heldWork && !journal.served)
      warnings.push(`${journalFile} holds only work for other scenarios, seeds or files, and none of it was used`);
    const results = plans.map((plan, place) => scenarioResult(plan, done[place], study));
    return resultsDocument(command, results, [...study.warnings, ...warnings]);
  } finally {
    journal?.close();
  }
}

/** What happens to results once they are in: the comparison with a baseline, and the files that were asked for. */
export type ResultWriter = (results: Results, confidence?: number) => Promise<Results>;

/** Checks the output paths and reads the baseline now, so that no work is lost to a slip in them. */
export async function prepareResultWriter(
  options: CheckedOptions,
  inputs: readonly string[],
  commandLine?: string,
): Promise<ResultWriter> {
  const { output, report, format, threads, signal } = options;
  requireWritable(outputsOf(options), inputs);
  const { baseline: given } = options;
  const stored = given === undefined ? undefined : await import("./stored.js");
  const baseline = typeof given === "string" ? stored?.readResults(given) : stored?.checkResults(given, "baseline");

  return async (found, confidence = options.run.confidence ?? 0.99) => {
    const results = baseline
      ? (await import("../validate/baseline.js")).compareWithBaseline(found, baseline, confidence)
      : found;
    if (output !== undefined) await replaceFile(output, await formatResults(results, format));
    if (report !== undefined) {
      const { renderReport } = await import("../output/html/page.js");
      const { loadScaler } = await import("../analytic/models/capacity.js");
      const solve = (data: unknown, deadline: AbortSignal): Promise<Results> =>
        runStudy(
          "solve",
          [{ data }],
          checkOptions({ threads, signal: AbortSignal.any([deadline, signal ?? deadline]) }),
        );
      await replaceFile(report, await renderReport(results, { commandLine, solve, loadScaler }));
    }
    return results;
  };
}

/** One run, from its sources to its results. */
export async function runStudy(
  command: Command,
  sources: readonly Source[],
  options: CheckedOptions,
  commandLine?: string,
): Promise<Results> {
  const deliver = await prepareResultWriter(
    options,
    sources.flatMap((source) => ("file" in source ? source.file : [])),
    commandLine,
  );
  const { results, confidence } = await withResources(options, async (resources, warnings) => {
    const study = await planStudy(command, sources, options, resources.pool).catch((error) => {
      if (!options.signal?.aborted) throw error;
    });
    if (!study) return { results: { ...resultsDocument(command, [], []), partial: true as const } };
    const confidence = study.plans.reduce((highest, { settings }) => Math.max(highest, settings.runConfidence), 0);
    if (options.on)
      return { confidence, results: await (await import("./cluster/slurm.js")).runOnSlurm(study, options, resources) };
    return { confidence, results: await runHere(study, resources, warnings, options.journal, options.shard) };
  });
  return deliver(results, confidence);
}

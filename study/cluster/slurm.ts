import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { shellWord } from "../../output/words.js";
import { REPLICATIONS } from "../../runs/statistics/result.js";
import { COMMANDS } from "../../scenario/commands.js";
import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import { formatList } from "../../scenario/names.js";
import type { StudyPlan } from "../../scenario/plan.js";
import type { Results } from "../../scenario/results.js";
import { VERSION } from "../../scenario/version.js";
import { resultsDocument, scenarioResult } from "../../validate/result.js";
import type { RunResources } from "../executor.js";
import { replaceFile } from "../files.js";
import { studyDigest } from "../identity.js";
import type { CheckedOptions } from "../options.js";
import { readResults } from "../stored.js";
import { mergeShards, type ShardResults } from "./shards.js";
import { cancelJob, isQueued, type JobName, submitArray } from "./slurm-commands.js";

/** Tasks of the job array ended without their results. The same command submits just those again. Programs know it by name. */
export class SharesMissingError extends Error {
  override readonly name = "SharesMissingError";
}

/** What the tasks read. The user's text is all in here, and none of it in the job script. */
export interface ArrayPlan {
  study: StudyPlan;
  digest: string;
  count: number;
}

export const planFile = (folder: string): string => join(folder, "study.json");
const jobFile = (folder: string): string => join(folder, "last-job");
export const shardFile = (folder: string, index: number | string, kind: "json" | "journal" | "log"): string =>
  join(folder, `share-${index}.${kind}`);

const MOST_TASKS_BY_DEFAULT = 100;
const MILLISECONDS = { betweenLooks: 250, mostBetweenQuestions: 30_000 };
const MOST_SILENCES = 30;

function defaultTasks({ command, plans }: StudyPlan): number {
  const divisible = COMMANDS[command].simulates && plans.length === 1 && plans[0].settings.slots !== undefined;
  return divisible ? REPLICATIONS : Math.min(plans.length, MOST_TASKS_BY_DEFAULT);
}

function finishedShard(folder: string, index: number, { digest, count }: ArrayPlan): ShardResults | undefined {
  const label = shardFile(folder, index, "json");
  try {
    const results = readResults(label);
    const { study, count: shards, index: own } = results.shard ?? {};
    return study === digest && shards === count && own === index && results.version === VERSION && !results.partial
      ? { label, results }
      : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Waits until every shard is in or the job has left the queue. Files are looked for often, and the controller, which
 * all users share, is asked ever more rarely. An interruption cancels the job; its journals keep what it has done.
 */
async function awaitJob(job: JobName, folder: string, isDone: () => boolean, signal?: AbortSignal): Promise<void> {
  const start = performance.now();
  let [due, silences] = [0, 0];
  while (!isDone()) {
    const waited = performance.now() - start;
    if (waited >= due) {
      const queued = await isQueued(job, basename(folder));
      if (queued === false) return;
      silences = queued ? 0 : silences + 1;
      due = waited + Math.min(MILLISECONDS.mostBetweenQuestions, MILLISECONDS.betweenLooks + waited / 10);
    }
    if (signal?.aborted) return cancelJob(job);
    if (silences > MOST_SILENCES) {
      const advice = "Run the same command again to go on waiting for it.";
      throw new SharesMissingError(`squeue does not answer, and job ${job} may still be running.\n${advice}`);
    }
    await delay(MILLISECONDS.betweenLooks);
  }
}

function makeFolder(folder: string): void {
  const refuse = (problem: string): never => {
    throw new ScenarioError({ file: folder, problem, fix: "Give --work-dir a folder that every node can write to." });
  };
  if (folder.includes("\\")) refuse("Slurm cannot write logs to a path with a backslash");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    refuse(`this folder cannot be made (${(error as NodeJS.ErrnoException).code})`);
  }
}

async function submit(folder: string, plan: ArrayPlan, tasks: number[], options: readonly string[]): Promise<JobName> {
  const task = createRequire(import.meta.url).resolve("#built/study/cluster/task.js");
  const script = join(folder, "job.sh");
  await replaceFile(planFile(folder), JSON.stringify(plan));
  await replaceFile(script, `#!/bin/sh\nexec ${[process.execPath, task, folder].map(shellWord).join(" ")}\n`);
  const job = await submitArray({ script, tasks, log: shardFile(folder.replaceAll("%", "%%"), "%a", "log"), options });
  await replaceFile(jobFile(folder), job);
  return job;
}

function partialResults(study: StudyPlan, shards: Iterable<ShardResults>): Results {
  const results = study.plans.map((plan) => scenarioResult(plan, { partial: true }, study));
  for (const { results: shard } of shards)
    for (const [i, place] of (shard.shard?.places ?? []).entries()) results[place] = shard.results[i];
  return resultsDocument(study.command, results, study.warnings);
}

function shardsMissing(folder: string, missing: readonly number[], count: number): SharesMissingError {
  const names = missing.map((index) => `${index}/${count}`);
  const shards = `${missing.length > 1 ? "shards" : "shard"} ${formatList(names, "and")}`;
  const log = shardFile(folder, missing[0], "log");
  const advice = "Run the same command again to submit only what is missing.";
  return new SharesMissingError(
    `Slurm ended without ${shards}${existsSync(log) ? `; see ${displayPath(log)}` : ""}.\n${advice}`,
  );
}

/** Runs a study as a job array, and merges its shards. Those that an earlier call finished are not run again. */
export async function runOnSlurm(
  study: StudyPlan,
  options: CheckedOptions,
  { spool, signal, onProgress }: RunResources,
): Promise<Results> {
  const plan: ArrayPlan = {
    study,
    digest: await studyDigest(study, spool),
    count: options.shards ?? defaultTasks(study),
  };
  const folder = resolve(options.workDir ?? "contend-slurm", `${plan.digest.slice(0, 12)}-${plan.count}`);
  const indices = Array.from({ length: plan.count }, (_, i) => i + 1);
  const shards = new Map<number, ShardResults>();
  const missing = (): number[] => indices.filter((index) => !shards.has(index));
  const collect = (): boolean => {
    // Listing the folder also makes a network file system show what other nodes have written.
    const files = new Set(readdirSync(folder));
    for (const index of missing().filter((index) => files.has(basename(shardFile(folder, index, "json"))))) {
      const shard = finishedShard(folder, index, plan);
      if (shard) shards.set(index, shard);
    }
    const [finished, total] = [shards.size, plan.count];
    onProgress?.({ finished, total, fraction: finished / total, activity: "waiting for Slurm" });
    return finished === total;
  };

  makeFolder(folder);
  // A job outlives a command that was killed or lost its terminal, and its tasks must not be run twice at once.
  if (existsSync(jobFile(folder))) await awaitJob(readFileSync(jobFile(folder), "utf8"), folder, collect, signal);
  if (!collect() && !signal?.aborted)
    await awaitJob(await submit(folder, plan, missing(), options.sbatch ?? []), folder, collect, signal);
  if (collect()) return mergeShards([...shards.values()]);
  if (signal?.aborted) return partialResults(study, shards.values());
  throw shardsMissing(folder, missing(), plan.count);
}

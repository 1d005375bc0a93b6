import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { shellWord } from "../../output/words.js";
import { REPLICATIONS } from "../../runs/statistics/result.js";
import { COMMANDS } from "../../scenario/commands.js";
import { ScenarioError } from "../../scenario/errors.js";
import { displayPath } from "../../scenario/files/text.js";
import { causeOf } from "../../scenario/files/write.js";
import { formatList } from "../../scenario/names.js";
import type { StudyPlan } from "../../scenario/plan.js";
import type { Results } from "../../scenario/results.js";
import { VERSION } from "../../scenario/version.js";
import { resultsDocument, scenarioResult } from "../../validate/result.js";
import type { RunResources } from "../executor.js";
import { writeText } from "../files.js";
import { studyDigest } from "../identity.js";
import type { CheckedOptions } from "../options.js";
import { readResults } from "../stored.js";
import { holdsFailure, mergeShards, type ShardResults } from "./shards.js";
import { FolderJob, SharesMissingError } from "./slurm-job.js";

/** What the tasks read. The user's text is all in here, and none of it in the job script. */
export interface ArrayPlan {
  study: StudyPlan;
  digest: string;
  count: number;
}

export const planFile = (folder: string): string => join(folder, "study.json");
export const shardFile = (folder: string, index: number | string, kind: "json" | "journal" | "log"): string =>
  join(folder, `share-${index}.${kind}`);

const MOST_TASKS_BY_DEFAULT = 100;

function defaultTasks({ command, plans }: StudyPlan): number {
  const divisible = COMMANDS[command].simulates && plans.length === 1 && plans[0].settings.slots !== undefined;
  return divisible ? REPLICATIONS : Math.min(plans.length, MOST_TASKS_BY_DEFAULT);
}

type FinishedShard = ShardResults & { failed: boolean };

function finishedShard(folder: string, index: number, { digest, count }: ArrayPlan): FinishedShard | undefined {
  const label = shardFile(folder, index, "json");
  try {
    const results = readResults(label);
    const { study, count: shards, index: own } = results.shard ?? {};
    return study === digest && shards === count && own === index && results.version === VERSION && !results.partial
      ? { label, results, failed: holdsFailure(results) }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Listing a folder also makes a network file system show what other nodes have written. */
function filesIn(folder: string): Set<string> {
  try {
    return new Set(readdirSync(folder));
  } catch {
    // The file system may be back at the next look. If not, the shards are reported as missing.
    return new Set();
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
    refuse(`this folder cannot be made: ${causeOf(error)}`);
  }
}

function jobScript(folder: string): string {
  const task = createRequire(import.meta.url).resolve("#built/study/cluster/task.js");
  return `#!/bin/sh\nexec ${[process.execPath, task, folder].map(shellWord).join(" ")}\n`;
}

function partialResults(study: StudyPlan, shards: Iterable<ShardResults>, warnings: readonly string[]): Results {
  const results = study.plans.map((plan) => scenarioResult(plan, { partial: true }, study));
  for (const { results: shard } of shards)
    for (const [i, place] of (shard.shard?.places ?? []).entries()) results[place] = shard.results[i];
  return { ...resultsDocument(study.command, results, [...study.warnings, ...warnings]), partial: true };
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

/**
 * Runs a study as a job array, and merges its shards.
 * Those that an earlier call finished without an error are not run again.
 */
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
  const shards = new Map<number, FinishedShard>();
  const missing = (): number[] => indices.filter((index) => !shards.has(index));
  const collect = (): boolean => {
    const files = filesIn(folder);
    for (const index of missing().filter((index) => files.has(basename(shardFile(folder, index, "json"))))) {
      const shard = finishedShard(folder, index, plan);
      if (shard) shards.set(index, shard);
    }
    const [finished, total] = [shards.size, plan.count];
    onProgress?.({ finished, total, fraction: finished / total, activity: "waiting for Slurm" });
    return finished === total;
  };

  makeFolder(folder);
  const job = new FolderJob(folder, collect, signal);
  await job.awaitEarlier();
  collect();
  if (!signal?.aborted) {
    // The cause of an error may have gone, and a shard's journal still holds the work that succeeded.
    for (const [index, { failed, label }] of shards) {
      if (!failed) continue;
      rmSync(label, { force: true });
      shards.delete(index);
    }
    if (missing().length > 0) {
      writeText(planFile(folder), JSON.stringify(plan));
      writeText(job.script, jobScript(folder));
      const log = shardFile(folder.replaceAll("%", "%%"), "%a", "log");
      await job.run({ tasks: missing(), log, options: options.sbatch ?? [] });
    }
  }
  if (collect()) return mergeShards([...shards.values()]);
  if (signal?.aborted) return partialResults(study, shards.values(), job.warnings);
  throw shardsMissing(folder, missing(), plan.count);
}

import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join, relative, resolve } from "node:path";
import { ScenarioError } from "../../model/errors.js";
import { formatList } from "../../model/names.js";
import type { Results } from "../../model/results.js";
import { REPLICATIONS } from "../../runs/job.js";
import { replaceFile } from "../files.js";
import { shellWord } from "../formats/words.js";
import { studyDigest } from "../identity.js";
import type { CheckedOptions } from "../options.js";
import type { StudyPlan } from "../plan.js";
import { resultsDocument, scenarioResult, VERSION } from "../result.js";
import { readResults } from "../stored.js";
import type { Equipment } from "../workshop.js";
import { mergeShares, type Share } from "./shards.js";

/** Tasks of the job array ended without their results. The same command submits just those again. */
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
export const shareFile = (folder: string, index: number | string, kind: "json" | "journal" | "log"): string =>
  join(folder, `share-${index}.${kind}`);

const MOST_TASKS_BY_DEFAULT = 100;
const MILLISECONDS_BETWEEN_LOOKS = 1000;

function defaultTasks({ command, plans }: StudyPlan): number {
  const divisible = command !== "solve" && plans.length === 1 && plans[0].settings.slots !== undefined;
  return divisible ? REPLICATIONS : Math.min(plans.length, MOST_TASKS_BY_DEFAULT);
}

function finishedShare(folder: string, index: number, { digest, count }: ArrayPlan): Share | undefined {
  const label = shareFile(folder, index, "json");
  try {
    const results = readResults(label);
    const { study, count: shares, index: own } = results.shard ?? {};
    return study === digest && shares === count && own === index && results.version === VERSION && !results.partial
      ? { label, results }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Submits the tasks and waits for them. An interruption cancels them; their journals keep what they have done. */
function submit(folder: string, tasks: readonly number[], { sbatch = [], signal }: CheckedOptions): Promise<void> {
  const log = shareFile(folder.replaceAll("%", "%%"), "%a", "log");
  const array = tasks.length > 1 && tasks.length === tasks.at(-1) ? `1-${tasks.length}` : tasks.join(",");
  // The user's options come after our defaults and win over them, but not over what the merge depends on.
  const args = [
    "--job-name=contend",
    `--output=${log}`,
    ...sbatch,
    "--parsable",
    "--wait",
    `--array=${array}`,
    join(folder, "job.sh"),
  ];
  return new Promise((done, fail) => {
    const child = spawn("sbatch", args, { stdio: ["ignore", "pipe", "pipe"] });
    const said = { output: "", errors: "" };
    child.stdout.on("data", (text) => (said.output += text));
    child.stderr.on("data", (text) => (said.errors += text));
    const job = (): string | undefined => /^\d+/m.exec(said.output)?.[0];
    const cancel = (): void => void child.kill();
    signal?.addEventListener("abort", cancel);
    child.on("error", () => {
      const fix =
        "Run this on a machine where Slurm's commands are on the PATH, or use --shard with another scheduler.";
      fail(new ScenarioError({ path: "--on slurm", problem: "sbatch was not found", fix }));
    });
    child.on("close", (status) => {
      signal?.removeEventListener("abort", cancel);
      const id = job();
      if (signal?.aborted && id) spawnSync("scancel", [id]);
      if (status === 0 || id || signal?.aborted) return done();
      const problem = `sbatch refused the job: ${said.errors.trim().replace(/\.$/, "") || `it exited with ${status}`}`;
      fail(new ScenarioError({ path: "--on slurm", problem, fix: "Check the --sbatch options." }));
    });
  });
}

async function writeJob(folder: string, plan: ArrayPlan): Promise<void> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    const problem = `this folder cannot be made (${(error as NodeJS.ErrnoException).code})`;
    throw new ScenarioError({ file: folder, problem, fix: "Give --work-dir a folder that every node can write to." });
  }
  const task = createRequire(import.meta.url).resolve("#built/validate/cluster/task.js");
  await replaceFile(planFile(folder), JSON.stringify(plan));
  await replaceFile(
    join(folder, "job.sh"),
    `#!/bin/sh\nexec ${[process.execPath, task, folder].map(shellWord).join(" ")}\n`,
  );
}

/** Runs a study as a job array, and merges its shares. Those that an earlier call finished are not run again. */
export async function runOnSlurm(
  study: StudyPlan,
  options: CheckedOptions,
  { spool, signal, onProgress }: Equipment,
): Promise<Results> {
  const plan: ArrayPlan = {
    study,
    digest: await studyDigest(study, spool),
    count: options.shards ?? defaultTasks(study),
  };
  const folder = resolve(options.workDir ?? "contend-slurm", `${plan.digest.slice(0, 12)}-${plan.count}`);
  const indices = Array.from({ length: plan.count }, (_, i) => i + 1);
  const shares = new Map<number, Share>();
  const collect = (): number[] => {
    for (const index of indices.filter((index) => !shares.has(index) && existsSync(shareFile(folder, index, "json")))) {
      const share = finishedShare(folder, index, plan);
      if (share) shares.set(index, share);
    }
    onProgress?.({
      finished: shares.size,
      total: plan.count,
      fraction: shares.size / plan.count,
      activity: "waiting for Slurm",
    });
    return indices.filter((index) => !shares.has(index));
  };

  const tasks = collect();
  if (tasks.length > 0) {
    await writeJob(folder, plan);
    const watch = setInterval(collect, MILLISECONDS_BETWEEN_LOOKS);
    await submit(folder, tasks, options).finally(() => clearInterval(watch));
  }
  const missing = collect();
  if (missing.length === 0) return mergeShares([...shares.values()]);
  if (signal?.aborted) {
    const results = study.plans.map((one) => scenarioResult(one, { partial: true }, study));
    for (const { results: share } of shares.values())
      for (const [i, place] of (share.shard?.places ?? []).entries()) results[place] = share.results[i];
    return resultsDocument(study.command, results, study.warnings);
  }
  const names = formatList(
    missing.map((index) => `${index}/${plan.count}`),
    "and",
  );
  const log = relative(process.cwd(), shareFile(folder, missing[0], "log"));
  throw new SharesMissingError(
    `Slurm ended without ${missing.length > 1 ? "shares" : "share"} ${names}; see ${log}.\nRun the same command again to submit only what is missing.`,
  );
}

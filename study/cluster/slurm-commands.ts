// Slurm's own commands. None is run through a shell.
import { spawn } from "node:child_process";
import { printable } from "../../output/words.js";
import { ScenarioError } from "../../scenario/errors.js";

/** As `sbatch --parsable` gives it: a number, then ";cluster" if there are several. */
export type JobName = string;
export const JOB_NAME = /^\d+(;\S+)?$/m;

/** A command did not do what it was asked. That says nothing about the job. */
export interface Failure {
  reason: string;
  /** The command could not be started, so there is no use in trying again. */
  lasting?: boolean;
}

interface Reply {
  output: string;
  errors: string;
  failure?: Failure;
}

/** Variables that would hide a job from squeue, spare it from scancel, or keep sbatch from returning. */
const IGNORED_VARIABLES = {
  sbatch: /^SBATCH_WAIT$/,
  squeue: /^(SQUEUE_|SLURM_CLUSTERS$)/,
  scancel: /^(SCANCEL_|SLURM_CLUSTERS$)/,
};

/** With the controller down, Slurm's commands go on trying for longer than an interrupted run may wait. */
const SECONDS_AFTER_INTERRUPTION = 4;

function run(command: keyof typeof IGNORED_VARIABLES, args: readonly string[], signal?: AbortSignal): Promise<Reply> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([key]) => !IGNORED_VARIABLES[command].test(key)));
  return new Promise((done) => {
    // Out of reach of the terminal's Ctrl-C, which could otherwise leave a job submitted and its number unknown.
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], detached: true, env });
    const said = { output: "", errors: "" };
    let timer: NodeJS.Timeout | undefined;
    const end = (failure?: Failure): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", limitTime);
      done({ ...said, failure });
    };
    const giveUp = (): void => {
      child.kill("SIGKILL");
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      end({ reason: `${command} did not answer within ${SECONDS_AFTER_INTERRUPTION} s` });
    };
    const limitTime = (): void => {
      timer = setTimeout(giveUp, 1000 * SECONDS_AFTER_INTERRUPTION);
    };
    if (signal?.aborted) limitTime();
    else signal?.addEventListener("abort", limitTime);
    child.stdout.setEncoding("utf8").on("data", (text) => (said.output += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (said.errors += text));
    child.on("error", ({ code }: NodeJS.ErrnoException) => {
      const cause = code === "ENOENT" ? "was not found" : `could not be started (${code})`;
      end({ reason: `${command} ${cause}`, lasting: code === "ENOENT" || code === "EACCES" });
    });
    child.on("close", (status, killer) =>
      end(status === 0 ? undefined : { reason: oneLine(said.errors) || `${command} ended with ${status ?? killer}` }),
    );
  });
}

const oneLine = (text: string): string => printable(text.trim().replace(/\.$/, ""));

export function refuseJob(problem: string, fix: string): never {
  throw new ScenarioError({ path: "--on slurm", problem, fix });
}

/** Such as "1-3,7". */
function rangesOf(tasks: readonly number[]): string {
  const starts = tasks.filter((task, i) => tasks[i - 1] !== task - 1);
  const ends = tasks.filter((task, i) => tasks[i + 1] !== task + 1);
  return starts.map((start, i) => (start === ends[i] ? start : `${start}-${ends[i]}`)).join(",");
}

/**
 * A word of sbatch's options, less --quiet and --wait: the one hides the job's number, and the other holds it back until
 * the job has ended. A long option may be shortened, and short ones that take no value may be joined, as in -HQ.
 */
function withoutQuietOrWait(word: string): string[] {
  if (/^--(qu|qui|quie|quiet|wait)$/.test(word)) return [];
  const rest = word.replace(/^-[HOQWsv]+/, (flags) => flags.replace(/[QW]/g, ""));
  return rest === "-" && word !== "-" ? [] : [rest];
}

/** What to do about a refusal, by sbatch's own words for it. */
const ADVICE: [RegExp, string][] = [
  [
    /invalid job array/i,
    "The number of shards must be below Slurm's MaxArraySize, which scontrol show config gives. Lower it with --shards.",
  ],
  [/MaxSubmit/i, "Each shard counts towards your limit on queued jobs. Lower their number with --shards."],
  [/unable to contact|temporarily/i, "Run the same command again when Slurm's controller takes jobs."],
  [/configuration (source|file)/i, "Run this on a machine that is set up for the cluster, such as its login node."],
];

/** The request may have reached the controller, whose answer was lost. */
const ANSWER_LOST = /timed out|zero bytes|(send|receive) failure|^sbatch ended with SIG/i;

export interface JobArray {
  script: string;
  /** Rising. */
  tasks: readonly number[];
  /** In sbatch's own notation, where %a is the task. */
  log: string;
  options: readonly string[];
}

/**
 * The job's name, or why it is not known although the job may be queued. Throws if it certainly is not.
 * The user's options win over the name and the log. Of a user's `--array`, only the limit on running tasks counts.
 */
export async function submitArray({ script, tasks, log, options }: JobArray): Promise<JobName | Failure> {
  const limit = options.map((option) => /^(?:--array|-a).*(%\d+)$/.exec(option)?.[1]).findLast(Boolean) ?? "";
  const own = options
    .filter((option) => !/^(--array[= ]|-a.)/.test(option))
    .flatMap((option) => /^(--?[\w-]+) +(.+)$/.exec(option)?.slice(1) ?? option)
    .flatMap(withoutQuietOrWait);
  const array = `--array=${rangesOf(tasks)}${limit}`;
  const args = ["--job-name=contend", `--output=${log}`, ...own, "--parsable", array, script];
  const { output, errors, failure } = await run("sbatch", args);
  const job = JOB_NAME.exec(output)?.[0];
  if (job) return job;
  if (!failure) return { reason: ["sbatch gave no job number", oneLine(errors)].filter(Boolean).join(": ") };
  const { reason, lasting } = failure;
  if (lasting) {
    const fix = "Run this on a machine where Slurm's commands are on the PATH, or use --shard with another scheduler.";
    refuseJob(reason, fix);
  }
  if (ANSWER_LOST.test(reason)) return failure;
  const advice = ADVICE.find(([words]) => words.test(reason))?.[1] ?? "Check the --sbatch options.";
  return refuseJob(`sbatch refused the job: ${reason}`, advice);
}

function addressOf(job: JobName): { id: string; cluster: string[] } {
  const [id, name] = job.split(";");
  return { id, cluster: name ? [`--clusters=${name}`] : [] };
}

const NO_SUCH_JOB = /invalid job id|already completing or completed/i;

/**
 * Whether any task of a job is still waiting or running.
 * Job numbers are used again in time, so the path of the job's script must hold `mark`.
 */
export async function isQueued(job: JobName, mark: string, signal?: AbortSignal): Promise<boolean | Failure> {
  const { id, cluster } = addressOf(job);
  const { output, failure } = await run("squeue", [...cluster, "--noheader", "--format=%o", `--jobs=${id}`], signal);
  return failure && !NO_SUCH_JOB.test(failure.reason) ? failure : output.includes(mark);
}

/** The user's job array that runs `script`, if one is in the queue. */
export async function findJob(script: string, signal?: AbortSignal): Promise<JobName | undefined | Failure> {
  const args = ["--all", "--noheader", "--format=%F %o", `--user=${process.getuid?.()}`];
  const { output, failure } = await run("squeue", args, signal);
  const lines = output.split("\n").map((line) => /^(\d+) (.*)$/.exec(line));
  return failure ?? lines.find((line) => line?.[2] === script)?.[1];
}

const cancelArguments = (job: JobName): string[] => [...addressOf(job).cluster, addressOf(job).id];

/** What the user would type. */
export const cancelCommand = (job: JobName): string => ["scancel", ...cancelArguments(job)].join(" ");

export async function cancelJob(job: JobName): Promise<Failure | undefined> {
  const { errors, failure } = await run("scancel", cancelArguments(job), AbortSignal.abort());
  if (NO_SUCH_JOB.test(errors)) return undefined;
  // scancel can report an error and still exit with 0.
  return failure ?? (/error/.test(errors) ? { reason: oneLine(errors) } : undefined);
}

// Slurm's own commands. None is run through a shell.
import { spawn } from "node:child_process";
import { ScenarioError } from "../../scenario/errors.js";

/** As `sbatch --parsable` gives it: a number, then ";cluster" if there are several. */
export type JobName = string;

interface Reply {
  /** Undefined if the command could not be started. */
  status?: number;
  output: string;
  errors: string;
}

function run(command: string, args: readonly string[]): Promise<Reply> {
  return new Promise((done) => {
    // Out of reach of the terminal's Ctrl-C, which could otherwise leave a job submitted and its number unknown.
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], detached: true });
    const said = { output: "", errors: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => (said.output += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (said.errors += text));
    child.on("error", () => done(said)).on("close", (status) => done({ ...said, status: status ?? 1 }));
  });
}

function refuse(problem: string, fix: string): never {
  throw new ScenarioError({ path: "--on slurm", problem, fix });
}

/** Such as "1-3,7". */
function rangesOf(tasks: readonly number[]): string {
  const starts = tasks.filter((task, i) => tasks[i - 1] !== task - 1);
  const ends = tasks.filter((task, i) => tasks[i + 1] !== task + 1);
  return starts.map((start, i) => (start === ends[i] ? start : `${start}-${ends[i]}`)).join(",");
}

export interface JobArray {
  script: string;
  /** Rising. */
  tasks: readonly number[];
  /** In sbatch's own notation, where %a is the task. */
  log: string;
  options: readonly string[];
}

/** The user's options win over the name and the log. Of a user's `--array`, only the limit on running tasks counts. */
export async function submitArray({ script, tasks, log, options }: JobArray): Promise<JobName> {
  const limit = options.map((option) => /^(?:--array|-a).*(%\d+)$/.exec(option)?.[1]).findLast(Boolean) ?? "";
  const own = options
    .filter((option) => !/^(--array[= ]|-a.)/.test(option))
    .flatMap((option) => /^(--?[\w-]+) +(.+)$/.exec(option)?.slice(1) ?? option);
  const array = `--array=${rangesOf(tasks)}${limit}`;
  const args = ["--job-name=contend", `--output=${log}`, ...own, "--parsable", array, script];
  const { status, output, errors } = await run("sbatch", args);
  if (status === undefined) {
    const fix = "Run this on a machine where Slurm's commands are on the PATH, or use --shard with another scheduler.";
    refuse("sbatch was not found", fix);
  }
  const reason = errors.trim().replace(/\.$/, "") || `it exited with ${status} and gave no job number`;
  return (
    /^\d+(;\S+)?$/m.exec(output)?.[0] ?? refuse(`sbatch refused the job: ${reason}`, "Check the --sbatch options.")
  );
}

function addressOf(job: JobName): { id: string; cluster: string[] } {
  const [id, name] = job.split(";");
  return { id, cluster: name ? [`--clusters=${name}`] : [] };
}

/**
 * Whether any task of a job is still waiting or running, or undefined if the controller does not answer.
 * Job numbers are used again in time, so the path of the job's script must hold `mark`.
 */
export async function isQueued(job: JobName, mark: string): Promise<boolean | undefined> {
  const { id, cluster } = addressOf(job);
  const { status, output, errors } = await run("squeue", [...cluster, "--noheader", "--format=%o", `--jobs=${id}`]);
  if (status === 0) return output.includes(mark);
  return status === undefined || /invalid job id/i.test(errors) ? false : undefined;
}

export async function cancelJob(job: JobName): Promise<void> {
  const { id, cluster } = addressOf(job);
  await run("scancel", [...cluster, id]);
}

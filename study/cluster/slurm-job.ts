import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { displayPath } from "../../scenario/files/text.js";
import { writeText } from "../files.js";
import { tell } from "../messages.js";
import {
  cancelCommand,
  cancelJob,
  type Failure,
  findJob,
  isQueued,
  JOB_NAME,
  type JobArray,
  type JobName,
  refuseJob,
  submitArray,
} from "./slurm-commands.js";

/** Tasks of the job array ended without their results. The same command submits just those again. Programs know it by name. */
export class SharesMissingError extends Error {
  override readonly name = "SharesMissingError";
}

const MILLISECONDS = { betweenLooks: 250, mostBetweenQuestions: 30_000 };
const MOST_SILENCES = 30;

/**
 * The job that works in a folder. It outlives a command that was killed or lost its terminal, and its tasks must not be
 * run twice at once. So the file `last-job` holds its name, and is empty while a job may be queued whose name is unknown.
 */
export class FolderJob {
  readonly script: string;
  /** What the user must know of a job that an interruption has left behind. */
  readonly warnings: string[] = [];
  private readonly record: string;

  constructor(
    private readonly folder: string,
    private readonly isDone: () => boolean,
    private readonly signal?: AbortSignal,
  ) {
    this.script = join(folder, "job.sh");
    this.record = join(folder, "last-job");
  }

  /** Waits for the job of an earlier command, if that may still be queued. */
  async awaitEarlier(): Promise<void> {
    if (!existsSync(this.record) || this.isDone()) return;
    const recorded = JOB_NAME.exec(readFileSync(this.record, "utf8"))?.[0];
    const job = recorded ?? (await this.find());
    if (job) await this.wait(job, !recorded);
  }

  /** Submits the script, and waits for it. */
  async run(array: Omit<JobArray, "script">): Promise<void> {
    writeText(this.record, "");
    const answer = await submitArray({ ...array, script: this.script }).catch((refusal) => {
      rmSync(this.record, { force: true });
      throw refusal;
    });
    const job = typeof answer === "string" ? answer : await this.find();
    if (job) {
      try {
        writeText(this.record, job);
      } catch {
        // The empty record makes the next command look for the job.
      }
      return this.wait(job, true);
    }
    if (this.isDone() || this.signal?.aborted) return;
    const fix = "Check the --sbatch options, or run the same command again.";
    refuseJob(`${(answer as Failure).reason}, and the job is not in the queue`, fix);
  }

  private async find(): Promise<JobName | undefined> {
    const found = await findJob(this.script, this.signal);
    if (typeof found !== "object") return found;
    if (!this.signal?.aborted) throw this.unanswered("a job", found);
    this.warnings.push(`a job that runs ${displayPath(this.script)} may still be queued (${found.reason})`);
    return undefined;
  }

  private unanswered(job: string, { reason }: Failure): SharesMissingError {
    return new SharesMissingError(
      `Slurm could not be asked (${reason}), and ${job} may still be running.\n` +
        "Run the same command again to continue waiting for it. " +
        `If it has ended and squeue still cannot tell, delete ${displayPath(this.record)} first.`,
    );
  }

  /**
   * Waits until every shard is in or the job has left the queue. Files are looked for often, and the controller, which
   * all users share, is asked ever more rarely. An interruption cancels the job; its journals keep what it has done.
   * A number from an earlier command may be another job's by now, so it is not cancelled until it is known to be `ours`.
   */
  private async wait(job: JobName, ours: boolean): Promise<void> {
    const start = performance.now();
    const notCancelled = (reason: string): string =>
      `job ${job} was not cancelled (${reason}), and may still be queued. To end it, run ${cancelCommand(job)}`;
    const lastWords = (): void => tell(`warning: ${notCancelled("contend was ended first")}`);
    let [due, silences] = [0, 0];
    let failure: Failure | undefined;
    process.on("exit", lastWords);
    try {
      while (!this.isDone()) {
        const waited = performance.now() - start;
        if (waited >= due && !(ours && this.signal?.aborted)) {
          const queued = await isQueued(job, basename(this.folder), this.signal);
          if (queued === false) return;
          failure = queued === true ? undefined : queued;
          ours ||= !failure;
          silences = failure ? silences + 1 : 0;
          due = waited + Math.min(MILLISECONDS.mostBetweenQuestions, MILLISECONDS.betweenLooks + waited / 10);
        }
        if (this.signal?.aborted) {
          if (ours) failure = await cancelJob(job);
          if (failure) this.warnings.push(notCancelled(failure.reason));
          return;
        }
        if (failure && (failure.lasting || silences > MOST_SILENCES)) throw this.unanswered(`job ${job}`, failure);
        await delay(MILLISECONDS.betweenLooks);
      }
    } finally {
      process.off("exit", lastWords);
    }
  }
}

import { type ThreadShare, TimeIsUp } from "./ensemble.js";
import { jobsFor } from "./jobs/index.js";
import type { Checkpoint, Job, Request } from "./jobs/job.js";
import { type SimulationResult, WORK_LIMIT } from "./statistics/result.js";

export interface Limits {
  /**
   * Seconds of all the threads. While several scenarios share them, each one's clock runs that much slower. Without
   * it each job is limited by its work, and so ends at the same place on any machine.
   */
  maxTime?: number;
  /** Give up on what plainly cannot be finished within the limit. */
  giveUpEarly: boolean;
}

const LONGEST_SLICE = 1;
const SHORTEST_SLICE = 0.1;
/** A slice that overruns the time limit by this many seconds is broken off. */
const GRACE = 1.5;
/** Early forecasts are rough, and early timings are of code not yet compiled. A job gets this much before it is judged. */
const TRIAL_PART = 0.05;
const TRIAL_SECONDS = 0.5;

/** All the simulation of one scenario. Its jobs take turns, and share the time. */
export class Simulation {
  private jobs = new Map<string, Job>();
  private readonly timedThreads: ThreadShare;
  private readonly keys = new Map<string, string[]>();
  /** The seconds that each job has had by the workers' own clocks, which leave out waiting, and the work that it had done before. */
  private readonly clocks = new Map<Job, { seconds: number; since: number }>();
  private workerSeconds = 0;
  private readonly workLimit: number;
  private readonly abandoned = new Set<Job>();
  private elapsed = 0;

  constructor(
    private readonly request: Request,
    private readonly threads: ThreadShare,
    private readonly limits: Limits,
    private readonly saved: Checkpoint = {},
  ) {
    // A run that checks another is twice as long, and may stop only on a rung.
    const usual = request.outnumber ? 3 * WORK_LIMIT : WORK_LIMIT;
    this.workLimit = request.workLimit ?? (limits.maxTime === undefined ? usual : Infinity);
    const run: ThreadShare["run"] = async (task) => {
      const result = await threads.run(task);
      if (result !== "time is up") this.workerSeconds += result.seconds / threads.workers();
      return result;
    };
    this.timedThreads = { ...threads, run };
    this.updateJobs(saved);
    // A saved job may come to a decision as it is taken up.
    this.updateJobs(this.checkpoint());
  }

  /** What one job finds can call for another. */
  private updateJobs(checkpoint: Checkpoint): void {
    const { request, timedThreads, saved } = this;
    const jobs = new Map<string, Job>();
    for (const { name, kind, measures } of jobsFor(request, checkpoint)) {
      jobs.set(name, this.jobs.get(name) ?? kind.create(request, measures, timedThreads, saved[name], checkpoint));
      this.keys.set(
        name,
        measures.map(({ key }) => key),
      );
    }
    this.jobs = jobs;
  }

  private limitOf({ hasFixedLength, shareOfLimit = 1 }: Job): number {
    return hasFixedLength ? Infinity : this.workLimit * shareOfLimit;
  }

  private isWithinWorkLimit(job: Job): boolean {
    if (this.limitOf(job) === Infinity) return true;
    const { next, soonest } = job.forecast();
    const limit = this.limitOf(job);
    const isHopeless = this.limits.giveUpEarly && next > TRIAL_PART * limit && soonest > 1.5 * limit;
    return next <= limit && !isHopeless;
  }

  private pending(): Job[] {
    if (this.elapsed >= (this.limits.maxTime ?? Infinity)) return [];
    return [...this.jobs.values()].filter(
      (job) => !job.finished() && !this.abandoned.has(job) && this.isWithinWorkLimit(job),
    );
  }

  /** Nothing more will be done: every job is finished, or has come to its limit. */
  ended(): boolean {
    return this.pending().length === 0;
  }

  /** One slice of the job that has had the least time. */
  async step(): Promise<void> {
    const spentBy = (job: Job): number => this.clocks.get(job)?.seconds ?? 0;
    const job = this.pending().reduce((least, other) => (spentBy(other) < spentBy(least) ? other : least));
    const { maxTime = Infinity, giveUpEarly } = this.limits;
    const share = this.threads.share();
    const wallLeft = (maxTime - this.elapsed) / share;
    const aim = Math.min(wallLeft, LONGEST_SLICE, Math.max(SHORTEST_SLICE, spentBy(job) / 2));
    const { seconds, since } = this.clocks.get(job) ?? { seconds: 0, since: job.forecast().done };
    const start = performance.now();
    this.workerSeconds = 0;
    try {
      await job.step({ aim, limit: wallLeft + GRACE });
    } catch (error) {
      if (!(error instanceof TimeIsUp)) throw error;
      this.abandoned.add(job);
    }
    this.elapsed += ((performance.now() - start) / 1000) * share;
    this.clocks.set(job, { seconds: seconds + this.workerSeconds * share, since });
    this.updateJobs(this.checkpoint());
    if (job.finished()) return;
    const hadItsTrial = spentBy(job) >= Math.max(TRIAL_SECONDS, TRIAL_PART * maxTime);
    if (giveUpEarly && hadItsTrial && this.secondsUntil("soonest", job) > 1.5 * (maxTime - this.elapsed))
      this.abandoned.add(job);
  }

  /** Seconds of all the threads, at the job's speed so far. */
  private secondsUntil(goal: "soonest" | "latest", job: Job): number {
    const { seconds = 0, since = 0 } = this.clocks.get(job) ?? {};
    const { done, [goal]: needed } = job.forecast();
    const most = this.limitOf(job);
    return done > since ? (seconds * Math.max(0, Math.min(needed, most) - done)) / (done - since) : 0;
  }

  /** Seconds of all the threads: those spent, and an estimate of those to come. */
  timing(): { spent: number; left: number } {
    const needed = this.pending().reduce((sum, job) => sum + this.secondsUntil("latest", job), 0);
    return {
      spent: this.elapsed,
      left: Math.max(0, Math.min(needed, (this.limits.maxTime ?? Infinity) - this.elapsed)),
    };
  }

  checkpoint(): Checkpoint {
    return Object.fromEntries([...this.jobs].map(([name, job]) => [name, job.state]));
  }

  result(): SimulationResult {
    const jobs = [...this.jobs.values()];
    const result = jobs.reduce((found, job) => job.addTo(found), { estimates: {} } as SimulationResult);
    if (jobs.every((job) => job.finished())) return result;
    const cutShort = [...this.jobs].flatMap(([name, job]) => (job.finished() ? [] : (this.keys.get(name) ?? [])));
    return { ...result, unfinished: true, cutShort };
  }
}

const NO_THREADS: ThreadShare = {
  run: () => Promise.reject(new Error("merging simulates nothing")),
  share: () => 1,
  workers: () => 0,
};

/** The result of the plain run, from the checkpoints of all the shards of one scenario, in order. */
export function joinShards(request: Request, shards: readonly Checkpoint[]): SimulationResult {
  const states = jobsFor(request, shards[0]).map(({ name, kind }) => [
    name,
    kind.join(shards.map((shard) => shard[name])),
  ]);
  return new Simulation(request, NO_THREADS, { maxTime: 0, giveUpEarly: false }, Object.fromEntries(states)).result();
}

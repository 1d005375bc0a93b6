import { type ThreadShare, TimeIsUp } from "./ensemble.js";
import { jobsFor } from "./jobs/index.js";
import type { Job, Request } from "./jobs/job.js";
import type { SimulationResult } from "./statistics/result.js";

/** The state of each job of a scenario, by the job's name. From it a simulation goes on to the same digits. */
export type Checkpoint = Record<string, unknown>;

export interface Limits {
  /** Seconds of all the threads. While several scenarios share them, each one's clock runs that much slower. */
  maxTime: number;
  /** Give up on what plainly cannot be finished in that time. */
  giveUpEarly: boolean;
}

const LONGEST_SLICE = 1;
const SHORTEST_SLICE = 0.1;
/** A slice that overruns the time limit by this many seconds is broken off. */
const GRACE = 1.5;
/** Early timings are those of code that is not yet compiled, so a job is given this much before it is judged. */
const TRIAL_PART = 0.05;
const TRIAL_SECONDS = 0.5;

/** All the simulation of one scenario. Its jobs take turns, and share the time. */
export class Simulation {
  private readonly jobs = new Map<string, Job>();
  private readonly spent = new Map<Job, number>();
  private readonly abandoned = new Set<Job>();
  private elapsed = 0;

  constructor(
    request: Request,
    private readonly threads: ThreadShare,
    private readonly limits: Limits,
    saved: Checkpoint = {},
  ) {
    for (const { name, kind, measures } of jobsFor(request))
      this.jobs.set(name, kind.create(request, measures, threads, saved[name]));
  }

  private pending(): Job[] {
    return this.elapsed >= this.limits.maxTime
      ? []
      : [...this.jobs.values()].filter((job) => !job.finished() && !this.abandoned.has(job));
  }

  /** Nothing more will be done: every job is finished or given up, or the time is spent. */
  ended(): boolean {
    return this.pending().length === 0;
  }

  /** One slice of the job that has had the least time. */
  async step(): Promise<void> {
    const spentBy = (job: Job): number => this.spent.get(job) ?? 0;
    const job = this.pending().reduce((least, other) => (spentBy(other) < spentBy(least) ? other : least));
    const { maxTime, giveUpEarly } = this.limits;
    const share = this.threads.share();
    const wallLeft = (): number => (maxTime - this.elapsed) / share;
    const aim = Math.min(wallLeft(), LONGEST_SLICE, Math.max(SHORTEST_SLICE, spentBy(job) / 2));
    const start = performance.now();
    try {
      await job.step({ aim, limit: wallLeft() + GRACE });
    } catch (error) {
      if (!(error instanceof TimeIsUp)) throw error;
      this.abandoned.add(job);
    }
    const seconds = ((performance.now() - start) / 1000) * share;
    this.elapsed += seconds;
    // A job's first slice may have waited for a thread to start, which says nothing about the job.
    this.spent.set(job, this.spent.has(job) ? spentBy(job) + seconds : 0);
    const hadItsTrial = spentBy(job) >= Math.max(TRIAL_SECONDS, TRIAL_PART * maxTime);
    if (giveUpEarly && hadItsTrial && !job.finished() && job.timeEstimate().soonest > 1.5 * wallLeft())
      this.abandoned.add(job);
  }

  /** Seconds of all the threads: those spent, and an estimate of those to come. */
  timing(): { spent: number; left: number } {
    const needed = this.pending().reduce((sum, job) => sum + job.timeEstimate().latest * this.threads.share(), 0);
    return { spent: this.elapsed, left: Math.max(0, Math.min(needed, this.limits.maxTime - this.elapsed)) };
  }

  checkpoint(): Checkpoint {
    return Object.fromEntries([...this.jobs].map(([name, job]) => [name, job.state]));
  }

  result(): SimulationResult {
    let all: SimulationResult = { estimates: {} };
    for (const job of [...this.jobs.values()].reverse()) {
      const { estimates, totals, paths, ...rest } = job.result();
      all = { ...all, ...rest, estimates: { ...all.estimates, ...estimates }, totals: { ...all.totals, ...totals } };
      if (paths !== undefined) all.paths = (all.paths ?? 0) + paths;
    }
    return all;
  }
}

const NO_THREADS: ThreadShare = {
  run: () => Promise.reject(new Error("merging simulates nothing")),
  share: () => 1,
  workers: () => 0,
};

/** The result of the plain run, from the checkpoints of all the shards of one scenario, in order. */
export function joinShards(request: Request, shards: readonly Checkpoint[]): SimulationResult {
  const states = jobsFor(request).map(({ name, kind }) => [name, kind.join(shards.map((shard) => shard[name]))]);
  return new Simulation(request, NO_THREADS, { maxTime: 0, giveUpEarly: false }, Object.fromEntries(states)).result();
}

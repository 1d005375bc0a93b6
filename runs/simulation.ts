import { isCapacity, isSteady, isTransient, type Measure } from "../scenario/measure.js";
import { type ThreadShare, TimeIsUp } from "./ensemble.js";
import { CapacityJob, type CapacityJobState } from "./jobs/capacity.js";
import type { Job, Request } from "./jobs/job.js";
import { PathJob, type PathJobState } from "./jobs/paths.js";
import { SteadyJob, type SteadyJobState } from "./jobs/steady.js";
import type { SimulationResult } from "./statistics/result.js";

/** The state of each job of a scenario, by the job's name. From it a simulation goes on to the same digits. */
export type Checkpoint = Record<string, unknown>;

export interface Limits {
  /** Seconds of all the threads. While several scenarios share them, each one's clock runs that much slower. */
  maxTime: number;
  /** Give up on what plainly cannot be finished in that time. */
  giveUpEarly: boolean;
}

/** One path serves every n up to this. Farther ones go in groups, so that one out of reach does not starve the rest. */
const NEAR_HORIZON = 2048;
const horizonGroup = (index: number): number => Math.max(0, Math.ceil(Math.log2(index / NEAR_HORIZON) / 3));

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
    const { measures, trace, watchStability } = request;
    const steady = measures.filter(isSteady);
    if (trace && steady.length > 0)
      this.jobs.set("plays", new PathJob(request, steady, threads, saved.plays as PathJobState));
    if (!trace && (steady.length > 0 || watchStability))
      this.jobs.set("steady", new SteadyJob(request, steady, threads, saved.steady as SteadyJobState));
    const groups = new Map<string, Measure[]>();
    for (const measure of measures.filter(isTransient)) {
      const name = `paths ${horizonGroup(measure.index)}`;
      groups
        .set(name, groups.get(name) ?? [])
        .get(name)
        ?.push(measure);
    }
    for (const [name, group] of groups)
      this.jobs.set(name, new PathJob(request, group, threads, saved[name] as PathJobState));
    const capacity = measures.filter(isCapacity);
    // A search cannot be shared out, so it falls to the first shard.
    if (capacity.length > 0 && (request.shard?.index ?? 1) === 1) {
      this.jobs.set("capacity", new CapacityJob(request, capacity, threads, saved.capacity as CapacityJobState));
    }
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
      const { estimates, paths, ...rest } = job.result();
      all = { ...all, ...rest, estimates: { ...all.estimates, ...estimates } };
      if (paths !== undefined) all.paths = (all.paths ?? 0) + paths;
    }
    return all;
  }
}

/** Joins the checkpoints of all the shards of one scenario into that of the plain run. */
export function joinCheckpoints(shards: readonly Checkpoint[]): Checkpoint {
  const joined = { ...shards[0] };
  for (const name of Object.keys(joined).filter((name) => name !== "capacity")) {
    const states = shards.map((shard) => shard[name] as SteadyJobState | PathJobState);
    const failed = states.find((state) => "outcome" in state && !state.outcome?.stable);
    const replications = states.flatMap((state) => state.replications).sort((a, b) => a.number - b.number);
    joined[name] = failed ?? { ...states[0], replications };
  }
  return joined;
}

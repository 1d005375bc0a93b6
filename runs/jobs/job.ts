import type { Quantity, Scenario } from "../../scenario/definition.js";
import type { Measure } from "../../scenario/measure.js";
import type { Replication } from "../../sim/replication.js";
import type { SpooledTrace } from "../../sim/simulator.js";
import type { ThreadShare, TimeSlice } from "../ensemble.js";
import type { SimulationResult } from "../statistics/result.js";

/** One of several parts of a run, counted from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** What to simulate, and how well. Nothing else decides a digit, the time limit aside. */
export interface Request {
  scenario: Scenario;
  trace?: SpooledTrace;
  quantities: Record<string, Quantity>;
  measures: readonly Measure[];
  seed: string;
  precision: number;
  /** Of each interval. */
  confidence: number;
  /** A fixed amount of work, in place of the stopping rule. */
  slots?: number;
  /** Find out whether the scenario is stable, even if no measure needs a steady state. */
  watchStability?: boolean;
  /** With `slots`: measure only this shard of the replications. */
  shard?: Shard;
}

/** Estimates of the wall time until a job's next measure is in hand, and until all are. */
export interface TimeEstimate {
  soonest: number;
  latest: number;
}

/** The work for some measures of a scenario. All that it has found is in `state`, which is plain data. */
export interface Job<State = unknown> {
  readonly state: State;
  finished(): boolean;
  /** Does one slice of work. If that fails or is broken off, `state` is as it was. */
  step(slice: TimeSlice): Promise<void>;
  timeEstimate(): TimeEstimate;
  result(): SimulationResult;
}

/** One kind of job: which measures it takes, and how it is started, resumed and joined. */
export interface JobKind<State = unknown> {
  /** The measures of each job of this kind that a request needs, by the name that checkpoints know the job by. */
  jobsFor(request: Request): Record<string, Measure[]>;
  create(request: Request, measures: readonly Measure[], threads: ThreadShare, saved?: State): Job<State>;
  /** The state of the plain run, from those of its shards in order. */
  join(shards: readonly State[]): State;
}

export const joinReplications = (shards: readonly { replications: Replication[] }[]): Replication[] =>
  shards.flatMap(({ replications }) => replications).sort((a, b) => a.number - b.number);

export const inShard = ({ number }: Replication, shard?: Shard): boolean =>
  !shard || number % shard.count === shard.index - 1;

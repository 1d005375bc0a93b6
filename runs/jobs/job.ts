import { isPlayed } from "../../scenario/arrivals.js";
import type { Scenario } from "../../scenario/definition.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import type { EstimatorChoice } from "../../scenario/point.js";
import type { Replication } from "../../sim/replication.js";
import type { SpooledTrace } from "../../sim/simulator.js";
import type { ThreadShare, TimeSlice } from "../ensemble.js";
import type { Demands } from "../statistics/measures.js";
import type { SimulationResult } from "../statistics/result.js";

/** The state of each job of a scenario, by the job's name. From it a simulation goes on to the same digits. */
export type Checkpoint = Record<string, unknown>;

/** One of several parts of a run, counted from 1. */
export interface Shard {
  index: number;
  count: number;
}

/** How far to go, for a caller that has a stopping rule of its own and goes on from the checkpoint. */
export interface Look {
  /** By the key of each measure: how often the first length is doubled, or the first bracket halved. */
  doublings: Record<string, number>;
  /** A saved run with a shorter warm-up starts again with this one. Runs with equal warm-ups measure the same steps. */
  leastWarmUp: number;
}

/** What to simulate, and how well. Nothing else decides a digit, the time limit aside. */
export interface Request extends Demands {
  scenario: Scenario;
  trace?: SpooledTrace;
  measures: readonly Measure[];
  seed: string;
  /** A fixed amount of work, in place of the stopping rule. */
  slots?: number;
  /** In place of the default limit on each job's work. It holds under a clock too. */
  workLimit?: number;
  /** Find out whether the scenario is stable, even if no measure needs a steady state. */
  watchStability?: boolean;
  /** Start some replications from overload too. Work of revision 1 lacks this. */
  watchRegimes?: boolean;
  /** Absent for work of revision 1, which is all plain. */
  estimator?: EstimatorChoice;
  /** With `slots`: measure only this shard of the replications. */
  shard?: Shard;
  /** In place of the stopping rule. */
  look?: Look;
}

/** A job's work, in the unit of a profile's `stepCost`, counted from its start. All but `done` change only where it may stop. */
export interface WorkForecast {
  done: number;
  /** Where it may next stop with something to show. */
  next: number;
  /** Estimates of where its next measure will be in hand, and where all will. */
  soonest: number;
  latest: number;
}

/** The work for some measures of a scenario. All that it has found is in `state`, which is plain data. */
export interface Job<State = unknown> {
  readonly state: State;
  finished(): boolean;
  /** Does one slice of work. If that fails or is broken off, `state` is as it was. */
  step(slice: TimeSlice): Promise<void>;
  forecast(): WorkForecast;
  /** The user has fixed its length, so no work limit applies. */
  readonly hasFixedLength?: boolean;
  /** The part of the work limit that it may take, if not all. */
  readonly shareOfLimit?: number;
  /** Adds what it has found to what the jobs before it have. */
  addTo(result: SimulationResult): SimulationResult;
}

/** One kind of job: which measures it takes, and how it is started, resumed and joined. */
export interface JobKind<State = unknown> {
  /** The measures of each job of this kind that a request needs, by the name that checkpoints know the job by. More may be needed as the others go on. */
  jobsFor(request: Request, checkpoint: Checkpoint): Record<string, Measure[]>;
  create(
    request: Request,
    measures: readonly Measure[],
    threads: ThreadShare,
    saved: State | undefined,
    checkpoint: Checkpoint,
  ): Job<State>;
  /** The state of the plain run, from those of its shards in order. */
  join(shards: readonly State[]): State;
}

/** Joins a job's own result to those before it, whose fields win. */
export function joinResults(earlier: SimulationResult, own: SimulationResult): SimulationResult {
  const paths = own.paths === undefined ? earlier.paths : own.paths + (earlier.paths ?? 0);
  return {
    ...own,
    ...earlier,
    estimates: { ...earlier.estimates, ...own.estimates },
    totals: { ...earlier.totals, ...own.totals },
    paths,
  };
}

/** Whether a request needs the steady state of modelled traffic. */
export const needsSteadyState = ({ measures, scenario, watchStability }: Request): boolean =>
  !isPlayed(scenario) && (measures.some(isSteady) || watchStability === true);

export const joinReplications = (shards: readonly { replications: Replication[] }[]): Replication[] =>
  shards.flatMap(({ replications }) => replications).sort((a, b) => a.number - b.number);

export const inShard = ({ number }: Replication, shard?: Shard): boolean =>
  !shard || number % shard.count === shard.index - 1;

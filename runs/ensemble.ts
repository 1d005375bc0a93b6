import { randomUUID } from "node:crypto";
import { type Experiment, type Replication, STRIDE, type Stretch } from "../sim/replication.js";
import type { Profile } from "../sim/simulator.js";
import type { Pilot } from "../sim/splitting/pilot.js";
import type { Task, TaskResult } from "./task.js";

/** One scenario's share of the threads. */
export interface ThreadShare {
  run(task: Task): Promise<TaskResult>;
  /** The part of all threads that it has now, and how many it may keep busy. */
  share(): number;
  workers(): number;
}

/** Seconds of the wall clock for one slice of work: what to aim for, and when to break off. */
export interface TimeSlice {
  aim: number;
  limit: number;
}

/** A slice was broken off. What was known before it still stands. */
export class TimeIsUp extends Error {}

/** Shorter slices go to each worker in one piece, since handing out work would cost more than uneven ends. */
const SECONDS_WORTH_DIVIDING = 0.1;

/**
 * Takes replications forward in step, a slice at a time. The clock decides only where slices end, and a replication
 * comes out the same however it is sliced.
 */
export class Ensemble {
  /** Units that every replication advances in a second, by the workers' own clocks, which leave out their start. */
  private speed = 0;
  private lastLength = 0;
  private readonly key = randomUUID();

  constructor(private readonly threads: ThreadShare) {}

  private async ask(experiment: Experiment, { limit }: TimeSlice, pilot?: Pilot): Promise<Exclude<TaskResult, string>> {
    const task = { until: 0, sampleAt: [], key: this.key, experiment, replications: [], pilot, secondsAllowed: limit };
    const result = await this.threads.run(task);
    if (result === "time is up") throw new TimeIsUp();
    return result;
  }

  /** Asks a worker what can be said of the experiment before it is run. */
  async profile(experiment: Experiment, slice: TimeSlice): Promise<Profile> {
    return (await this.ask(experiment, slice)).profile as Profile;
  }

  /** A whole round of the pilot of splitting, on one thread. */
  async advancePilot(experiment: Experiment, pilot: Pilot, slice: TimeSlice): Promise<Pilot> {
    return (await this.ask(experiment, slice, pilot)).pilot as Pilot;
  }

  /** One slice of the stretch. The replications given are left as they are. */
  async advance(
    experiment: Experiment,
    replications: readonly Replication[],
    stretch: Stretch,
    slice: TimeSlice,
  ): Promise<Replication[]> {
    const from = Math.min(...replications.map(({ position, overflowed }) => (overflowed ? stretch.until : position)));
    const grain = experiment.unit === "step" ? STRIDE : 1;
    const wish = Math.min(this.speed * slice.aim, 8 * this.lastLength);
    const until = Math.min(stretch.until, (Math.floor((from + wish) / grain) + 1) * grain);
    const workers = this.threads.workers();
    const pieces = Math.min(
      replications.length,
      (until - from) / this.speed > SECONDS_WORTH_DIVIDING ? 8 * workers : workers,
    );
    const edge = (piece: number): number => Math.round((piece * replications.length) / pieces);

    const start = performance.now();
    const elapsed = (): number => (performance.now() - start) / 1000;
    const done: Replication[][] = [];
    let next = 0;
    let working = 0;
    const work = async (): Promise<void> => {
      try {
        for (let piece = next++; piece < pieces; piece = next++) {
          const some = replications.slice(edge(piece), edge(piece + 1));
          const secondsAllowed = slice.limit - elapsed();
          const result = await this.threads.run({
            ...stretch,
            until,
            key: this.key,
            experiment,
            replications: some,
            secondsAllowed,
          });
          if (result === "time is up") throw new TimeIsUp();
          done[piece] = result.replications;
          working += result.seconds;
        }
      } finally {
        next = pieces;
      }
    };
    const ends = await Promise.allSettled(Array.from({ length: Math.min(workers, pieces) }, work));
    const failures = ends.flatMap((end) => (end.status === "rejected" ? [end.reason] : []));
    if (failures.length > 0) throw failures.find((failure) => !(failure instanceof TimeIsUp)) ?? failures[0];
    this.lastLength = Math.max(this.lastLength, until - from);
    if (until - from >= this.lastLength / 4) this.speed = ((until - from) * Math.min(workers, pieces)) / working;
    return done.flat();
  }
}

/** Where the replications stand. One that has overflowed has stayed behind. */
export const positionOf = (replications: readonly Replication[]): number =>
  Math.max(...replications.map(({ position }) => position));

import type { Scenario } from "../scenario/definition.js";
import { Bookkeeper, type Ledger } from "./controls/ledger.js";
import { isWorthWatching } from "./features.js";
import { Probe, patienceFor, runPath } from "./paths.js";
import { drawsBetween, type Streams, streamsOf } from "./random.js";
import {
  BacklogOverflow,
  MAX_BACKLOG,
  NeverClears,
  type Process,
  type ProcessContext,
  type Profile,
  type Simulator,
  type SimulatorOptions,
} from "./simulator.js";
import type { Guide } from "./splitting/pilot.js";
import type { Trees } from "./splitting/trees.js";
import { Tally, type TallyPlan, type Totals } from "./tally.js";

/** One tally to keep: a quantity in steady state or over a whole trace, or at one n. */
export interface TallySpec {
  quantity: string;
  index?: number;
  plan: TallyPlan;
}

/** What all replications of an experiment have in common. */
export interface Experiment extends SimulatorOptions {
  scenario: Scenario;
  seed: string;
  /** What a replication repeats: steps of one long run, paths from the empty system, plays of the whole trace or burst, or turns of splitting. */
  unit: "step" | "path" | "play" | "turn";
  /** For turns: where to split, and the steps to run before the first. */
  splitting?: { guide: Guide; warmUp: number };
  /** For steps: keep control variates. */
  controlled?: boolean;
  /** In ascending order of n. */
  tallySpecs: TallySpec[];
  /** For steps: note the arrivals so far wherever the backlog is sampled, if the process can count them. */
  countsArrivals?: boolean;
}

/** One replication between two pieces of work. It is plain data, and depends only on the seed and its number. */
export interface Replication {
  number: number;
  /** The units done. */
  position: number;
  streams?: Streams;
  process?: unknown;
  /** One for each of the experiment's `tallySpecs`, or none while they are not being kept. */
  totals: Totals[];
  /** The control variates that go with those totals. */
  ledger?: Ledger;
  /** The backlog at each position that was to be sampled. For a trace: at the end of the last play. */
  samples: number[];
  /** At each of those positions, the count and the sum of each tally so far. */
  readings?: [count: number, sum: number][][];
  /** If they are counted: the arrivals up to each of those positions, and in all. */
  arrivals?: number[];
  arrived?: number;
  /** For a user's protocol: the random numbers drawn in the steps that end at those positions, in all. */
  draws?: number;
  /** Packets have come, and none has ever left. */
  awaitsFirstDeparture?: true;
  /** For paths: by quantity, how many of its n every path has reached. */
  reachable?: Record<string, number>;
  /** The backlog outgrew its limit, and the replication has stopped for good. */
  overflowed?: true;
  /** With `overflowed`, where it was a burst that did not clear: how far it had come. */
  stalled?: string;
  /** For plays, if the process counts it: the work of all so far. */
  work?: number;
  trees?: Trees;
}

export interface Stretch {
  until: number;
  /** Ascending positions at which to note the backlog. */
  sampleAt: readonly number[];
}

/** A long run always pauses at multiples of this, so that how its work is sliced cannot change a rounding. */
export const STRIDE = 4096;

/** The work of the pause itself, which is all that there is while nothing happens. */
const COST_OF_A_STRIDE = 16;
/** A feature that carries this part of the load can decide whether the scenario is stable, so a warm-up must meet it. */
const SHARE_OF_THE_LOAD = 0.05;

/** A simulator's profile, with what holds for all models worked in. */
export function profileOf(simulator: Simulator): Profile {
  const { features, timeScale, stepCost, ...rest } = simulator.profile();
  const waits = features.map(({ rate, share, opening }) =>
    share > SHARE_OF_THE_LOAD && !opening ? 1 / (4 * rate) : 0,
  );
  return {
    ...rest,
    features: features.filter(isWorthWatching),
    timeScale: waits.reduce((longest, wait) => Math.max(longest, wait), timeScale),
    stepCost: Math.max(stepCost, COST_OF_A_STRIDE / STRIDE),
  };
}

export const newReplication = (number: number): Replication => ({ number, position: 0, totals: [], samples: [] });

/** A replication that is open on this thread. */
export class Runner {
  readonly process: Process;
  private readonly countsDraws: boolean;
  private readonly streams: Streams;
  private readonly tallies: Tally[];
  private readonly bookkeeper: Bookkeeper | undefined;
  private readonly probes = new Map<string, Probe>();

  constructor(
    simulator: Simulator,
    private readonly experiment: Experiment,
    private readonly replication: Replication,
    checked = false,
  ) {
    const { tallySpecs, unit, seed } = experiment;
    this.countsDraws = simulator.userFile !== undefined;
    this.streams = replication.streams ?? streamsOf(seed, replication.number);
    this.tallies = tallySpecs.map(({ plan }, i) => new Tally(plan, replication.totals[i]));
    const observers: ProcessContext["observers"] = {};
    for (const quantity of new Set(tallySpecs.map(({ quantity }) => quantity))) {
      const tallies = this.tallies.filter((_, i) => tallySpecs[i].quantity === quantity);
      const indices = tallySpecs.flatMap((one) => (one.quantity === quantity ? (one.index ?? []) : []));
      if (unit === "path") this.probes.set(quantity, new Probe(indices, tallies, replication.reachable?.[quantity]));
      observers[quantity] = this.probes.get(quantity) ?? tallies[0];
    }
    if (experiment.controlled) this.bookkeeper = new Bookkeeper(replication.position, STRIDE, replication.ledger);
    const { controls } = this.bookkeeper ?? {};
    const context = { streams: this.streams, observers, transient: unit !== "step", checked, controls };
    this.process = simulator.open(context, replication.process);
  }

  /** Does the work, and gives the replication as it then stands. */
  run(stretch: Stretch): Replication {
    const { number } = this.replication;
    const { unit } = this.experiment;
    const position = Math.max(stretch.until, this.replication.position);
    try {
      const sampled = unit === "step" ? this.runSteps(stretch) : this.repeat(position);
      const waits = this.process.awaitsFirstDeparture?.() && { awaitsFirstDeparture: true as const };
      const totals = this.totals();
      const ledger = this.bookkeeper && totals.length > 0 && { ledger: this.bookkeeper.ledger };
      const reachable = Object.fromEntries([...this.probes].map(([quantity, probe]) => [quantity, probe.reachable]));
      const process = unit === "step" ? this.process.save() : undefined;
      return { number, position, streams: this.streams, process, totals, ...ledger, ...sampled, ...waits, reachable };
    } catch (error) {
      if (!(error instanceof BacklogOverflow)) throw error;
      return {
        ...newReplication(number),
        position,
        overflowed: true,
        ...(error instanceof NeverClears && { stalled: error.message }),
      };
    }
  }

  private readonly totals = (): Totals[] => this.tallies.map((tally) => tally.totals());

  private runSteps({
    until,
    sampleAt,
  }: Stretch): Pick<Replication, "samples" | "readings" | "draws" | "arrivals" | "arrived"> {
    const { process } = this;
    const samples = [...this.replication.samples];
    const readings = [...(this.replication.readings ?? [])];
    let { position, draws = 0 } = this.replication;
    if (position === 0) process.restart();
    const admitted = this.experiment.countsArrivals ? process.admitted?.bind(process) : undefined;
    const arrivals = [...(this.replication.arrivals ?? [])];
    const earlier = (this.replication.arrived ?? 0) - (admitted?.() ?? 0);
    while (position < until) {
      const nextSample = sampleAt[samples.length] ?? Infinity;
      const before = this.countsDraws && position === nextSample - 1 ? this.streams.protocol.slice() : undefined;
      const stop = Math.min(
        until,
        this.countsDraws && !before ? nextSample - 1 : nextSample,
        (Math.floor(position / STRIDE) + 1) * STRIDE,
      );
      process.advance(stop - position);
      position = stop;
      this.bookkeeper?.collect(position, this.totals);
      if (process.backlog() > MAX_BACKLOG) throw new BacklogOverflow();
      if (stop !== nextSample) continue;
      if (before) draws += drawsBetween(before, this.streams.protocol);
      samples.push(process.waited?.() ?? process.backlog());
      readings.push(this.tallies.map((tally) => tally.reading()));
      if (admitted) arrivals.push(earlier + admitted());
    }
    return { samples, readings, draws, ...(admitted && { arrivals, arrived: earlier + admitted() }) };
  }

  private repeat(until: number): Pick<Replication, "samples" | "work"> {
    const { process } = this;
    const { unit, tallySpecs, trace } = this.experiment;
    const probes = [...this.probes.values()];
    const patience = patienceFor(tallySpecs.at(-1)?.index ?? 0);
    for (let position = this.replication.position; position < until; position++) {
      if (unit === "path") runPath(process, probes, patience);
      else {
        process.restart();
        (process.play ?? process.advance).call(process, trace?.slots ?? 0);
      }
    }
    const work = process.work && { work: (this.replication.work ?? 0) + process.work() };
    return { samples: [process.backlog()], ...work };
  }
}

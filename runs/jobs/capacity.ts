import { sumSimple } from "simple-statistics";
import { isCapacity, type Measure } from "../../scenario/measure.js";
import { simulatorOf } from "../../sim/registry.js";
import type { LoadScaler } from "../../sim/simulator.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
import type { Estimate } from "../statistics/estimate.js";
import { REPLICATIONS, type SimulationResult } from "../statistics/result.js";
import { type Job, type JobKind, joinResults, type Request, type WorkForecast } from "./job.js";
import { SURGE_PER_STATION } from "./regimes.js";
import { growthAt } from "./stopping.js";
import { continueWarmUp, newWarmUp, stepCostOf, type WarmUp } from "./warm-up.js";

interface Trial {
  load: number;
  warmUp: WarmUp;
}

export interface CapacityJobState {
  /** The highest load seen to settle, and the lowest seen to grow. */
  low: number;
  high: number;
  trials: Trial[];
  /** Why the search cannot go on. */
  stuck?: string;
  /** The work of the trials that have ended. */
  spent?: number;
}

const GOLDEN_CUT = (3 - Math.sqrt(5)) / 2;
/** A bracket shrinks in large steps, so it aims a little below the precision. */
const AIM = 0.7;
/** The relative width of the bracket at a first look. */
const FIRST_LOOK = 0.25;
const NO_CAPACITY = 1e-6;

const workOf = ({ warmUp }: Trial): number => positionOf(warmUp.replications) * REPLICATIONS * stepCostOf(warmUp);
const workToDouble = ({ warmUp }: Trial): number => warmUp.length * REPLICATIONS * stepCostOf(warmUp);

/**
 * Brackets the capacity between a load whose backlog settles and one whose backlog grows. This assumes nothing about
 * the protocol but that a higher load is no more stable. A load very near the capacity would take forever to decide,
 * so two are tried side by side, at the golden cuts of the bracket, and the first verdict moves one of its ends.
 * Above its capacity a protocol may still run smoothly from empty for ages, as ALOHA does. So each trial starts with a
 * surge, and only a load that clears it counts as stable.
 */
class CapacityJob implements Job<CapacityJobState> {
  state: CapacityJobState;
  private readonly scaler: LoadScaler | undefined;
  private readonly ensembles = new Map<number, Ensemble>();

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    private readonly threads: ThreadShare,
    saved?: CapacityJobState,
  ) {
    this.scaler = simulatorOf(request.scenario.model).scaler?.(request.scenario);
    this.state = saved ?? this.withTrials({ low: 0, high: Infinity, trials: [] });
  }

  /** The state with the trials that its bracket calls for. One that is already under way is kept. */
  private withTrials({ low, high, trials }: CapacityJobState): CapacityJobState {
    if (!this.scaler) return { low, high, trials: [], stuck: "this scenario's load cannot be varied in a simulation" };
    const { overload, highest } = this.scaler;
    const width = high - low;
    const done =
      low >= highest || width <= AIM * this.request.precision * (low + high) || high <= NO_CAPACITY * overload;
    const upwards = [1, 1.5].map((step) => Math.min(highest, step * Math.max(overload, 2 * low)));
    const loads =
      high === Infinity
        ? low >= highest
          ? []
          : [...new Set(upwards)]
        : done
          ? []
          : [low + GOLDEN_CUT * width, high - GOLDEN_CUT * width];
    const trialAt = (load: number): Trial =>
      trials.find((trial) => Math.abs(trial.load - load) <= 1e-9 * load) ?? {
        load,
        warmUp: newWarmUp(REPLICATIONS, this.request),
      };
    return { low, high, trials: loads.map(trialAt) };
  }

  finished(): boolean {
    const { low, high, trials } = this.state;
    const { look } = this.request;
    return trials.length === 0 || (!!look && high - low <= (FIRST_LOOK * low) / growthAt(look, this.measures));
  }

  private trialInHand(): Trial {
    return this.state.trials.reduce((shortest, other) =>
      other.warmUp.length < shortest.warmUp.length ? other : shortest,
    );
  }

  async step(slice: TimeSlice): Promise<void> {
    const { low, high, trials, spent = 0 } = this.state;
    const { seed, precision } = this.request;
    const trial = this.trialInHand();
    const { load } = trial;
    const ensemble = this.ensembles.get(load) ?? new Ensemble(this.threads);
    this.ensembles.set(load, ensemble);
    const scenario = (this.scaler as LoadScaler).at(load);
    // A station that empties by chance eases the load on the others, and would move the bracket by about 1 / surge.
    const surge = Math.max(SURGE_PER_STATION, 2 / precision);
    const warmUp = await continueWarmUp(
      trial.warmUp,
      { scenario, seed, surge, unit: "step", tallySpecs: [] },
      ensemble,
      slice,
      precision,
    );
    const { outcome } = warmUp;
    if (!outcome)
      this.state = { ...this.state, trials: trials.map((other) => (other === trial ? { load, warmUp } : other)) };
    else if (outcome.stable === undefined) this.state = { low, high, trials: [], stuck: outcome.reason };
    else {
      const next = this.withTrials(outcome.stable ? { low: load, high, trials } : { low, high: load, trials });
      const ended = trials.filter((other) => !next.trials.includes(other));
      this.state = {
        ...next,
        spent: spent + sumSimple(ended.map((other) => (other === trial ? workToDouble(other) : workOf(other)))),
      };
    }
  }

  /** The work grows as the inverse square of the bracket's width. */
  forecast(): WorkForecast {
    const { low, high, trials, spent = 0 } = this.state;
    const trial = this.trialInHand();
    const done = spent + sumSimple(trials.map(workOf));
    const next = spent + sumSimple(trials.map((other) => (other === trial ? workToDouble(other) : workOf(other))));
    const excess = high < Infinity && low > 0 ? (high - low) / (AIM * this.request.precision * (low + high)) : 1;
    return { done, next, soonest: next, latest: next + workToDouble(trial) * Math.min(100, excess ** 2) };
  }

  private estimate(): Estimate {
    const { low, high, stuck } = this.state;
    if (low >= (this.scaler?.highest ?? Infinity)) {
      const note = "stable at the highest load that these arrivals allow";
      return { value: low, low, high: low, reliable: false, precise: true, effort: 0, note };
    }
    if (high === Infinity)
      return {
        value: null,
        effort: this.scaler ? Infinity : 0,
        note: stuck ?? "no unstable load had been found yet",
      };
    const precise = high - low <= this.request.precision * (low + high) || (this.state.trials.length === 0 && !stuck);
    const note = "the backlog is stable at the lower end of the interval, and grows at the upper end";
    return { value: (low + high) / 2, low, high, reliable: true, precise, effort: 1, note };
  }

  addTo(result: SimulationResult): SimulationResult {
    return joinResults(result, {
      replications: REPLICATIONS,
      estimates: Object.fromEntries(this.measures.map(({ key }) => [key, this.estimate()])),
    });
  }
}

/** A search cannot be divided, so it falls to the first shard. */
export const capacityJobs: JobKind<CapacityJobState> = {
  jobsFor({ measures, shard }): Record<string, Measure[]> {
    const capacity = measures.filter(isCapacity);
    return capacity.length > 0 && (shard?.index ?? 1) === 1 ? { capacity } : {};
  },
  create: (request, measures, threads, saved) => new CapacityJob(request, measures, threads, saved),
  join: ([first]) => first,
};

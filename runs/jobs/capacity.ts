import { isCapacity, type Measure } from "../../scenario/measure.js";
import { simulatorOf } from "../../sim/registry.js";
import type { LoadScaler } from "../../sim/simulator.js";
import { Ensemble, type ThreadShare, type TimeSlice } from "../ensemble.js";
import {
  type Attempt,
  type Bracket,
  bracketOf,
  type Finding,
  nextAttempt,
  withFinding,
} from "../statistics/capacity-search.js";
import type { Estimate } from "../statistics/estimate.js";
import { REPLICATIONS, type SimulationResult } from "../statistics/result.js";
import { continueTrial, newTrial, type Trial, workOf } from "./capacity-trial.js";
import { type Job, type JobKind, joinResults, type Request, type WorkForecast } from "./job.js";
import { growthAt } from "./stopping.js";

export interface CapacityJobState extends Bracket {
  /** The trials that have ended. Revision 1 kept only the bracket, and in `trials` what it had yet to finish. */
  findings?: Finding[];
  trials?: Attempt[];
  /** The trial under way. */
  trial?: Trial;
  /** Why the search cannot go on. */
  stuck?: string;
}

/** The precision of a first look. */
const FIRST_LOOK = 0.125;

/**
 * Brackets the capacity between a load at which a large backlog falls and one at which it grows. This assumes nothing
 * about the protocol but that a higher load is no more stable. See docs/methods/capacity.md.
 */
class CapacityJob implements Job<CapacityJobState> {
  state: CapacityJobState;
  private readonly scaler: LoadScaler | undefined;
  /** The precision at which this run stops. */
  private readonly aim: number;
  private readonly ensembles = new Map<number, Ensemble>();

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    private readonly threads: ThreadShare,
    saved?: CapacityJobState,
  ) {
    const { scenario, precision, look } = request;
    this.scaler = simulatorOf(scenario.model).scaler?.(scenario);
    this.aim = Math.max(precision, look ? FIRST_LOOK / growthAt(look, measures) : 0);
    const stuck = this.scaler ? undefined : "this scenario's load cannot be varied in a simulation";
    this.state = saved ?? { low: 0, high: Infinity, findings: [], stuck };
  }

  /** The trial that is under way, or that this precision calls for. */
  private next(precision: number): Attempt | undefined {
    const { findings, trials = [], trial, stuck } = this.state;
    if (stuck || !this.scaler) return undefined;
    return trial ?? (findings ? nextAttempt(findings, this.scaler, precision) : trials[0]);
  }

  finished(): boolean {
    return !this.next(this.aim);
  }

  async step(slice: TimeSlice): Promise<void> {
    const { request, ensembles } = this;
    const { low, high, findings = [] } = this.state;
    const trial = this.state.trial ?? newTrial(this.next(this.aim) as Attempt, findings.length, request);
    const ensembleAt = (load: number): Ensemble => {
      const ensemble = ensembles.get(load) ?? new Ensemble(this.threads);
      ensembles.set(load, ensemble);
      return ensemble;
    };
    const outcome = await continueTrial(trial, request, this.scaler as LoadScaler, ensembleAt, slice);
    if ("warmUp" in outcome) this.state = { low, high, findings, trial: outcome };
    else if ("stuck" in outcome) this.state = { low, high, findings, ...outcome };
    else {
      const all = withFinding(findings, outcome);
      this.state = { ...bracketOf(all.filter(({ isProvisional }) => !isProvisional)), findings: all };
    }
  }

  /** The work grows as the inverse square of the bracket's width. */
  forecast(): WorkForecast {
    const { low, high, findings = [], trial } = this.state;
    const spent = findings.reduce((sum, { steps, stepCost }) => sum + REPLICATIONS * steps * stepCost, 0);
    const [done, doubling, whole] = [undefined, trial?.warmUp.length, trial?.length].map((length) =>
      trial ? workOf(trial, length) : 0,
    );
    const next = spent + doubling;
    const excess = high < Infinity && low > 0 ? (high - low) / (this.aim * Math.min(1, low + high)) : 1;
    return { done: spent + done, next, soonest: next, latest: next + whole * Math.min(100, 2 * excess ** 2) };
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
    const precise =
      high - low <= this.request.precision * (low + high) || (!stuck && !this.next(this.request.precision));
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

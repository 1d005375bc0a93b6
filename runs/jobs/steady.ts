import { mean, sumSimple } from "simple-statistics";
import { formatNumber } from "../../scenario/errors.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import type { Experiment, Replication } from "../../sim/replication.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
import type { Estimate } from "../statistics/estimate.js";
import { estimateAll, talliesFor, totalsOf, withoutEstimates } from "../statistics/measures.js";
import { REPLICATIONS, type SimulationResult } from "../statistics/result.js";
import { inShard, type Job, type JobKind, joinReplications, type Request, type TimeEstimate } from "./job.js";
import { rungLength, type Shortfall, shortfallOf, timeToMakeUp } from "./stopping.js";
import { continueWarmUp, newWarmUp, overflowOutcome, type WarmUp } from "./warm-up.js";

/** Once the warm-up has settled, its replications go on to be measured. */
export interface SteadyJobState extends WarmUp {
  /** The rung of the ladder of lengths that the replications are heading for, or stand on. */
  rung: number;
}

/** Each replication is measured for at least this many times the warm-up. */
const WARM_UPS_TO_MEASURE = 4;
/** Rare events come in clusters. One is taken to last this part of the warm-up, about the correlation time. */
const CLUSTER_IN_WARM_UPS = 1 / 16;
/** With a fixed amount of work there is no clock, so a warm-up ends at this length or the measured one. */
const PATIENT_WARM_UP = 2 ** 23;
/** A quantity that has not been observed once in so many steps is not waited for. */
const STEPS_TO_OBSERVE = 2 ** 33;

/** Very long runs get more replications, so that a cluster has more to share out. */
const replicationsFor = (slots = 0): number =>
  Math.min(1024, Math.max(REPLICATIONS, 2 ** Math.floor(Math.log2(slots / 2 ** 28))));

/** Steady-state measures: a warm-up, then longer and longer replications until every interval is narrow enough. */
class SteadyJob implements Job<SteadyJobState> {
  state: SteadyJobState;
  private readonly experiment: Experiment;
  private readonly ensemble: Ensemble;
  private readonly count: number;
  private shortfall: Shortfall | undefined;

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    threads: ThreadShare,
    saved?: SteadyJobState,
  ) {
    const { scenario, seed, precision, slots } = request;
    this.experiment = { scenario, seed, unit: "step", tallySpecs: talliesFor(measures, precision) };
    this.ensemble = new Ensemble(threads);
    this.count = replicationsFor(slots);
    this.state = saved ?? { ...newWarmUp(this.count), rung: 0 };
    this.review();
  }

  finished(): boolean {
    const { outcome } = this.state;
    if (!outcome) return false;
    return !outcome.stable || this.measures.length === 0 || this.behind().length === 0;
  }

  async step(slice: TimeSlice): Promise<void> {
    this.state = this.state.outcome ? await this.measure(slice) : await this.warmUp(slice);
    this.review();
  }

  private async warmUp(slice: TimeSlice): Promise<SteadyJobState> {
    const { slots, shard } = this.request;
    const warmUp = await continueWarmUp(this.state, this.experiment, this.ensemble, slice);
    if (slots !== undefined && !warmUp.outcome && warmUp.length > Math.max(PATIENT_WARM_UP, slots / this.count)) {
      return {
        replications: [],
        length: warmUp.length,
        rung: 0,
        outcome: { stable: undefined, reason: unsettled(warmUp) },
      };
    }
    const replications = warmUp.outcome
      ? warmUp.replications.filter((one) => inShard(one, shard))
      : warmUp.replications;
    return { ...warmUp, replications, rung: 0 };
  }

  private async measure(slice: TimeSlice): Promise<SteadyJobState> {
    const behind = this.behind();
    const until = Math.min(...behind.map((replication) => this.target(replication)));
    const advanced = await this.ensemble.advance(this.experiment, behind, { until, sampleAt: [] }, slice);
    const replications = this.state.replications.map(
      (old) => advanced.find(({ number }) => number === old.number) ?? old,
    );
    const overflow = overflowOutcome(replications, this.ensemble.timeScale);
    if (!overflow || overflow.stable) return { ...this.state, replications };
    return {
      ...this.state,
      replications: [],
      outcome: { ...overflow, reason: `${overflow.reason}, after it had seemed to settle` },
    };
  }

  private target({ number }: Replication): number {
    const { length, rung } = this.state;
    const { slots } = this.request;
    if (slots === undefined) return length + rungLength(WARM_UPS_TO_MEASURE * length, rung);
    return length + Math.floor(slots / this.count) + +(number < slots % this.count);
  }

  private behind(): Replication[] {
    return this.state.replications.filter((replication) => replication.position < this.target(replication));
  }

  /** The stopping rule. It is applied on the rungs alone, so the clock has no say in it. */
  private review(): void {
    if (!this.state.outcome?.stable || this.request.slots !== undefined || this.behind().length > 0) return;
    this.shortfall = shortfallOf(this.estimates(), this.measuredSteps() / this.count);
    if (this.shortfall) this.state = { ...this.state, rung: this.state.rung + 1 };
  }

  private measuredSteps(): number {
    return sumSimple(this.state.replications.map(({ position }) => position - this.state.length));
  }

  timeEstimate(): TimeEstimate {
    const { outcome, length, replications } = this.state;
    const { slots } = this.request;
    const measuring =
      slots === undefined ? WARM_UPS_TO_MEASURE * length * +(this.measures.length > 0) : slots / this.count;
    const next = outcome && replications.length > 0 ? this.target(replications[0]) : length + measuring;
    return timeToMakeUp(this.shortfall, next - length, (measured) =>
      this.ensemble.secondsFor(length + measured - positionOf(replications)),
    );
  }

  private estimates(): Record<string, Estimate> {
    const { replications, length } = this.state;
    const steps = this.measuredSteps();
    const estimates = estimateAll(this.measures, this.request, {
      tallySpecs: this.experiment.tallySpecs,
      replications,
      trials: (observations) => Math.min(observations, steps / (CLUSTER_IN_WARM_UPS * length)),
      longEnough: steps >= WARM_UPS_TO_MEASURE * length * this.count,
    });
    for (const { key, statistic } of this.measures) {
      if (estimates[key].value === null && statistic !== "quantile" && steps >= STEPS_TO_OBSERVE)
        estimates[key].effort = 0;
    }
    return estimates;
  }

  result(): SimulationResult {
    const { outcome, length } = this.state;
    if (!outcome) return { estimates: withoutEstimates(this.measures, unsettled(this.state), Infinity) };
    if (outcome.stable === false) {
      const note = `unstable: ${outcome.reason}`;
      return { stable: false, note, estimates: withoutEstimates(this.measures, note, 0) };
    }
    if (!outcome.stable) return { estimates: withoutEstimates(this.measures, outcome.reason, Infinity) };
    const slots = this.measuredSteps();
    const estimates =
      slots > 0 && !this.request.shard
        ? this.estimates()
        : withoutEstimates(this.measures, "the run ended with its warm-up", Infinity);
    const totals = totalsOf(this.measures, this.experiment.tallySpecs, this.state.replications);
    return { stable: true, slots, warmup: length, replications: this.count, estimates, totals };
  }
}

function unsettled({ replications, earlier = [] }: WarmUp): string {
  const words = `the backlog had not settled after ${positionOf(replications)} steps of each replication`;
  const sampled = earlier.filter((samples) => samples.length > 1);
  if (sampled.length === 0) return words;
  const [before, after] = [0, -1].map((end) => formatNumber(mean(sampled.map((samples) => samples.at(end) ?? 0)), 2));
  return `${words}; in the last doubling its mean went from ${before} to ${after}, and above capacity it doubles too`;
}

export const steadyJobs: JobKind<SteadyJobState> = {
  jobsFor({ measures, trace, watchStability }): Record<string, Measure[]> {
    const steady = measures.filter(isSteady);
    return !trace && (steady.length > 0 || watchStability) ? { steady } : {};
  },
  create: (...parts) => new SteadyJob(...parts),
  join: (shards) =>
    shards.find(({ outcome }) => outcome && !outcome.stable) ?? {
      ...shards[0],
      replications: joinReplications(shards),
    },
};

import { mean, sumSimple } from "simple-statistics";
import { formatNumber } from "../../scenario/errors.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import { once } from "../../scenario/once.js";
import { Random, streamState } from "../../sim/random.js";
import type { Experiment, Replication } from "../../sim/replication.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
import { mayBeControlled } from "../statistics/controlled.js";
import { meansDiffer, type Reading } from "../statistics/drift.js";
import type { Estimate } from "../statistics/estimate.js";
import { estimateAll, talliesFor, totalsOf, withoutEstimates } from "../statistics/measures.js";
import { REPLICATIONS, type SimulationResult } from "../statistics/result.js";
import { type HandsOver, handOver, keptMeasures, plainMeasures } from "./handover.js";
import {
  inShard,
  type Job,
  type JobKind,
  joinReplications,
  joinResults,
  needsSteadyState,
  type Request,
  type WorkForecast,
} from "./job.js";
import { forecastFor, growthAt, rungLength, type Shortfall, shortfallOf, shortOf } from "./stopping.js";
import {
  continueWarmUp,
  leastLengthOf,
  newWarmUp,
  overflowOutcome,
  sampledIn,
  stepCostOf,
  type WarmUp,
  watchOf,
  withoutObservations,
} from "./warm-up.js";

/** Once the warm-up has settled, its replications go on to be measured. */
export interface SteadyJobState extends WarmUp, HandsOver {
  /** The rung of the ladder of lengths that the replications are heading for, or stand on. */
  rung: number;
  shortfall?: Shortfall;
  /** How many more times the replications are to be set back before they are measured. */
  leadIns?: number;
  /** Each tally's totals in each replication, as they were on the rung before. */
  lastRung?: Reading[][];
}

/** The run may stop from rung 0 on. The one before is there to be compared with it. */
const FIRST_RUNG = -1;
/** A mean has drifted from one rung to the next if it has moved by this many standard errors. */
const DRIFT = 6;
/** Each replication is measured for at least this many times the warm-up. */
const WARM_UPS_TO_MEASURE = 4;
/** The steps of each replication at a first look. */
const FIRST_LOOK = 4096;
/** Rare events come in clusters. One is taken to last this part of the warm-up, about the correlation time. */
const CLUSTER_IN_WARM_UPS = 1 / 16;
/** With a fixed amount of work there is no clock, so a warm-up ends at this length or the measured one. */
const PATIENT_WARM_UP = 2 ** 23;
/** A quantity that has not been observed once in so many steps is not waited for. */
const STEPS_TO_OBSERVE = 2 ** 33;

/** Very long runs get more replications, so that a cluster has more to share out. */
const replicationsFor = (slots = 0): number =>
  Math.min(1024, Math.max(REPLICATIONS, 2 ** Math.floor(Math.log2(slots / 2 ** 28))));

/** The sum of three offsets is spread evenly even over a frame as long as the warm-up, which a user's protocol may have. */
const withLeadIns = (warmUp: WarmUp & HandsOver, { look }: Request): SteadyJobState => ({
  ...warmUp,
  rung: FIRST_RUNG,
  leadIns: warmUp.profile?.isUsers || look ? 3 : 1,
});

/** Steady-state measures: a warm-up, then longer and longer replications until every interval is narrow enough. */
class SteadyJob implements Job<SteadyJobState> {
  state: SteadyJobState;
  private readonly experiment: Experiment;
  private readonly ensemble: Ensemble;
  private readonly count: number;
  readonly hasFixedLength: boolean;

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    threads: ThreadShare,
    saved?: SteadyJobState,
  ) {
    const { scenario, seed, precision, slots, look, estimator = "plain" } = request;
    const controlled = estimator !== "plain" && measures.some(mayBeControlled);
    this.experiment = { scenario, seed, unit: "step", controlled, tallySpecs: talliesFor(measures, precision) };
    this.ensemble = new Ensemble(threads);
    this.count = replicationsFor(slots);
    this.state = saved ?? { ...newWarmUp(this.count, request), rung: FIRST_RUNG };
    const { outcome, profile, length, replications, handedOver } = this.state;
    if (look && outcome?.stable && (length < look.leastWarmUp || replications.length !== this.count)) {
      const again = { ...newWarmUp(this.count, request), length: Math.max(length, look.leastWarmUp) };
      this.state = withLeadIns({ ...again, outcome, profile, handedOver }, request);
    }
    this.hasFixedLength = slots !== undefined;
    this.review();
  }

  finished(): boolean {
    const { outcome } = this.state;
    if (!outcome) return false;
    return !outcome.stable || this.measures.length === 0 || this.behind().length === 0;
  }

  async step(slice: TimeSlice): Promise<void> {
    if (this.state.outcome) this.setBack();
    this.state = this.state.outcome ? await this.measure(slice) : await this.warmUp(slice);
    this.review();
  }

  private async warmUp(slice: TimeSlice): Promise<SteadyJobState> {
    const { slots, shard, precision } = this.request;
    const warmUp = await continueWarmUp(this.state, this.experiment, this.ensemble, slice, precision);
    const { length, outcome, replications } = warmUp;
    if (slots !== undefined && !outcome && length > Math.max(PATIENT_WARM_UP, slots / this.count))
      return { replications: [], length, rung: FIRST_RUNG, outcome: { stable: undefined, reason: unsettled(warmUp) } };
    if (!outcome) return { ...warmUp, rung: FIRST_RUNG };
    return withLeadIns({ ...warmUp, replications: replications.filter((one) => inShard(one, shard)) }, this.request);
  }

  /**
   * Gives each replication a random part of the warm-up to run again before it is measured. If all began at one step, they
   * would all begin at one place in a protocol's frame, and share its bias.
   */
  private setBack(): void {
    const { replications, length, leadIns = 0 } = this.state;
    if (leadIns === 0 || replications.some(({ position }) => position < length)) return;
    const offsetOf = ({ number }: Replication): number =>
      new Random(streamState(this.request.seed, number, `offset ${length} ${leadIns}`)).below(length);
    this.state = {
      ...this.state,
      leadIns: leadIns - 1,
      replications: replications.map((one) => ({ ...one, position: length - offsetOf(one) })),
    };
  }

  private async measure(slice: TimeSlice): Promise<SteadyJobState> {
    const behind = this.behind();
    const isLeadIn = behind.some(({ position }) => position < this.state.length);
    // A pause changes the rounding, so all pause at the shortest target, even in a shard that does not hold that replication.
    const shortest = this.target({ number: this.count - 1 });
    const next = behind.some(({ position }) => position < shortest) ? shortest : this.target(behind[0]);
    const until = isLeadIn ? this.state.length : next;
    const experiment = isLeadIn ? { ...this.experiment, tallySpecs: [] } : this.experiment;
    const advanced = await this.ensemble.advance(experiment, behind, { until, sampleAt: [] }, slice);
    const replications = this.state.replications.map(
      (old) => advanced.find(({ number }) => number === old.number) ?? old,
    );
    const overflow = overflowOutcome({ ...this.state, replications });
    if (!overflow || overflow.stable) return { ...this.state, replications };
    const outcome = { ...overflow, reason: `${overflow.reason}, after it had seemed stable` };
    return { ...this.state, replications: [], outcome };
  }

  private target({ number }: Pick<Replication, "number">): number {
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
    const { outcome, profile, drawsPerStep, replications, rung, lastRung = [] } = this.state;
    if (!outcome?.stable || this.hasFixedLength || this.behind().length > 0) return;
    const readings = this.experiment.tallySpecs.map((_, place) =>
      replications.map(({ totals }): Reading => [totals[place].count, totals[place].sum]),
    );
    const drifting = lastRung.findIndex((before, place) => {
      const since = readings[place].map(([count, sum], i): Reading => [count - before[i][0], sum - before[i][1]]);
      return meansDiffer(before, since, DRIFT, this.request.precision / 2);
    });
    if (drifting >= 0) {
      // The drift was too slow for the warm-up to see, so all that has been run so far is warm-up.
      const moving = this.experiment.tallySpecs[drifting].quantity;
      this.state = withLeadIns(
        {
          replications: replications.map(withoutObservations),
          length: positionOf(replications),
          outcome,
          profile,
          drawsPerStep,
          moving,
          handedOver: this.state.handedOver,
        },
        this.request,
      );
      return;
    }
    const shortfall = this.shortfall();
    if (shortfall) this.state = { ...this.state, rung: rung + 1, shortfall, lastRung: readings };
  }

  private shortfall(): Shortfall | undefined {
    const { request, state } = this;
    const { look } = request;
    const measured = this.measuredSteps() / this.count;
    const work = this.measuredSteps() * stepCostOf(state);
    const estimates = once(() => this.estimates());
    const handedOver = state.handedOver ?? handOver(request, this.measures, estimates, work);
    if (handedOver === "scouting") return shortOf(2 * measured, measured);
    if (handedOver) this.state = { ...state, handedOver };
    const measures = keptMeasures(this.measures, this.state);
    const firstLook = FIRST_LOOK / (state.profile?.pace ?? 1);
    const asked = look
      ? shortOf(Math.max(WARM_UPS_TO_MEASURE * state.length, firstLook * growthAt(look, measures)), measured)
      : shortfallOf(handedOver ? this.estimates(measures) : estimates(), measured);
    return asked ?? shortOf(watchOf(state) - state.length, measured);
  }

  private measuredSteps(): number {
    return sumSimple(this.state.replications.map(({ position }) => Math.max(0, position - this.state.length)));
  }

  forecast(): WorkForecast {
    const { rung, replications, shortfall } = this.state;
    const { slots } = this.request;
    const length = leastLengthOf(this.state);
    const least = this.measures.length > 0 ? rungLength(WARM_UPS_TO_MEASURE * length, Math.max(0, rung)) : 0;
    const workUpTo = (measured: number): number => (length + measured) * this.count * stepCostOf(this.state);
    return forecastFor(
      shortfall,
      Math.max(0, positionOf(replications)) - length,
      slots === undefined ? least : slots / this.count,
      workUpTo,
    );
  }

  private estimates(measures = this.measures): Record<string, Estimate> {
    const { replications, length, profile } = this.state;
    const steps = this.measuredSteps();
    const met = (profile?.features ?? []).flatMap((feature) =>
      feature.opening ? [] : { ...feature, visits: feature.rate * steps },
    );
    const estimates = estimateAll(measures, this.request, {
      tallySpecs: this.experiment.tallySpecs,
      replications,
      met: () => met,
      trials: (observations, { perTime }) =>
        Math.min(perTime ? steps : observations, steps / (CLUSTER_IN_WARM_UPS * length)),
      longEnough: steps >= WARM_UPS_TO_MEASURE * length * this.count,
    });
    for (const [key, totals] of Object.entries(totalsOf(measures, this.experiment.tallySpecs, replications))) {
      if (steps >= STEPS_TO_OBSERVE && totals.filter(({ count }) => count > 0).length < 2) estimates[key].effort = 0;
    }
    return estimates;
  }

  addTo(result: SimulationResult): SimulationResult {
    return joinResults(result, this.result());
  }

  private result(): SimulationResult {
    const { outcome, length, moving } = this.state;
    // Without a steady state there is none for splitting either.
    const all = this.request.measures.filter(isSteady);
    if (!outcome) return { estimates: withoutEstimates(all, unsettled(this.state), Infinity) };
    if (outcome.stable === false) {
      const note = `unstable: ${outcome.reason}`;
      return { stable: false, note, estimates: withoutEstimates(all, note, 0) };
    }
    if (!outcome.stable) return { estimates: withoutEstimates(all, outcome.reason, Infinity) };
    const slots = this.measuredSteps();
    const estimates =
      slots > 0 && !this.request.shard
        ? this.estimates()
        : withoutEstimates(
            this.measures,
            moving ? unsettled(this.state) : "the run ended during its warm-up",
            Infinity,
          );
    const totals = totalsOf(this.measures, this.experiment.tallySpecs, this.state.replications);
    return { stable: true, slots, warmup: length, replications: this.count, estimates, totals };
  }
}

function unsettled(warmUp: WarmUp): string {
  const { replications, length, earlier = [], moving } = warmUp;
  if (leastLengthOf(warmUp) > length)
    return `the scenario changes so slowly that each replication needs a warm-up of ${formatNumber(leastLengthOf(warmUp), 2)} steps`;
  const words = `${moving ?? sampledIn(warmUp)} had not reached a steady state after ${positionOf(replications)} steps of each replication`;
  if (moving) return `${words}; if it has no steady state, ask for the other measures alone`;
  const sampled = earlier.filter((samples) => samples.length > 1);
  if (sampled.length === 0) return words;
  const [before, after] = [0, -1].map((end) => formatNumber(mean(sampled.map((samples) => samples.at(end) ?? 0)), 2));
  return `${words}; when the run length last doubled, its mean went from ${before} to ${after}${warmUp.profile?.isSaturated || warmUp.profile?.alwaysStable ? "" : "; above capacity it would double as well"}`;
}

export const steadyJobs: JobKind<SteadyJobState> = {
  jobsFor: (request): Record<string, Measure[]> =>
    needsSteadyState(request) ? { steady: plainMeasures(request).filter(isSteady) } : {},
  create: (request, measures, threads, saved) => new SteadyJob(request, measures, threads, saved),
  join: (shards) =>
    shards.find(({ outcome }) => outcome && !outcome.stable) ?? {
      ...shards[0],
      replications: joinReplications(shards),
    },
};

import { mean, sumSimple } from "simple-statistics";
import { arrivalsOf, type BurstArrivals, isPlayed } from "../../scenario/arrivals.js";
import { formatNumber } from "../../scenario/errors.js";
import { isSteady, isTransient, type Measure } from "../../scenario/measure.js";
import { once } from "../../scenario/once.js";
import { patienceFor } from "../../sim/paths.js";
import { type Experiment, newReplication, type Replication } from "../../sim/replication.js";
import type { Profile } from "../../sim/simulator.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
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
  type Request,
  type WorkForecast,
} from "./job.js";
import { forecastFor, growthAt, rungLength, type Shortfall, shortfallOf, shortOf } from "./stopping.js";

export interface PathJobState extends HandsOver {
  replications: Replication[];
  rung: number;
  profile?: Profile;
  shortfall?: Shortfall;
  /** The mean steps of a path, as it was on the last rung. */
  pathLength?: number;
  /** The mean work of a play then, where that is counted. */
  playCost?: number;
}

/** No interval is believed with fewer paths in each replication. */
const LEAST_PATHS = 32;
/** Fewer plays of a burst will do, if they hold this many packets. */
const LEAST_PACKETS = 4096;
/** The work of starting a path, in steps. */
const STEPS_TO_RESTART = 16;
/** Within one play of a trace, a rare event is taken to come in clusters of this many observations. */
const CLUSTER_IN_A_PLAY = 64;

/**
 * Measures of runs that end by themselves, and so need no warm-up: `@n` measures, from independent paths that start
 * empty and serve every n, or those over a whole trace or burst, from plays of it.
 */
class PathJob implements Job<PathJobState> {
  state: PathJobState;
  private readonly experiment: Experiment;
  private readonly ensemble: Ensemble;
  /** The largest n, the slots of the trace, or about those of the burst. */
  private readonly horizon: number;
  /** Set if it plays one. */
  private readonly burst: BurstArrivals | undefined;
  private readonly least: number;
  readonly hasFixedLength: boolean;

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    threads: ThreadShare,
    saved?: PathJobState,
  ) {
    const { scenario, trace, seed, precision, shard } = request;
    const tallySpecs = talliesFor(measures, precision);
    const lastIndex = tallySpecs.at(-1)?.index;
    this.experiment = { scenario, trace, seed, unit: lastIndex === undefined ? "play" : "path", tallySpecs };
    const arrivals = arrivalsOf(scenario);
    const burst = lastIndex === undefined && arrivals?.type === "burst" ? arrivals : undefined;
    this.burst = burst;
    this.horizon = lastIndex ?? trace?.slots ?? Math.max(burst?.packets ?? 1, burst?.slots ?? 1);
    const leastPlays = burst ? Math.min(LEAST_PATHS, Math.ceil(LEAST_PACKETS / burst.packets)) : 1;
    this.least = lastIndex === undefined ? leastPlays : LEAST_PATHS;
    this.ensemble = new Ensemble(threads);
    const replications = Array.from({ length: REPLICATIONS }, (_, number) => newReplication(number));
    this.state = saved ?? { replications: replications.filter((one) => inShard(one, shard)), rung: 0 };
    this.hasFixedLength = request.slots !== undefined;
    this.review();
  }

  private target(): number {
    const { slots } = this.request;
    return slots === undefined
      ? rungLength(this.least, this.state.rung)
      : Math.ceil(slots / this.horizon / REPLICATIONS);
  }

  private overflowed(): boolean {
    return this.state.replications.some(({ overflowed }) => overflowed);
  }

  finished(): boolean {
    return this.overflowed() || this.state.replications.every(({ position }) => position >= this.target());
  }

  async step({ aim, limit }: TimeSlice): Promise<void> {
    const { replications, profile } = this.state;
    if (!profile) {
      this.state = { ...this.state, profile: await this.ensemble.profile(this.experiment, { aim, limit }) };
      return;
    }
    // If the first path of each replication takes this long, the least number of them is out of reach.
    const first = positionOf(replications) === 0;
    const slice = { aim, limit: first ? Math.min(limit, Math.max(2, (2 * limit) / this.least)) : limit };
    const stretch = { until: this.target(), sampleAt: [] };
    this.state = {
      ...this.state,
      replications: await this.ensemble.advance(this.experiment, replications, stretch, slice),
    };
    this.review();
  }

  private review(): void {
    if (this.request.slots !== undefined || !this.finished()) return;
    const paths = this.target();
    const steps = this.state.replications.map(({ totals }) =>
      totals.reduce((most, { steps = 0 }) => Math.max(most, steps), 0),
    );
    const playCost = mean(this.state.replications.map(({ work = 0 }) => work)) / paths || undefined;
    this.state = { ...this.state, pathLength: mean(steps) / paths, playCost };
    const shortfall = this.shortfall(paths);
    this.state = { ...this.state, shortfall };
    while (shortfall && this.target() === paths) this.state = { ...this.state, rung: this.state.rung + 1 };
  }

  private shortfall(paths: number): Shortfall | undefined {
    const { request, state } = this;
    const estimates = once(() => this.estimates());
    const handedOver = state.handedOver ?? handOver(request, this.measures, estimates, this.forecast().done);
    if (handedOver === "scouting") return shortOf(2 * paths, paths);
    if (handedOver) this.state = { ...state, handedOver };
    const measures = keptMeasures(this.measures, this.state);
    if (request.look) return shortOf(this.least * growthAt(request.look, measures), paths);
    return shortfallOf(Object.fromEntries(measures.map(({ key }) => [key, estimates()[key]])), paths);
  }

  forecast(): WorkForecast {
    const { replications, shortfall, profile, pathLength = 0, playCost } = this.state;
    const { stepCost = 0, restartCost = STEPS_TO_RESTART * Math.max(1, stepCost) } = profile ?? {};
    // What a burst costs is known only once it has been played.
    const cost = this.burst
      ? Math.max(playCost ?? 0, restartCost)
      : (playCost ?? Math.max(this.horizon, pathLength) * stepCost + restartCost);
    return forecastFor(shortfall, positionOf(replications), this.target(), (paths) => paths * REPLICATIONS * cost);
  }

  private estimates(): Record<string, Estimate> {
    const { replications } = this.state;
    const { tallySpecs, unit } = this.experiment;
    const paths = positionOf(replications);
    const { stalled } = replications.find((one) => one.stalled) ?? {};
    if (stalled)
      return withoutEstimates(
        this.measures,
        `the burst may never clear in practice: in one sample path, ${stalled}`,
        Infinity,
      );
    if (this.overflowed())
      return withoutEstimates(this.measures, "the backlog of a sample path exceeded the memory limit", 0);
    if (paths <= 0 || this.request.shard)
      return withoutEstimates(this.measures, `one ${unit} takes too long`, Infinity);
    // A whole burst can go wrong at once, so each play is one trial.
    const trials = (observations: number): number =>
      this.burst || unit === "path" ? paths * REPLICATIONS : observations / CLUSTER_IN_A_PLAY;
    const estimates = estimateAll(this.measures, this.request, {
      tallySpecs,
      replications,
      trials,
      met: (totals) => {
        const steps = sumSimple(totals.map(({ steps = 0 }) => steps));
        const { profile } = this.state;
        const features = (unit === "path" ? profile?.features : profile?.jams) ?? [];
        return features.map((feature) => ({
          ...feature,
          visits: feature.rate * (feature.opening ? paths * REPLICATIONS : steps),
        }));
      },
      longEnough: paths >= this.least,
    });
    if (unit === "play") return estimates;
    const cutShort = tallySpecs.filter(
      ({ quantity }, place) =>
        !this.request.quantities[quantity].perTime &&
        replications.some(({ totals, position }) => position > 0 && totals[place].count < position),
    );
    const unreached = this.measures.filter(({ quantity, index }) =>
      cutShort.some((one) => one.quantity === quantity && one.index === index),
    );
    const note = `a sample path had not reached this n after ${patienceFor(this.horizon)} steps, and may never reach it`;
    return { ...estimates, ...withoutEstimates(unreached, note, 0) };
  }

  addTo(result: SimulationResult): SimulationResult {
    return joinResults(result, this.result());
  }

  private result(): SimulationResult {
    const { replications } = this.state;
    const repeats = sumSimple(replications.map(({ position }) => position));
    const totals = totalsOf(this.measures, this.experiment.tallySpecs, replications);
    const simulated = { estimates: this.estimates(), totals, replications: REPLICATIONS };
    if (this.burst && this.overflowed())
      return { ...simulated, stalled: replications.some((one) => one.stalled) || undefined };
    if (this.experiment.unit === "path" || this.burst) return { ...simulated, paths: repeats };
    if (repeats === 0 || this.overflowed()) return simulated;
    const left = formatNumber(mean(replications.map(({ samples }) => samples[0])), 3);
    const note =
      `the trace of ${this.horizon} slots was replayed ${repeats} times from an empty system, so the intervals cover the randomness of the protocol, ` +
      `not that of the traffic; on average ${left} packets were left at its end`;
    return { ...simulated, slots: repeats * this.horizon, warmup: 0, note };
  }
}

/** One path serves every n up to this. Farther ones go in groups, so that one out of reach does not starve the rest. */
const NEAR_HORIZON = 2048;
const horizonGroup = (index: number): number => Math.max(0, Math.ceil(Math.log2(index / NEAR_HORIZON) / 3));

export const pathJobs: JobKind<PathJobState> = {
  jobsFor(request) {
    const [{ scenario }, measures] = [request, plainMeasures(request)];
    const steady = measures.filter(isSteady);
    const jobs: Record<string, Measure[]> = isPlayed(scenario) && steady.length > 0 ? { plays: steady } : {};
    for (const measure of measures.filter(isTransient)) {
      const name = `paths ${horizonGroup(measure.index)}`;
      jobs[name] ??= [];
      jobs[name].push(measure);
    }
    return jobs;
  },
  create: (request, measures, threads, saved) => new PathJob(request, measures, threads, saved),
  join: (shards) => ({ ...shards[0], replications: joinReplications(shards) }),
};

import { ScenarioError } from "../../scenario/errors.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import { type Experiment, newReplication, type Replication } from "../../sim/replication.js";
import type { Profile } from "../../sim/simulator.js";
import type { Goal } from "../../sim/splitting/goals.js";
import { epochsOfRound, type Guide, newPilot, type Pilot } from "../../sim/splitting/pilot.js";
import { cutsOf } from "../../sim/tally.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
import type { Estimate } from "../statistics/estimate.js";
import { withoutEstimates } from "../statistics/measures.js";
import { REPLICATIONS, type SimulationResult } from "../statistics/result.js";
import { canSplit, type HandsOver } from "./handover.js";
import {
  type Checkpoint,
  inShard,
  type Job,
  type JobKind,
  joinReplications,
  type Request,
  type WorkForecast,
} from "./job.js";
import { epochsOf, splittingEstimates, splittingTallies } from "./splitting-estimates.js";
import { forecastFor, growthAt, rungLength, type Shortfall, shortfallOf, shortOf } from "./stopping.js";
import { stepCostOf, type WarmUp } from "./warm-up.js";

export interface SplittingJobState {
  profile?: Profile;
  pilot: Pilot;
  replications: Replication[];
  rung: number;
  shortfall?: Shortfall;
  /** The mean epochs of a turn, as it was on the last rung. */
  turnEpochs?: number;
  /** How a user's protocol has failed in a state that only splitting reaches. */
  fault?: string;
}

/** In busy slots of a tree algorithm: the least work of a step, since copies are seldom idle, and of copying and steering. */
const WORK = { step: 1.5, epoch: 24 };
/** The first rung has about this part of the pilot's epochs. */
const FIRST_RUNG = 1 / 4;

const goalOf = (measure: Measure): Goal =>
  measure.statistic === "tail"
    ? { key: measure.key, beyond: cutsOf(measure)[0] }
    : { key: measure.key, tail: 1 - measure.argument };

const steadyStateIn = (checkpoint: Checkpoint): WarmUp | undefined => checkpoint.steady as WarmUp | undefined;
const nameOf = ({ quantity, index }: Measure): string =>
  `splitting ${quantity}${index === undefined ? "" : `@${index}`}`;

/** The rare tails and quantiles of one quantity: a pilot on one thread, then longer and longer replications. */
class SplittingJob implements Job<SplittingJobState> {
  state: SplittingJobState;
  readonly hasFixedLength: boolean;
  readonly shareOfLimit: number;
  private readonly experiment: Experiment;
  private readonly ensemble: Ensemble;
  private readonly drawsPerStep: number | undefined;

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    threads: ThreadShare,
    saved: SplittingJobState | undefined,
    checkpoint: Checkpoint,
  ) {
    const { scenario, seed, shard, slots } = request;
    const [{ quantity, index, key }] = measures;
    this.experiment = { scenario, seed: `${seed}, ${nameOf(measures[0])}`, unit: "turn", tallySpecs: [] };
    this.ensemble = new Ensemble(threads);
    const steady = index === undefined ? steadyStateIn(checkpoint) : undefined;
    const replications = Array.from({ length: REPLICATIONS }, (_, number) => newReplication(number));
    this.state = saved ?? {
      pilot: newPilot({ quantity, index }, measures.map(goalOf), steady?.length ?? 0),
      replications: replications.filter((one) => inShard(one, shard)),
      rung: 0,
    };
    this.drawsPerStep = steady?.drawsPerStep;
    this.hasFixedLength = slots !== undefined;
    const together = groupsIn(request, checkpoint).find((group) => group.some((one) => one.key === key)) ?? measures;
    this.shareOfLimit = 1 / new Set(together.map(nameOf)).size;
    this.review();
  }

  private target(guide: Guide): number {
    const { slots } = this.request;
    const turnsFor = (epochs: number): number => Math.ceil(epochs / guide.turnEpochs / REPLICATIONS);
    if (slots !== undefined) return turnsFor(slots / guide.plan.grid.epoch);
    return rungLength(turnsFor(FIRST_RUNG * this.state.pilot.epochs), this.state.rung);
  }

  finished(): boolean {
    const { pilot, replications, fault } = this.state;
    if (fault !== undefined) return true;
    if (!pilot.guide) return pilot.ended === true;
    const target = this.target(pilot.guide);
    return (
      replications.some(({ overflowed }) => overflowed) || replications.every(({ position }) => position >= target)
    );
  }

  async step(slice: TimeSlice): Promise<void> {
    try {
      await this.advance(slice);
    } catch (error) {
      // The user has not asked for splitting, so the plain run's results stand.
      if (this.request.estimator !== "auto" || !(error instanceof ScenarioError)) throw error;
      const { file, line, problem } = error.complaint;
      this.state = { ...this.state, fault: `${[file, line].filter(Boolean).join(":")}: ${problem}` };
    }
  }

  private async advance(slice: TimeSlice): Promise<void> {
    const { experiment, ensemble, state } = this;
    const { guide, warmUp } = state.pilot;
    if (!state.profile) this.state = { ...state, profile: await ensemble.profile(experiment, slice) };
    else if (!guide) this.state = { ...state, pilot: await ensemble.advancePilot(experiment, state.pilot, slice) };
    else {
      const stretch = { until: this.target(guide), sampleAt: [] };
      const tallySpecs = splittingTallies(this.measures, guide, this.request.precision);
      const guided = { ...experiment, tallySpecs, splitting: { guide, warmUp } };
      this.state = { ...state, replications: await ensemble.advance(guided, state.replications, stretch, slice) };
      this.review();
    }
  }

  private review(): void {
    const { pilot, replications, rung } = this.state;
    const { guide } = pilot;
    if (!guide || this.hasFixedLength || !this.finished() || replications.some(({ overflowed }) => overflowed)) return;
    const { look } = this.request;
    const turns = this.target(guide);
    const open = Object.entries(this.estimates()).filter(([, { effort }]) => effort !== 0);
    const shortfall = look
      ? shortOf((turns / 2 ** (rung / 2)) * growthAt(look, this.measures) * 0.99, turns)
      : shortfallOf(Object.fromEntries(open), turns);
    this.state = { ...this.state, shortfall, turnEpochs: epochsOf(replications) / turns / REPLICATIONS };
    while (shortfall && this.target(guide) === turns) this.state = { ...this.state, rung: this.state.rung + 1 };
  }

  forecast(): WorkForecast {
    const { pilot, profile, replications, shortfall, turnEpochs } = this.state;
    const { guide, grid, round } = pilot;
    const stepCost = Math.max(WORK.step, stepCostOf({ profile, drawsPerStep: this.drawsPerStep }));
    const copyCost = Math.max(WORK.epoch, pilot.copyWork);
    const done = pilot.steps * stepCost + pilot.epochs * copyCost;
    const epochCost = (guide?.plan.grid ?? grid).epoch * stepCost + copyCost;
    if (!guide) {
      const next = done + epochsOfRound(round) * epochCost;
      return { done, next, soonest: next, latest: 4 * next };
    }
    const turnCost = REPLICATIONS * (turnEpochs ?? guide.turnEpochs) * epochCost;
    return forecastFor(shortfall, positionOf(replications), this.target(guide), (turns) => done + turns * turnCost);
  }

  private estimates(): Record<string, Estimate> {
    const { pilot, profile, replications, fault } = this.state;
    if (fault !== undefined) return withoutEstimates(this.measures, `the protocol failed: ${fault}`, 0);
    if (this.request.shard) return withoutEstimates(this.measures, "this is one shard of the run", Infinity);
    return splittingEstimates(this.measures, this.request, { pilot, profile, replications });
  }

  /** Where splitting has no value, that of the plain run stands. Where it has one, that of the plain run is kept beside it. */
  addTo(result: SimulationResult): SimulationResult {
    if (isSteady(this.measures[0]) && result.stable !== true) return result;
    const totals = this.state.replications.flatMap((one) => one.totals);
    const joined = {
      ...result,
      estimates: { ...result.estimates },
      totals: { ...result.totals },
      plain: { ...result.plain },
    };
    for (const [key, estimate] of Object.entries(this.estimates())) {
      const plain: Estimate | undefined = result.estimates[key];
      if (plain && estimate.value === null) {
        joined.estimates[key] = { ...plain, note: [plain.note, estimate.note].filter(Boolean).join("; ") };
        continue;
      }
      joined.estimates[key] = { ...estimate, estimator: "splitting" };
      joined.totals[key] = totals;
      if (plain) joined.plain[key] = plain;
    }
    return joined;
  }
}

/** The measures that are left to splitting, in groups that share one work limit: those from each plain job. */
function groupsIn(request: Request, checkpoint: Checkpoint): Measure[][] {
  if (request.estimator === "splitting") return [request.measures.filter((measure) => canSplit(request, measure))];
  return Object.values(checkpoint).flatMap((state) => {
    const keys = new Set((state as HandsOver | undefined)?.handedOver);
    return keys.size > 0 ? [request.measures.filter(({ key }) => keys.has(key))] : [];
  });
}

export const splittingJobs: JobKind<SplittingJobState> = {
  jobsFor(request, checkpoint) {
    const jobs: Record<string, Measure[]> = {};
    const isWarm = steadyStateIn(checkpoint)?.outcome?.stable === true;
    for (const measure of groupsIn(request, checkpoint).flat()) {
      if (isSteady(measure) && !isWarm) continue;
      jobs[nameOf(measure)] ??= [];
      jobs[nameOf(measure)].push(measure);
    }
    return jobs;
  },
  create: (...parts) => new SplittingJob(...parts),
  join: (shards) => ({ ...shards[0], replications: joinReplications(shards.filter(Boolean)) }),
};

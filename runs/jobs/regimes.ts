import { max, mean, median, min } from "simple-statistics";
import { formatNumber, ScenarioError } from "../../scenario/errors.js";
import { isSteady, type Measure } from "../../scenario/measure.js";
import { simulatorOf } from "../../sim/registry.js";
import type { Experiment } from "../../sim/replication.js";
import { Ensemble, positionOf, type ThreadShare, type TimeSlice } from "../ensemble.js";
import { finalReadings, meansDiffer, type Readings, someStandsApart } from "../statistics/drift.js";
import type { Estimate } from "../statistics/estimate.js";
import { estimateAll, talliesFor } from "../statistics/measures.js";
import type { SimulationResult } from "../statistics/result.js";
import { hasSettled } from "../statistics/settling.js";
import { type Calm, followCalm, plateausOf, staysAbove } from "./calm.js";
import { type Job, type JobKind, needsSteadyState, type Request, type WorkForecast } from "./job.js";
import { type Finding, startsOf, withFinding } from "./regime-findings.js";
import {
  advanceDoubling,
  hasDoubled,
  leastLengthOf,
  newWarmUp,
  nextDoubling,
  readingsOf,
  runawayOutcome,
  sampledIn,
  samplesOf,
  stepCostOf,
  type WarmUp,
} from "./warm-up.js";

export interface RegimesJobState {
  overloaded: WarmUp;
  empty: WarmUp;
  finding?: Finding;
  calm?: Calm;
  /** The doublings in a row that have ended with the overloaded group at rest, and apart. */
  strikes: number;
  finished?: true;
}

export const SURGE_PER_STATION = 32;
const GROUP = 8;
/** Before this length a difference between the groups could hide in their noise. */
const LEAST_LENGTH = 8192;
/** A second regime is reported once it has lasted for this length, and for this many doublings or stays in a slow phase. */
const TO_LAST = { length: 2 ** 16, doublings: 3, timeScales: 16 };
/** A backlog that is plainly growing is followed for this much work, to show that it does so without end. */
const WORK_TO_PROVE_GROWTH = 5e8;
const STANDARD_ERRORS_APART = 5;

const hasOutlasted = ({ length, profile }: WarmUp): boolean =>
  length >= Math.max(TO_LAST.length / (profile?.pace ?? 1), TO_LAST.timeScales * (profile?.timeScale ?? 1));

/**
 * A protocol can have two regimes, as ALOHA has: a run from empty then stays in the calm one for longer than any
 * simulation, and looks stable and precise. So a group of replications opens with a surge, and runs beside a group from
 * empty until the two cannot be told apart. If that does not happen, no steady-state estimate is believed.
 * Saturated stations start in overload anyway, so their second group starts gently.
 */
class RegimesJob implements Job<RegimesJobState> {
  state: RegimesJobState;
  private readonly groups: Record<"overloaded" | "empty", { experiment: Experiment; ensemble: Ensemble }>;

  constructor(
    private readonly request: Request,
    private readonly measures: readonly Measure[],
    threads: ThreadShare,
    saved?: RegimesJobState,
  ) {
    const { scenario, seed, precision } = request;
    const experiment: Experiment = { scenario, seed, unit: "step", tallySpecs: talliesFor(measures, precision) };
    this.groups = {
      overloaded: { experiment: { ...experiment, surge: SURGE_PER_STATION }, ensemble: new Ensemble(threads) },
      empty: { experiment, ensemble: new Ensemble(threads) },
    };
    this.state = saved ?? {
      overloaded: newWarmUp(GROUP, request),
      empty: newWarmUp(GROUP, request),
      strikes: 0,
    };
  }

  finished(): boolean {
    return this.state.finished === true;
  }

  async step(slice: TimeSlice): Promise<void> {
    // The group from empty goes first, so that a fault which needs no overload is reported as a fault.
    const name = this.state.overloaded.profile && !hasDoubled(this.state.empty) ? "empty" : "overloaded";
    const { experiment, ensemble } = this.groups[name];
    try {
      this.state = { ...this.state, [name]: await advanceDoubling(this.state[name], experiment, ensemble, slice) };
    } catch (error) {
      if (name === "empty" || !(error instanceof ScenarioError)) throw error;
      // A protocol may count on saturated stations to start at once.
      if (this.state.overloaded.profile?.isSaturated) return this.end({ kind: "recovered" });
      const { file, line, problem } = error.complaint;
      return this.end({ kind: "failed", message: `${[file, line].filter(Boolean).join(":")}: ${problem}` });
    }
    const { overloaded, empty, strikes } = this.state;
    if (!overloaded.profile?.surge || overloaded.profile.neverStable) return this.end({ kind: "recovered" });
    // With no calm regime from empty there is no second one to look for.
    if (empty.replications.every(({ overflowed }) => overflowed) && overloaded.profile.mostBacklog)
      return this.end({ kind: "recovered" });
    if (!hasDoubled(overloaded)) return;
    const calm = followCalm(empty, this.state.calm);
    const found = this.lingering() ?? this.judge(calm);
    // Under saturation either start may be the one that is slow to give way, and the regime that it holds is then no rarity.
    const hasLasted = found?.kind === "apart" && overloaded.profile.isSaturated && hasOutlasted(overloaded);
    const finding: Finding | undefined = hasLasted ? { ...found, kind: "lingering" } : found;
    this.state = {
      calm,
      overloaded: nextDoubling(overloaded),
      empty: nextDoubling(empty),
      finding,
      strikes: finding?.kind === "elsewhere" ? strikes + 1 : 0,
    };
    const isFinal = {
      recovered: true,
      "never calm": true,
      collapsed: true,
      lingering: true,
      failed: true,
      unstable: true,
      elsewhere: strikes + 1 >= TO_LAST.doublings && empty.length * (empty.profile?.pace ?? 1) >= TO_LAST.length,
      growing:
        this.forecast().next > WORK_TO_PROVE_GROWTH || overloaded.replications.some(({ overflowed }) => overflowed),
      apart: false,
    };
    if (finding && isFinal[finding.kind]) this.end(finding);
  }

  private end(finding: Finding): void {
    const { overloaded, empty } = this.state;
    const emptied = ({ length, profile }: WarmUp): WarmUp => ({ length, profile, replications: [] });
    this.state = { ...this.state, overloaded: emptied(overloaded), empty: emptied(empty), finding, finished: true };
  }

  /** They might all come back in the end, one by one, and that would be no recovery to rely on. */
  private lingering(): Finding | undefined {
    const { overloaded, empty } = this.state;
    const { length, profile } = empty;
    const hasOverflowed = [...overloaded.replications, ...empty.replications].some(({ overflowed }) => overflowed);
    if (hasOverflowed || !hasOutlasted(empty)) return undefined;
    const levels = plateausOf(overloaded, empty);
    if (levels.length === 0) return undefined;
    const [there, here] = [levels, samplesOf(empty).flat()].map((values) => formatNumber(mean(values), 3));
    const how = `after ${length} slots ${sampledIn(empty)} is still ${there} in ${levels.length} of ${GROUP} replications, where a run ${startsOf(profile).usual} has ${here}`;
    return { kind: "lingering", how, estimates: this.estimates() };
  }

  /** At the end of a doubling. Undefined while it is too early to say anything. */
  private judge(calm?: Calm): Finding | undefined {
    const { overloaded, empty } = this.state;
    const { length, earlier, profile, replications } = overloaded;
    const overflowed = ({ replications }: WarmUp): boolean => replications.some((one) => one.overflowed);
    const [high, low] = [samplesOf(overloaded), samplesOf(empty)];
    const isEarly = length < Math.max(LEAST_LENGTH / (profile?.pace ?? 1), leastLengthOf(overloaded));
    if (isEarly && !overflowed(overloaded)) return undefined;
    const fromEmpty = runawayOutcome(empty);
    if (fromEmpty?.stable === false) return { kind: "never calm", how: fromEmpty.reason };
    // Some have outgrown the memory or are starved, and the steady-state run finds that out for itself.
    if (overflowed(empty) || fromEmpty) return { kind: "recovered" };
    if (profile?.surge?.mayBeUnreachable && max(low.flat()) === 0) return { kind: "recovered" };

    const apart = (kind: "unstable" | "elsewhere" | "growing" | "apart", how: string): Finding => ({
      kind,
      how,
      estimates: this.estimates(),
    });
    const runaway = runawayOutcome(overloaded);
    if (runaway?.stable === false) return apart("unstable", runaway.reason);
    if (!earlier || overflowed(overloaded)) return apart("growing", "the backlog exceeded the memory limit");

    const usual = median(low.map(max));
    const [ofHigh, ofLow] = [overloaded, empty].map(readingsOf);
    const { precision } = this.request;
    const differing = ofHigh.findIndex(
      (one, place) =>
        meansDiffer(finalReadings(one), finalReadings(ofLow[place]), STANDARD_ERRORS_APART, precision) ||
        someStandsApart(one, ofLow[place], precision),
    );
    const cameBack = high.every((samples) => min(samples) <= usual);
    const isAtRest = ({ earlier = [] }: WarmUp, latest: number[][]): boolean => hasSettled({ earlier, latest });
    const [there, here] = [high, low].map((samples) => formatNumber(mean(samples.flat()), 3));
    const gains = replications.map((_, i) => mean(high[i]) - mean(earlier[i]));
    const staysPut = isAtRest(overloaded, high) || gains.every((gain) => gain === 0);
    // The groups can also meet because those from empty have collapsed, and that is no recovery.
    const isCaught = calm !== undefined && staysAbove(overloaded, calm);
    if (isCaught && cameBack && differing < 0) {
      if (!staysPut) return undefined;
      const how = `after ${length} slots the backlog is ${there}, and runs that start empty eventually become as congested`;
      return calm.until < length ? { kind: "collapsed", how, estimates: this.estimates() } : apart("elsewhere", how);
    }
    if (cameBack && differing < 0) {
      if (!profile?.isUsers) return { kind: "recovered" };
      // These may have run for longer than the steady-state run, and have met the end of a frame that it did not.
      return isAtRest(empty, low) ? { kind: "recovered", overload: profile.surge?.packets } : undefined;
    }

    const usualRun = `a run ${startsOf(profile).usual}`;
    const gap = cameBack
      ? `${this.groups.empty.experiment.tallySpecs[differing].quantity} still differs from that of ${usualRun}`
      : `${sampledIn(empty)} is ${there}, where ${usualRun} has ${here}`;
    const how = `after ${length} slots ${gap}`;
    const moves = ({ earlierReadings = [] }: WarmUp, latest: Readings[]): boolean =>
      differing >= 0 &&
      meansDiffer(
        finalReadings(earlierReadings[differing]),
        finalReadings(latest[differing]),
        STANDARD_ERRORS_APART,
        precision / 10,
      );
    // A slow quantity is still on its way, though the backlog has long been at rest.
    if (cameBack && (moves(empty, ofLow) || moves(overloaded, ofHigh))) return apart("apart", how);
    if (staysPut && (isCaught || isAtRest(empty, low))) return apart("elsewhere", how);
    const grows = length >= 4 * (profile?.surge?.packets ?? 0) && min(gains) > mean(gains) / 2 && !cameBack;
    return grows ? apart("growing", `${how}, and it still grows`) : apart("apart", how);
  }

  /** What the overloaded group shows in the second half of its run. */
  private estimates(): Record<string, Estimate> {
    const { replications } = this.state.overloaded;
    const { tallySpecs } = this.groups.overloaded.experiment;
    const demands = { ...this.request, outnumber: undefined };
    return estimateAll(this.measures, demands, {
      tallySpecs,
      replications,
      trials: (observations) => observations,
      longEnough: false,
      met: () => [],
    });
  }

  forecast(): WorkForecast {
    const { overloaded, empty } = this.state;
    const cost = GROUP * (stepCostOf(overloaded) + stepCostOf(empty));
    const next = leastLengthOf(overloaded) * cost;
    return { done: positionOf(overloaded.replications) * cost, next, soonest: next, latest: 2 * next };
  }

  addTo(result: SimulationResult): SimulationResult {
    return withFinding(result, this.measures, { ...this.state, profile: this.state.overloaded.profile });
  }
}

/** It falls to the first shard. */
export const regimesJobs: JobKind<RegimesJobState> = {
  jobsFor(request): Record<string, Measure[]> {
    const { scenario, measures, shard, watchRegimes } = request;
    const isNeeded =
      watchRegimes && needsSteadyState(request) && simulatorOf(scenario.model).surges && (shard?.index ?? 1) === 1;
    return isNeeded ? { regimes: measures.filter(isSteady) } : {};
  },
  create: (request, measures, threads, saved) => new RegimesJob(request, measures, threads, saved),
  join: ([first]) => first,
};

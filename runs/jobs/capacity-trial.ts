// One trial of the search for the capacity: whether a large backlog falls or grows at some load.
import { mean, sumSimple } from "simple-statistics";
import { newReplication } from "../../sim/replication.js";
import type { LoadScaler } from "../../sim/simulator.js";
import { SURGE_SLOTS } from "../../sim/slotted/surge.js";
import { type Ensemble, positionOf, type TimeSlice } from "../ensemble.js";
import { driftOf } from "../statistics/backlog-drift.js";
import { type Attempt, BUILD_UP, DECISIVE, type Finding } from "../statistics/capacity-search.js";
import { REPLICATIONS } from "../statistics/result.js";
import { hasSettled } from "../statistics/settling.js";
import type { Request } from "./job.js";
import { SURGE_PER_STATION } from "./regimes.js";
import {
  advanceDoubling,
  hasDoubled,
  leastLengthOf,
  newWarmUp,
  nextDoubling,
  runawayOutcome,
  samplesOf,
  stepCostOf,
  type WarmUp,
} from "./warm-up.js";

export interface Trial extends Attempt {
  warmUp: WarmUp;
  /** Each replication's arrivals: in the build-up, and up to each sample point of the doubling before. */
  builtUp?: number[];
  earlierArrivals?: number[][];
  /** The mean backlog at the end of the build-up. */
  peak?: number;
}

/** Why no trial can be decided. */
export interface Stuck {
  stuck: string;
}

/** The most packets that the build-up may add, well within the limit on a backlog. */
const MOST_BUILT_UP = 2 ** 16;
/** A backlog that has fallen to this part of what was built up has drained, even if too soon for its drift to be measured. */
const DRAINED = 1 / 6;
/** The least length at which a drift counts, in multiples of the scenario's longest time scale. */
const TIME_SCALES = 8;

/** Each trial has replications of its own, since its load was chosen from those before it. */
export const newTrial = (attempt: Attempt, number: number, request: Request): Trial => ({
  ...attempt,
  warmUp: {
    ...newWarmUp(0, request),
    replications: Array.from({ length: REPLICATIONS }, (_, i) => newReplication(number * REPLICATIONS + i)),
  },
});

/** The work up to some length, or up to where the trial stands. */
export const workOf = ({ warmUp }: Trial, length = positionOf(warmUp.replications)): number =>
  length * REPLICATIONS * stepCostOf(warmUp);

/** The steps at twice the load. They end with a doubling. */
const buildUpOf = ({ load, length, kind }: Attempt, scaler: LoadScaler): number =>
  kind || scaler.startsFull
    ? 0
    : 2 ** Math.floor(Math.log2(Math.min(length / BUILD_UP, MOST_BUILT_UP / scaler.packetsPerStep(load))));

const lastOf = (rows: number[][]): number[] => rows.map((row) => row.at(-1) ?? 0);
const arrivalsIn = ({ replications }: WarmUp): number[][] => replications.map(({ arrivals = [] }) => arrivals);

/**
 * Whether the packets of the build-up can all have left when the measurement begins. A protocol with a window serves
 * traffic of another density at another rate, and one that estimates the backlog must catch up with it.
 */
function hasTurnedOver({ warmUp, builtUp = [], earlierArrivals = [] }: Trial): boolean {
  const atStart = (rows: number[][]): number => sumSimple(rows.map(([first]) => first));
  return atStart(warmUp.earlier ?? []) <= atStart(earlierArrivals) - sumSimple(builtUp);
}

function findingFromDrift(trial: Trial, earlier: number[][], scaler: LoadScaler): Partial<Finding> {
  const { load, warmUp, earlierArrivals = [] } = trial;
  if (!scaler.isBlindToAge && !hasTurnedOver(trial)) return {};
  const latest = arrivalsIn(warmUp);
  const perStep = scaler.packetsPerStep(load);
  const arrivals = latest[0].length > 0 ? { earlier: earlierArrivals, latest, perStep } : undefined;
  const { isClear, isBent, ...drift } = driftOf({ earlier, latest: samplesOf(warmUp) }, warmUp.length, arrivals);
  const errors = drift.value / drift.standardError;
  // The empty system can only add to a drift, so a fall counts even if a replication came near it.
  const hasDrained = mean(samplesOf(warmUp).flat()) < DRAINED * (trial.peak ?? 0) && errors < DECISIVE / 2;
  const verdict = errors < -DECISIVE || hasDrained ? true : errors > DECISIVE && isClear ? false : undefined;
  const stable = trial.kind === "settle" ? undefined : verdict;
  return {
    stable,
    drift: isClear || errors > 4 * DECISIVE ? drift : undefined,
    ...(warmUp.profile?.isUsers && (stable === undefined ? { isBent: isBent && isClear } : { isProvisional: true })),
  };
}

/** Whether fewer than one in a thousand of the packets that came in the last doubling were matched by one that left. */
const isJammed = ({ replications }: WarmUp): boolean =>
  replications.every(({ samples, arrivals = [] }) => {
    const [gained, came] = [samples, arrivals].map((row) => row[row.length - 1] - row[0]);
    return gained >= 0.999 * came;
  });

/** What the trial shows at the end of a doubling, if it need go no further. */
function judge(trial: Trial, scaler: LoadScaler): Partial<Finding> | Stuck | undefined {
  const { warmUp } = trial;
  const { earlier, length, profile, replications } = warmUp;
  const buildUp = buildUpOf(trial, scaler);
  const hasOverflowed = replications.some(({ overflowed }) => overflowed);
  const backlog = mean(samplesOf(warmUp).flat());
  // On its way to a high level, a backlog at first looks as if it ran away.
  const mayLevelOff = trial.kind === "settle" && length < trial.length && backlog < MOST_BUILT_UP && !isJammed(warmUp);
  const isDue = length >= BUILD_UP * buildUp && !mayLevelOff;
  const runaway = hasOverflowed || isDue ? runawayOutcome(warmUp) : undefined;
  if (runaway && runaway.stable === undefined) return { stuck: runaway.reason };
  if (hasOverflowed) return runaway && { stable: false };
  const isWatched = earlier && length >= Math.max(4 * buildUp, leastLengthOf(warmUp));
  if (isWatched && hasSettled({ earlier, latest: samplesOf(warmUp) })) return { stable: true };
  const isOver = isWatched && length >= Math.max(trial.length, TIME_SCALES * (profile?.timeScale ?? 1));
  const found = isOver ? findingFromDrift(trial, earlier, scaler) : undefined;
  const ended = runaway ? { ...found, stable: false, isProvisional: false } : found;
  return ended && { ...ended, backlog, isJammed: ended.stable === false && isJammed(warmUp) };
}

/** One slice of a trial. `ensembleAt` gives the ensemble that runs at a load. */
export async function continueTrial(
  trial: Trial,
  { seed, precision }: Request,
  scaler: LoadScaler,
  ensembleAt: (load: number) => Ensemble,
  slice: TimeSlice,
): Promise<Trial | Finding | Stuck> {
  const isBuildingUp = trial.warmUp.profile !== undefined && trial.warmUp.length <= buildUpOf(trial, scaler);
  const load = isBuildingUp ? Math.min(scaler.highest, 2 * trial.load) : trial.load;
  // A station that empties by chance eases the load on the others, and would move the bracket by about 1 / surge.
  const surge = scaler.startsFull ? MOST_BUILT_UP : Math.max(SURGE_PER_STATION, 2 / precision);
  const experiment = {
    scenario: scaler.at(load),
    seed,
    surge,
    unit: "step" as const,
    tallySpecs: [],
    countsArrivals: true,
  };
  const warmUp = await advanceDoubling(trial.warmUp, experiment, ensembleAt(load), slice);
  const advanced = { ...trial, warmUp };
  const [steps, stepCost] = [warmUp.length, stepCostOf(warmUp)];
  const ended = { load: trial.load, kind: trial.kind, length: Math.max(trial.length, steps), steps, stepCost };
  if (warmUp.profile?.neverStable) return { ...ended, stable: false };
  if (!hasDoubled(warmUp)) return advanced;
  const found = judge(advanced, scaler);
  if (found) return "stuck" in found ? found : { ...ended, ...found };
  const earlierArrivals = arrivalsIn(warmUp);
  const isOpening = isBuildingUp || warmUp.length <= SURGE_SLOTS;
  return {
    ...advanced,
    warmUp: nextDoubling(warmUp),
    earlierArrivals,
    ...(isOpening && { builtUp: lastOf(earlierArrivals) }),
    ...(isBuildingUp && { peak: mean(lastOf(samplesOf(warmUp))) }),
  };
}

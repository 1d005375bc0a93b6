import { mean } from "simple-statistics";
import { formatNumber } from "../../scenario/errors.js";
import { type Experiment, newReplication, type Replication } from "../../sim/replication.js";
import { MAX_BACKLOG, type Profile } from "../../sim/simulator.js";
import { type Ensemble, positionOf, type TimeSlice } from "../ensemble.js";
import { type Readings, stillMoves } from "../statistics/drift.js";
import type { Demands } from "../statistics/measures.js";
import { hasSettled, samplePoints, steadyGrowth } from "../statistics/settling.js";

export type WarmUpOutcome = { stable: true } | { stable: false | undefined; reason: string };

/** Replications that double their length until they have settled, or their backlog plainly grows. */
export interface WarmUp {
  replications: Replication[];
  /** The length that the current doubling ends at. Once settled, the length of the warm-up. */
  length: number;
  profile?: Profile;
  /** From the doubling before: each replication's backlog, and each tally's readings. */
  earlier?: number[][];
  earlierReadings?: Readings[];
  /** The random numbers that a step drew, as last seen. */
  drawsPerStep?: number;
  /** The quantity that held up the last doubling, if the backlog did not. */
  moving?: string;
  /** It checks another run, and follows a growing backlog four times as far. */
  patient?: boolean;
  outcome?: WarmUpOutcome;
}

const FIRST_LENGTH = 512;
const PATIENT_BACKLOG = 10_000;
/** Lengths at which a verdict may be given, in multiples of the scenario's longest time scale. */
const TIME_SCALES = { toSettle: 4, toGrow: 16 };
const WORK_TO_SEE_STARVATION = 2 ** 23;
const WATCH = { steps: 2 ** 17, work: 2 ** 19 };

export const newWarmUp = (replications: number, { outnumber }: Demands): WarmUp => ({
  patient: outnumber !== undefined,
  replications: Array.from({ length: replications }, (_, number) => newReplication(number)),
  length: FIRST_LENGTH,
});

/** What it means that some replications have outgrown their limit, if it is clear yet. */
export function overflowOutcome({ replications, profile }: WarmUp): WarmUpOutcome | undefined {
  const overflowed = replications.filter((replication) => replication.overflowed).length;
  if (overflowed === 0) return undefined;
  const reason = `the backlog exceeded ${profile?.mostBacklog ?? MAX_BACKLOG} in ${overflowed} of ${replications.length} replications`;
  // One long burst could have done it, in a scenario that is stable over many.
  if (TIME_SCALES.toSettle * (profile?.timeScale ?? 1) > Math.max(positionOf(replications), 2 ** 16))
    return { stable: undefined, reason };
  if (profile?.isSaturated || profile?.alwaysStable)
    return { stable: undefined, reason: "the protocol's state exceeded the memory limit" };
  return { stable: 2 * overflowed >= replications.length ? false : undefined, reason };
}

/** A user's protocol may toss a coin for every packet of its backlog, which its profile cannot know. */
export const stepCostOf = ({ profile, drawsPerStep = 0 }: Pick<WarmUp, "profile" | "drawsPerStep">): number =>
  Math.max(profile?.stepCost ?? 0, drawsPerStep / 3);

const drawsIn = ({ replications }: WarmUp): number =>
  mean(replications.map(({ draws = 0, samples }) => draws / (samples.length || 1)));

/**
 * The least that a replication is watched. A user's protocol may be calm for the first part of a long frame, and nothing in
 * its scenario tells of that.
 */
export const watchOf = (warmUp: WarmUp): number =>
  warmUp.profile?.isUsers ? Math.min(WATCH.steps, WATCH.work / stepCostOf(warmUp)) : 0;

/** The length that the warm-up is sure to come to. One that opens with a surge is all of its run, and so lasts the whole watch. */
export function leastLengthOf(warmUp: WarmUp): number {
  const { length, profile, outcome } = warmUp;
  if (outcome) return length;
  return Math.max(length, TIME_SCALES.toSettle * (profile?.timeScale ?? 1), profile?.surge ? watchOf(warmUp) : 0);
}

/** What its samples are of. */
export const sampledIn = ({ profile }: WarmUp): string =>
  profile?.isSaturated ? "the total waiting time" : "the backlog";

export const samplesOf = ({ replications }: WarmUp): number[][] => replications.map(({ samples }) => samples);

/** By the place of the tally. */
export const readingsOf = ({ replications }: WarmUp): Readings[] =>
  replications[0].totals.map((_, place) => replications.map(({ readings = [] }) => readings.map((all) => all[place])));

/** Whether the doubling in hand has come to its end. */
export const hasDoubled = ({ replications, length }: WarmUp): boolean =>
  positionOf(replications) >= length || replications.every(({ overflowed }) => overflowed);

/** One slice of the doubling in hand. The first only finds the profile. */
export async function advanceDoubling(
  warmUp: WarmUp,
  experiment: Experiment,
  ensemble: Ensemble,
  slice: TimeSlice,
): Promise<WarmUp> {
  const { length, profile, replications } = warmUp;
  if (!profile) {
    const found = await ensemble.profile(experiment, slice);
    return { ...warmUp, profile: found, length: length / (found.pace ?? 1) };
  }
  const stretch = { until: length, sampleAt: samplePoints(length) };
  return { ...warmUp, replications: await ensemble.advance(experiment, replications, stretch, slice) };
}

export const withoutObservations = (replication: Replication): Replication => ({
  ...replication,
  samples: [],
  arrivals: undefined,
  readings: [],
  totals: [],
  ledger: undefined,
  draws: 0,
});

export const nextDoubling = (warmUp: WarmUp): WarmUp => ({
  ...warmUp,
  replications: warmUp.replications.map(withoutObservations),
  length: 2 * warmUp.length,
  drawsPerStep: drawsIn(warmUp),
  earlier: samplesOf(warmUp),
  earlierReadings: readingsOf(warmUp),
});

/** At the end of a doubling: whether most replications have overflowed, or the backlog plainly grows without end. */
export function runawayOutcome(warmUp: WarmUp): WarmUpOutcome | undefined {
  const { replications, length, earlier, profile, patient } = warmUp;
  const overflowed = replications.filter((replication) => replication.overflowed).length;
  if (overflowed > 0) return 2 * overflowed >= replications.length ? overflowOutcome(warmUp) : undefined;
  // A protocol that has delivered nothing yet may be waiting for the end of a long frame.
  const waits = !profile?.surge && replications.every(({ awaitsFirstDeparture }) => awaitsFirstDeparture);
  if (!earlier || waits || length < TIME_SCALES.toGrow * (profile?.timeScale ?? 1)) return undefined;
  const growth = steadyGrowth(
    { earlier, latest: samplesOf(warmUp) },
    length,
    Math.max(profile?.surge?.packets ?? 0, patient ? PATIENT_BACKLOG : 0),
  );
  if (growth === undefined) return undefined;
  if (!profile?.isSaturated) {
    const reason = `the backlog keeps growing, by about ${formatNumber(growth, 2)} per step`;
    return profile?.alwaysStable ? undefined : { stable: false, reason };
  }
  // The samples are then waiting times, which grow like this for as long as a packet's usual delay.
  if (length * stepCostOf(warmUp) < WORK_TO_SEE_STARVATION) return undefined;
  return { stable: undefined, reason: `some stations had hardly been served after ${length} steps, and may never be` };
}

/** One slice of the warm-up. It watches the backlog and the mean of each tally, and keeps nothing of them once it is over. */
export async function continueWarmUp(
  warmUp: WarmUp,
  experiment: Experiment,
  ensemble: Ensemble,
  slice: TimeSlice,
  precision: number,
): Promise<WarmUp> {
  const advanced = await advanceDoubling(warmUp, experiment, ensemble, slice);
  const { replications, length, profile, earlier, earlierReadings = [] } = advanced;
  if (profile?.neverStable)
    return { replications: [], length, profile, outcome: { stable: false, reason: profile.neverStable } };
  if (!hasDoubled(advanced)) return advanced;
  const mayHaveSettled = length >= leastLengthOf(advanced) && !replications.some(({ overflowed }) => overflowed);
  if (!(earlier && mayHaveSettled && hasSettled({ earlier, latest: samplesOf(advanced) }))) {
    const outcome = runawayOutcome(advanced);
    return outcome ? { replications: [], length, profile, outcome } : { ...nextDoubling(advanced), moving: undefined };
  }
  const place = readingsOf(advanced).findIndex((latest, i) =>
    stillMoves(earlierReadings[i], latest, length, precision),
  );
  if (place >= 0) return { ...nextDoubling(advanced), moving: experiment.tallySpecs[place].quantity };
  return {
    replications: replications.map(withoutObservations),
    length,
    profile,
    drawsPerStep: drawsIn(advanced),
    outcome: { stable: true },
  };
}

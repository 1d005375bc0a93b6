import { formatNumber } from "../../scenario/errors.js";
import { type Experiment, newReplication, type Replication } from "../../sim/replication.js";
import { MAX_BACKLOG } from "../../sim/simulator.js";
import { type Ensemble, positionOf, type TimeSlice } from "../ensemble.js";
import { hasSettled, samplePoints, steadyGrowth } from "../statistics/settling.js";

export type WarmUpOutcome = { stable: true } | { stable: false | undefined; reason: string };

/** Replications that run from empty, doubling their length until their backlog has settled or plainly grows. */
export interface WarmUp {
  replications: Replication[];
  /** The length that the current doubling ends at. Once settled, the length of the warm-up. */
  length: number;
  earlier?: number[][];
  outcome?: WarmUpOutcome;
}

const FIRST_LENGTH = 512;
/** Lengths at which a verdict may be given, in multiples of the scenario's longest time scale. */
const SWITCHES_TO_SETTLE = 4;
const SWITCHES_TO_GROW = 16;

export const newWarmUp = (replications: number): WarmUp => ({
  replications: Array.from({ length: replications }, (_, number) => newReplication(number)),
  length: FIRST_LENGTH,
});

/** What it means that some replications have outgrown their limit, if it is clear yet. */
export function overflowOutcome(replications: readonly Replication[], timeScale: number): WarmUpOutcome | undefined {
  const overflowed = replications.filter((replication) => replication.overflowed).length;
  if (overflowed === 0) return undefined;
  const reason = `the backlog passed ${MAX_BACKLOG} in ${overflowed} of ${replications.length} replications`;
  // One long burst could have done it, in a scenario that is stable over many.
  if (SWITCHES_TO_SETTLE * timeScale > Math.max(positionOf(replications), 2 ** 16))
    return { stable: undefined, reason };
  return { stable: 2 * overflowed >= replications.length ? false : undefined, reason };
}

function judge({ replications, length, earlier }: WarmUp, timeScale: number): WarmUpOutcome | undefined {
  const overflow = overflowOutcome(replications, timeScale);
  if (overflow)
    return 2 * replications.filter(({ overflowed }) => overflowed).length >= replications.length ? overflow : undefined;
  if (!earlier || length < SWITCHES_TO_SETTLE * timeScale) return undefined;
  const samples = { earlier, latest: replications.map(({ samples }) => samples) };
  if (hasSettled(samples)) return { stable: true };
  const growth = length >= SWITCHES_TO_GROW * timeScale ? steadyGrowth(samples, length) : undefined;
  return growth === undefined
    ? undefined
    : { stable: false, reason: `the backlog keeps growing, by about ${formatNumber(growth, 2)} a step` };
}

/** One slice of the warm-up. It keeps no tallies. */
export async function continueWarmUp(
  warmUp: WarmUp,
  experiment: Experiment,
  ensemble: Ensemble,
  slice: TimeSlice,
): Promise<WarmUp> {
  const { length } = warmUp;
  const stretch = { until: length, sampleAt: samplePoints(length) };
  const replications = await ensemble.advance({ ...experiment, tallySpecs: [] }, warmUp.replications, stretch, slice);
  const advanced = { ...warmUp, replications };
  if (positionOf(replications) < length && !replications.every(({ overflowed }) => overflowed)) return advanced;
  const outcome = judge(advanced, ensemble.timeScale);
  const cleared = replications.map((replication) => ({ ...replication, samples: [] }));
  if (outcome) return { replications: outcome.stable ? cleared : [], length, outcome };
  return { replications: cleared, length: 2 * length, earlier: replications.map(({ samples }) => samples) };
}

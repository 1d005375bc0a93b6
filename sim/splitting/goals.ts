// Where the tails and quantiles that are asked for lie, as far as a round of the pilot has seen.
import { edgesOfBin, type Totals } from "../tally.js";

/** A tail beyond a value, or the quantile that has a given tail. */
export type Goal = { key: string } & ({ beyond: number } | { tail: number });

/** A value, and the probability of a larger one. */
export interface Threshold {
  value: number;
  tail: number;
}

export const PILOT_BIN_BITS = 8;
/** A quantile counts as found once the pilot has seen values that are this much rarer. */
const BEYOND_A_QUANTILE = 10;

/** The tail just below each bin that holds anything, in descending order of value. */
export function tailCurve(
  { wholes = new Float64Array(0), bins = new Map() }: Totals,
  observations: number,
): Threshold[] {
  const masses = [
    ...[...wholes].map((mass, whole) => ({ value: whole * (1 - 1e-9) - 1e-300, mass })),
    ...[...bins].map(([bin, mass]) => ({ value: edgesOfBin(bin, PILOT_BIN_BITS)[0] * (1 - 1e-9), mass })),
  ];
  let above = 0;
  return masses
    .filter(({ mass }) => mass > 0)
    .sort((a, b) => b.value - a.value)
    .map(({ value, mass }) => {
      above += mass;
      return { value, tail: above / observations };
    });
}

/** Undefined if the curve does not go so far. */
export function locate(goal: Goal, curve: readonly Threshold[]): Threshold | undefined {
  if ("tail" in goal)
    return curve[0]?.tail < goal.tail / BEYOND_A_QUANTILE ? curve.find(({ tail }) => tail > goal.tail) : undefined;
  const last = curve.findLast(({ value }) => value > goal.beyond);
  return last && { value: goal.beyond, tail: last.tail };
}

/** At most so many of the thresholds, in ascending order. The first and the last are among them. */
export function spreadOut(thresholds: readonly Threshold[], most: number): Threshold[] {
  const sorted = [...new Map(thresholds.map((one) => [one.value, one])).values()].sort((a, b) => a.value - b.value);
  if (sorted.length <= most) return sorted;
  return Array.from({ length: most }, (_, i) => sorted[Math.round((i * (sorted.length - 1)) / (most - 1))]);
}

// Works out from a scenario how often a run meets each of its rare features, and how much each could weigh.
import type { Rows } from "../scenario/fields.js";
import { closedPhase, total } from "./arrivals/phases.js";

/** A phase, a batch or a service that a run may not have met, however narrow its intervals are. */
export interface RareFeature {
  /** For notes, such as "phase 4 of the arrivals". */
  name: string;
  /** Separate visits per step. */
  rate: number;
  /** It comes only from the way that a path starts, and `rate` is its probability in a path. */
  opening?: true;
  /** The part of all observations that it affects. */
  share: number;
  /** How many times their usual value those observations may be. */
  size: number;
  /** The steps that a visit lasts, by which it can put off the n-th success or mark. */
  duration?: number;
  /** For a jam: what it adds to a time, while `size` is what it adds to a count. It hardly moves a probability. */
  addedTime?: number;
  /** The phase of the arrivals or of the chain that it is, or the size of the batch. */
  phase?: number;
  batch?: number;
}

/** A feature that is this common is met in any run, and one that weighs this little moves no digit. */
export const isWorthWatching = ({ rate, share, size, duration = 0 }: RareFeature): boolean =>
  rate > 0 && rate < 0.1 && share * Math.max(size * size, duration) > 1e-12;

/**
 * Entry (i, j) is the mean time spent in j, from i until the chain exits: (I − Q)⁻¹, or (−Q)⁻¹ for rates. The diagonal of
 * `moves` is not read. Gauss–Jordan elimination, with each pivot taken as the sum of the ways out so that nothing is
 * subtracted (GTH elimination). Undefined if some state has no way to the exit.
 */
export function timeBeforeExit(moves: Rows, exits: readonly number[]): Float64Array[] | undefined {
  const n = moves.length;
  // Each row holds the moves, the exit and the solution side by side.
  const rows = moves.map((row, i) => {
    const wide = new Float64Array(2 * n + 1);
    wide.set(row);
    [wide[n], wide[n + 1 + i]] = [exits[i], 1];
    return wide;
  });
  for (const [k, pivotRow] of rows.entries()) {
    const pivot = pivotRow.subarray(k + 1, n + 1).reduce((sum, value) => sum + value, 0);
    if (!(pivot > 0)) return undefined;
    for (let j = k + 1; j <= n + 1 + k; j++) pivotRow[j] /= pivot;
    for (const row of rows) {
      const factor = row === pivotRow ? 0 : row[k];
      if (factor > 0) for (let j = k + 1; j <= n + 1 + k; j++) row[j] += factor * pivotRow[j];
    }
  }
  return rows.map((row) => row.subarray(n + 1));
}

const weighted = (weights: ArrayLike<number>, value: (index: number) => number): number =>
  total(Array.from(weights, (weight, index) => weight * value(index)));

/** A chain of phases, each of which brings work at its own rate. */
export interface PhaseProcess {
  transitions: Rows;
  /** A recurrent phase, and best the commonest. */
  home: number;
  /** What a step in each phase brings, and how much of that may pile up. */
  work(phase: number): number;
  excess(phase: number): number;
  describe(phase: number): Pick<RareFeature, "name" | "phase">;
  initial?: readonly number[];
}

/** From each phase, the mean time spent in each until the chain is next at home. */
export function timeUntilHome(transitions: Rows, home: number): Float64Array[] | undefined {
  return timeBeforeExit(
    transitions.map((row) => row.with(home, 0)),
    transitions.map((row) => row[home]),
  );
}

export function commonestPhase(transitions: Rows): number {
  const recurrent = closedPhase(transitions, Number.MIN_VALUE);
  const shares = [...(timeUntilHome(transitions, recurrent)?.[recurrent] ?? [1])];
  return shares.indexOf(Math.max(...shares));
}

/**
 * Visits to a phase count as one until the chain has been home, so a group of phases that pass the chain among themselves is
 * as rare as the way into it. A visit weighs all that the chain brings until then.
 */
export function phaseFeatures({ transitions, home, work, excess, describe, initial }: PhaseProcess): RareFeature[] {
  const time = timeUntilHome(transitions, home);
  if (!time) return [];
  const cycle = weighted(time[home], () => 1);
  const load = weighted(time[home], work) / cycle;
  return time.flatMap((row, phase): RareFeature[] => {
    const extent = weighted(row, (other) => Math.max(work(other), load));
    const common = { ...describe(phase), size: Math.max(1, weighted(row, excess)), duration: weighted(row, () => 1) };
    const rate = time[home][phase] / cycle / row[phase];
    const opening = initial ? weighted(initial, (start) => time[start][phase]) / row[phase] : 0;
    return [
      { ...common, rate, share: Math.min(1, (rate * extent) / load) },
      { ...common, rate: opening, share: opening, opening: true },
    ];
  });
}

/** One way that a service can go: its probability, and the mean time that the service then has left. */
export interface Branch {
  name: string;
  chance: number;
  time: number;
}

/** The phases of a phase-type distribution, as branches. */
export function phaseBranches(initial: readonly number[], moves: Rows, exits: readonly number[]): Branch[] {
  const time = timeBeforeExit(moves, exits) ?? [];
  return time.map((row, phase) => ({
    name: `phase ${phase} of the service`,
    chance: weighted(initial, (start) => time[start][phase]) / row[phase],
    time: weighted(row, () => 1),
  }));
}

/** A service of many times the mean holds up about as many customers, each for about as long. */
export function serviceFeatures(branches: readonly Branch[], mean: number, customersPerStep: number): RareFeature[] {
  return branches.map(({ name, chance, time }) => {
    const size = Math.max(1, time / mean);
    return { name, rate: chance * customersPerStep, share: Math.min(1, chance * size), size };
  });
}

/** The logarithm of the probability that a Poisson count with this mean equals `count`. */
export function logPoissonProbability(mean: number, count: number): number {
  let logarithm = -mean;
  for (let k = 1; k <= count; k++) logarithm += Math.log(mean / k);
  return logarithm;
}

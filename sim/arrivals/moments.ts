// What a slot in each phase is expected to bring, for the control variates.
import type { Rows } from "../../scenario/fields.js";
import { commonestPhase, timeUntilHome } from "../features.js";
import { total } from "./phases.js";

export interface PhaseMoments {
  /** The mean numbers of packets and of ordered pairs of packets. */
  mean: number;
  pairs: number;
  /** How many more packets are to come from this phase than from some fixed one. Any number would be valid, but would help less. */
  surplus: number;
  /** The mean change of the surplus in a slot. This must be exact. */
  drift: number;
}

type Batches = Pick<PhaseMoments, "mean" | "pairs">;

/** The elimination takes the cube of the number of phases. */
const MOST_PHASES_TO_SOLVE = 256;

export const poissonMoments = (mean: number): Batches => ({ mean, pairs: mean * mean });

export const binomialMoments = (trials: number, chance: number): Batches => ({
  mean: trials * chance,
  pairs: trials * (trials - 1) * chance * chance,
});

export const momentsOf = (chances: readonly number[]): Batches => ({
  mean: total(chances.map((chance, size) => size * chance)),
  pairs: total(chances.map((chance, size) => size * (size - 1) * chance)),
});

/** All fields in one order, so that V8 sees one shape. */
export const inPhase = ({ mean, pairs }: Batches, surplus = 0, drift = 0): PhaseMoments => ({
  mean,
  pairs,
  surplus,
  drift,
});

/** From each phase, what a chain gains beyond its mean rate until it is next in its commonest phase. */
export function surplusesOf(transitions: Rows, gains: readonly number[]): readonly number[] {
  if (transitions.length > MOST_PHASES_TO_SOLVE) return gains;
  const home = commonestPhase(transitions);
  const time = timeUntilHome(transitions, home);
  if (!time) return gains;
  const gained = (row: Float64Array): number => total(gains.map((gain, phase) => gain * row[phase]));
  const steps = (row: Float64Array): number => total([...row]);
  const rate = gained(time[home]) / steps(time[home]);
  return time.map((row, phase) => (phase === home ? 0 : gained(row) - rate * steps(row)));
}

export function chainMoments(transitions: Rows, batches: readonly Batches[]): PhaseMoments[] {
  const surpluses = surplusesOf(
    transitions,
    batches.map(({ mean }) => mean),
  );
  return transitions.map((row, from) =>
    inPhase(batches[from], surpluses[from], total(row.map((chance, to) => chance * (surpluses[to] - surpluses[from])))),
  );
}

import type { ArrivalProcess } from "../../../chains/arrivals.js";
import type { Matrix } from "../../../linalg/index.js";

/** One entry of the arrival matrices: a slot that adds `size` packets and moves the phase. */
export interface Move {
  size: number;
  from: number;
  to: number;
  weight: number;
}

/** The entries of D(u) = Σ Dₖuᵏ that count. */
export function movesOf(process: ArrivalProcess): Move[] {
  const { phases, load } = process;
  const negligible = 1e-20 * Math.min(load, 1) ** 2;
  const moves: Move[] = [];
  const largest = process.likelyBatch(negligible);
  for (let size = 0; size <= largest; size++) {
    process.batch(size).re.forEach((weight, at) => {
      if (weight > negligible) moves.push({ size, from: Math.floor(at / phases), to: at % phases, weight });
    });
  }
  return moves;
}

/** The moves of the phase, each with the Poisson rate of the phase that it leaves as its size. */
export const poissonMovesOf = (rates: readonly number[], transitions: Matrix): Move[] =>
  rates
    .flatMap((size, from) => rates.map((_, to) => ({ size, from, to, weight: transitions.get(from, to) })))
    .filter(({ weight }) => weight > 0);

/** D′(u): the slot of one chosen packet, which is not counted. */
export const withChosenPacket = (moves: readonly Move[]): Move[] =>
  moves.flatMap((move) => (move.size > 0 ? [{ ...move, size: move.size - 1, weight: move.weight * move.size }] : []));

/** Arrivals as a chain of phases sees them. */
export interface Traffic {
  phases: number;
  load: number;
  moves: readonly Move[];
  /** No transient phase comes first, which might leave packets behind. */
  startsEmpty: boolean;
}

/** Leaves out the transient phases. They have no weight in steady state, however long or heavy their bursts are. */
export function recurrentTraffic({ stationary, initial, load }: ArrivalProcess, moves: readonly Move[]): Traffic {
  let phases = 0;
  const places = Array.from(stationary, (weight) => (weight > 0 ? phases++ : -1));
  return {
    phases,
    load,
    moves: moves
      .map((move) => ({ ...move, from: places[move.from], to: places[move.to] }))
      .filter(({ from, to }) => from >= 0 && to >= 0),
    startsEmpty: initial.every((chance, phase) => chance === 0 || places[phase] >= 0),
  };
}

/** The number of entries of D(u) that are not 0. */
export const pairsOf = ({ phases, moves }: Traffic): number =>
  new Set(moves.map(({ from, to }) => from * phases + to)).size;

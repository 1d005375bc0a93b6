import type { ArrivalProcess } from "../../../chains/arrivals.js";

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

/** D′(u): the slot of one chosen packet, which is not counted. */
export const withChosenPacket = (moves: readonly Move[]): Move[] =>
  moves.flatMap((move) => (move.size > 0 ? [{ ...move, size: move.size - 1, weight: move.weight * move.size }] : []));

export const reversed = (moves: readonly Move[]): Move[] =>
  moves.map((move) => ({ ...move, from: move.to, to: move.from }));

const NEGLIGIBLE_SHARE = 1e-24;

/** Weights by a count of packets and a phase, at `count * phases + phase`. A count above the cap is taken as the cap. */
export class Counts {
  readonly weights: Float64Array;
  /** Only the counts from `low` to `high` have weight. */
  private low = 0;
  private high = 0;

  constructor(
    readonly cap: number,
    readonly phases: number,
  ) {
    this.weights = new Float64Array((cap + 1) * phases);
  }

  /** Adds weights for each phase at the count 0. */
  seed(byPhase: ArrayLike<number>): this {
    for (let phase = 0; phase < this.phases; phase++) this.weights[phase] += byPhase[phase];
    this.low = 0;
    return this;
  }

  add(other: Counts, scale: number): this {
    const [{ weights, phases }, source] = [this, other.weights];
    for (let at = other.low * phases; at < (other.high + 1) * phases; at++) weights[at] += scale * source[at];
    this.low = Math.min(this.low, other.low);
    this.high = Math.max(this.high, other.high);
    return this;
  }

  /** The weights one slot later. The moves are in order of size. */
  after(moves: readonly Move[]): Counts {
    const { cap, phases, weights, low, high } = this;
    const next = new Counts(cap, phases);
    const target = next.weights;
    for (const { size, from, to, weight } of moves) {
      const shift = size * phases + to - from;
      const fitting = Math.min(high, cap - size) * phases + from;
      let at = low * phases + from;
      for (; at <= fitting; at += phases) target[at + shift] += weight * weights[at];
      for (; at < (high + 1) * phases; at += phases) target[cap * phases + to] += weight * weights[at];
    }
    next.trim(low, Math.min(cap, high + moves[moves.length - 1].size));
    return next;
  }

  /** The weights of one phase, by count. */
  inPhase(phase: number): Float64Array {
    const byCount = new Float64Array(this.high + 1);
    for (let count = this.low; count <= this.high; count++) byCount[count] = this.weights[count * this.phases + phase];
    return byCount;
  }

  /** The weights of all phases together, by count. */
  byCount(): Float64Array {
    const sums = new Float64Array(this.cap + 1);
    for (let at = 0; at < this.weights.length; at++) sums[Math.floor(at / this.phases)] += this.weights[at];
    return sums;
  }

  private trim(low: number, high: number): void {
    const { weights, phases } = this;
    let [first, last] = [low * phases, (high + 1) * phases - 1];
    let largest = 0;
    for (let at = first; at <= last; at++) largest = Math.max(largest, Math.abs(weights[at]));
    const negligible = NEGLIGIBLE_SHARE * largest;
    while (first < last && Math.abs(weights[first]) <= negligible) weights[first++] = 0;
    // However rare a pair is, it may be all that collides.
    while (last > Math.max(first, 3 * phases - 1) && Math.abs(weights[last]) <= negligible) weights[last--] = 0;
    this.low = Math.floor(first / phases);
    this.high = Math.floor(last / phases);
  }
}

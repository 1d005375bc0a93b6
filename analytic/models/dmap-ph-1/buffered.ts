import type { LevelVectors } from "../../chains/jumps/vectors.js";
import { dot, kronecker, Matrix, multiply, rescale, rowSums, total } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { Line } from "./service-times.js";
import type { Slot } from "./slot.js";

/** What is read off the steady state of the count chain, where a buffer is its top level. */
export class BufferedSteadyState {
  /** At the start of a slot, and as the slot's batch finds them, in the layout of `Slot`. */
  private readonly states: Float64Array;
  private readonly found: Float64Array;
  /** The most customers present, at the start of a slot and after it, with a probability that a number can hold. */
  private readonly top: number;
  private readonly reach: number;
  private readonly accuracy: Line["accuracy"];
  /** The mean batch of the busiest phase. */
  private readonly peak: number;

  constructor(
    private readonly slot: Slot,
    { top, row, accuracy }: LevelVectors,
  ) {
    const { phases, batches, service, buffer } = slot;
    this.states = new Float64Array((top + 1) * phases);
    this.states.set(kronecker(Matrix.row(row(0)), service.start).re);
    for (let level = 1; level <= top; level++) this.states.set(row(level), level * phases);
    this.found = slot.serve(this.states);
    this.top = top;
    this.reach = Math.min(top + batches.largest, buffer);
    const relativeError = accuracy.relativeError + (8 + batches.largest + phases) * Number.EPSILON;
    this.accuracy = { relativeError, lostMass: accuracy.lostMass };
    this.peak = Math.max(...batches.excess[0]);
  }

  queueLength(): DiscreteDistribution {
    return fromPmf(rowSums(new Matrix(this.top + 1, this.slot.phases, this.states)).re, this.accuracy);
  }

  /** The column `departing[k]` is the probability of a departure beside a batch of k. */
  leftBehind(departing: readonly Matrix[]): DiscreteDistribution {
    const { phases, buffer } = this.slot;
    const busy = new Matrix(this.top, phases, this.states.subarray(phases));
    const pmf = new Float64Array(this.reach + 1);
    for (const [size, column] of departing.entries()) {
      const weights = multiply(busy, column).re;
      for (let left = 0; left < this.top; left++) pmf[Math.min(left + size, buffer)] += weights[left];
    }
    const { rows, accuracy } = this.perEvent(pmf, 1);
    return fromPmf(rows, accuracy);
  }

  /** Those ahead of an admitted customer. */
  line(): Line {
    const { slot } = this;
    const rows = new Float64Array(this.reach * slot.service.moves.rows);
    for (let place = 0; place < slot.batches.largest; place++) slot.addAhead(this.found, place, rows);
    return this.perEvent(rows, this.peak);
  }

  /** Summed from the customers who are turned away, so that a tiny loss keeps its digits. */
  loss(load: number): Exact {
    const { phases, buffer, batches, service } = this.slot;
    let lost = 0;
    for (let level = Math.max(buffer - batches.largest, 0); level <= this.top; level++) {
      const turnedAway = kronecker(Matrix.column(batches.excess[buffer - level]), Matrix.ones(service.moves.rows)).re;
      lost += dot(this.found.subarray(level * phases, (level + 1) * phases), turnedAway);
    }
    const value = Math.min(lost / load, 1);
    const unseen = (this.accuracy.lostMass * this.peak) / load;
    return { value, error: value * this.accuracy.relativeError + unseen + batches.misplaced };
  }

  /** From events per slot to probabilities per event. From no state does a slot bring more than `most` on average. */
  private perEvent(rates: Float64Array, most: number): Line {
    const events = total(rates);
    const relativeError = 2 * this.accuracy.relativeError + Math.sqrt(rates.length) * Number.EPSILON;
    return {
      rows: rescale(rates, 1 / events),
      accuracy: { relativeError, lostMass: (this.accuracy.lostMass * most) / events },
    };
  }
}

import { BlockProduct } from "../../chains/qbd/block-product.js";
import { UNDERFLOW, withRoom } from "../../chains/qbd/walk.js";
import { add, kronecker, Matrix, multiply, rowSums } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { LEAK } from "./service.js";
import type { Line } from "./service-times.js";
import type { Slot } from "./slot.js";

/** What is known so far of one of the next customers. */
interface Pending {
  /** The states at the end of a slot whose last admission is the customer before this one. */
  states: Float64Array;
  /** The line that this customer finds. */
  ahead: Float64Array;
}

const nothing = (): Pending => ({ states: new Float64Array(0), ahead: new Float64Array(0) });

/**
 * Follows a queue with batches or a buffer from one admitted customer to the next. With Pₖ the slots that admit k, and
 * vₐ the states that the slot of the a-th admission ends in if that is its last, the slots until the next admission are
 * yₐ = vₐ (I − P₀)⁻¹, and yₐ Pₖ is added to vₐ₊ₖ. P₀ never goes up, so that takes one sweep down. Nothing is subtracted.
 */
export class AdmissionWalk {
  private readonly pending: Pending[];
  private ahead: Float64Array = new Float64Array(0);
  /** The most customers that have been present with more than a negligible probability. */
  private top = 0;
  private customers = 0;
  private lostMass = 0;
  /** Without an admission: the step down, and the slots spent at one level if it is empty, full or neither. */
  private readonly fall: BlockProduct;
  private readonly stay: Record<"empty" | "busy" | "full", BlockProduct>;
  /** For batches of 1, 2, …: those of just this size, and those that fill this many places. */
  private readonly joins: { exactly: BlockProduct; filling: BlockProduct }[];

  /** `initial` is the first slot's phase of arrivals, and `cutoff` the mass that each customer may drop at the top. */
  constructor(
    private readonly slot: Slot,
    initial: Float64Array,
    private readonly cutoff: number,
  ) {
    const { matrices, atLeast } = slot.batches;
    const { start, moves, ends } = slot.service;
    const [none, any, some] = [matrices[0], atLeast[0], rowSums(atLeast[1])];
    const leaving = add(ends, Matrix.column(ends.re.map(() => LEAK)));
    const busyLeak = add(kronecker(some, Matrix.ones(moves.rows)), kronecker(rowSums(none), leaving));
    this.fall = new BlockProduct(kronecker(none, multiply(ends, start)));
    this.stay = {
      empty: slot.besideService(visits(none, some)),
      busy: new BlockProduct(visits(kronecker(none, moves), busyLeak)),
      full: new BlockProduct(visits(kronecker(any, moves), kronecker(rowSums(any), leaving))),
    };
    this.joins = matrices
      .slice(1)
      .map((batch, place) => ({ exactly: slot.besideService(batch), filling: slot.besideService(atLeast[place + 1]) }));
    this.pending = matrices.map(nothing);
    this.pending[0].states = kronecker(Matrix.row(initial), start).re;
  }

  /** Goes on to the next customer, and gives the work that this took. */
  advance(): number {
    const { slot, pending, joins } = this;
    const { phases, buffer } = slot;
    const found = slot.serve(this.slotsUntilAdmission(pending[0].states));
    const levels = found.length / phases;
    let work = slot.work + this.fall.rowWork + this.stay.busy.rowWork + 8 * phases;
    for (const [place, { exactly, filling }] of joins.entries()) {
      const [size, customer, next] = [place + 1, pending[place], pending[place + 1]];
      const reach = Math.min(levels + size, buffer + 1);
      customer.ahead = withRoom(customer.ahead, (reach - 1) * slot.service.moves.rows);
      slot.addAhead(found, place, customer.ahead);
      next.states = withRoom(next.states, reach * phases);
      exactly.addRows(found, 0, next.states, size * phases, Math.min(levels, buffer - size));
      if (buffer - size < levels) filling.addRow(found, (buffer - size) * phases, next.states, buffer * phases);
      work += exactly.work;
    }
    // The arrays of the customer just done are used again, for the farthest one.
    const done = pending.shift() as Pending;
    pending.push({ states: done.states.fill(0), ahead: this.ahead.fill(0) });
    this.ahead = done.ahead;
    this.top = Math.max(this.top, Math.min(levels - 1 + joins.length, buffer));
    this.customers++;
    return 1000 + 100 * joins.length + levels * work;
  }

  /** The line that the latest customer found. It holds until the next `advance`. */
  line(): Line {
    const { phases, service } = this.slot;
    const relativeError = 4 * Number.EPSILON * (this.customers * (4 + Math.sqrt(phases)) + this.top + phases);
    const rows = this.ahead.subarray(0, this.top * service.moves.rows);
    return { rows, accuracy: { relativeError, lostMass: this.lostMass } };
  }

  /** The mean number of slots that start in each state, up to the next that admits someone. It spends its argument. */
  private slotsUntilAdmission(states: Float64Array): Float64Array {
    const { phases, buffer } = this.slot;
    let top = Math.max(Math.min(this.top, states.length / phases - 1), 0);
    for (; top > 0; top--) {
      let mass = 0;
      for (let at = top * phases; at < (top + 1) * phases; at++) mass += states[at];
      if (mass > this.cutoff) break;
      this.lostMass += mass;
    }
    const slots = new Float64Array((top + 1) * phases);
    for (let level = top, row = top * phases; level >= 0; level--, row -= phases) {
      if (level < top) this.fall.addRow(slots, row + phases, states, row);
      for (let at = row; at < row + phases; at++) if (states[at] < UNDERFLOW) states[at] = 0;
      this.stay[level === 0 ? "empty" : level === buffer ? "full" : "busy"].addRow(states, row, slots, row);
    }
    return slots;
  }
}

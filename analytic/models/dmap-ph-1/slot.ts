import { BlockProduct } from "../../chains/qbd/block-product.js";
import { kronecker, Matrix, multiply, rowSums } from "../../linalg/index.js";
import type { Batches } from "./batches.js";
import type { DiscretePhaseType } from "./service.js";

/**
 * The two halves of a slot, for weights on all the states of the queue. These are a row for each number of customers,
 * from 0 up, over the phases of arrivals and service. With nobody present, the phase of service is that in which the
 * next customer will start.
 */
export class Slot {
  /** The length of a row. */
  readonly phases: number;
  /** The work of `serve` and of `addAhead` for every place, for each row. */
  readonly work: number;
  private readonly goesOn: BlockProduct;
  private readonly startsNext: BlockProduct;
  /** For each place in a batch, from 0: the probability that someone comes in it, summed over the phases of arrivals. */
  private readonly places: BlockProduct[];

  constructor(
    readonly batches: Batches,
    readonly service: DiscretePhaseType,
    /** Infinity if there is none. */
    readonly buffer: number,
  ) {
    const { start, moves, ends } = service;
    const same = Matrix.identity(batches.matrices[0].rows);
    this.phases = same.rows * moves.rows;
    this.goesOn = new BlockProduct(kronecker(same, moves));
    this.startsNext = new BlockProduct(kronecker(same, multiply(ends, start)));
    this.places = batches.atLeast.slice(1).map((batch) => this.besideService(rowSums(batch)));
    this.work = this.places.reduce((sum, { work }) => sum + work, this.goesOn.work + this.startsNext.work);
  }

  /** A matrix of the arrivals, as one that leaves the phase of service alone. */
  besideService(matrix: Matrix): BlockProduct {
    return new BlockProduct(kronecker(matrix, Matrix.identity(this.service.moves.rows)));
  }

  /** From the states at the start of a slot to those that its batch finds. */
  serve(states: Float64Array): Float64Array {
    const { phases } = this;
    const found = new Float64Array(states.length);
    const busy = states.length / phases - 1;
    found.set(states.subarray(0, phases));
    this.goesOn.addRows(states, phases, found, phases, busy);
    this.startsNext.addRows(states, phases, found, 0, busy);
    return found;
  }

  /** Adds the customers who are admitted from this place in their batch to the rows of a `Line` of those ahead. */
  addAhead(found: Float64Array, place: number, ahead: Float64Array): void {
    const levels = Math.min(found.length / this.phases, this.buffer - place);
    this.places[place].addRows(found, 0, ahead, place * this.service.moves.rows, levels);
  }
}

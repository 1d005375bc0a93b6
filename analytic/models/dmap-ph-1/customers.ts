import type { ArrivalProcess } from "../../chains/arrivals.js";
import { BlockProduct } from "../../chains/qbd/block-product.js";
import { UNDERFLOW, withRoom } from "../../chains/qbd/walk.js";
import { Matrix, multiply, rowSums, rowTimes } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { type DiscretePhaseType, meanOf } from "./service.js";
import { ServiceFilter } from "./service-filter.js";

/**
 * Lindley's recursion on distributions: a customer's sojourn is its wait plus its service, and the next one waits for
 * what is left of that when it arrives. A distribution holds, for each time in turn, a row over the phase of the
 * arrivals just after the customer came. Nothing is subtracted, so tails keep their digits down to the `cutoff`.
 */
export class CustomerWalk {
  private waits: Float64Array;
  private sojourns: Float64Array = new Float64Array(0);
  /** The times that each distribution spans. */
  private waitSpan = 1;
  private sojournSpan = 0;
  private customers = 0;
  private lostMass = 0;
  private readonly phases: number;
  private readonly none: Matrix;
  private readonly one: BlockProduct;
  /** The phase after the next arrival, whenever that comes. */
  private readonly nextArrival: Matrix;
  private readonly filter: ServiceFilter;
  /** The mean slots of a service, each of which rounds once more. */
  private readonly slotsEach: number;

  constructor(
    arrivals: ArrivalProcess,
    service: DiscretePhaseType,
    private readonly cutoff: number,
  ) {
    const one = arrivals.batch(1);
    this.phases = arrivals.phases;
    this.none = arrivals.batch(0);
    this.one = new BlockProduct(one);
    this.nextArrival = multiply(visits(this.none, rowSums(one)), one);
    this.filter = new ServiceFilter(service);
    this.slotsEach = 4 + meanOf(service);
    this.waits = rowTimes(arrivals.initial, this.nextArrival);
  }

  /** Goes on to the next customer, and gives the work that this took. */
  advance(): number {
    if (this.customers > 0) this.waitForArrival();
    this.customers++;
    this.serve();
    return 1000 + this.sojournSpan * this.phases * (this.filter.work + 2 * this.phases + 4);
  }

  distribution(quantity: "waiting" | "sojourn"): DiscreteDistribution {
    const [rows, span] = quantity === "waiting" ? [this.waits, this.waitSpan] : [this.sojourns, this.sojournSpan];
    const pmf = rowSums(new Matrix(span, this.phases, rows.subarray(0, span * this.phases))).re;
    const relativeError = 4 * Number.EPSILON * (this.customers * this.slotsEach + span);
    return fromPmf(pmf, { relativeError, lostMass: this.lostMass });
  }

  private serve(): void {
    const { phases, filter, cutoff, waits, waitSpan } = this;
    let span = 0;
    this.sojourns.fill(0, 0, this.sojournSpan * phases);
    for (let phase = 0; phase < phases; phase++) {
      let time = 0;
      for (; time < waitSpan || filter.inService() > cutoff; time++) {
        const at = time * phases + phase;
        if (this.sojourns.length < at + 2 * phases) this.sojourns = withRoom(this.sojourns, at + 2 * phases);
        this.sojourns[at + phases] = filter.step(time < waitSpan ? waits[at] : 0);
      }
      this.lostMass += filter.clear();
      span = Math.max(span, time + 1);
    }
    this.sojournSpan = span;
  }

  /** From the longest sojourn down: the row for x holds the sojourns that have x slots left with no arrival so far. */
  private waitForArrival(): void {
    const { phases, sojourns } = this;
    const none = this.none.re;
    let span = this.sojournSpan - 1;
    for (let row = (span - 1) * phases; row > 0; row -= phases) {
      for (let j = 0; j < phases; j++) {
        let sum = sojourns[row + j];
        for (let i = 0; i < phases; i++) sum += sojourns[row + phases + i] * none[i * phases + j];
        sojourns[row + j] = sum < UNDERFLOW ? 0 : sum;
      }
    }
    const waits = withRoom(this.waits, span * phases).fill(0, 0, span * phases);
    rowTimes(sojourns.subarray(phases, 2 * phases), this.nextArrival, waits);
    this.one.addRows(sojourns, 2 * phases, waits, phases, span - 1);
    for (let dropped = 0; span > 1; span--) {
      let mass = 0;
      for (let at = (span - 1) * phases; at < span * phases; at++) mass += waits[at];
      dropped += mass;
      if (dropped > this.cutoff) break;
      this.lostMass += mass;
    }
    this.waits = waits;
    this.waitSpan = span;
  }
}

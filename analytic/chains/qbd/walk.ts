import { BeyondReachError, formatNumber, ScenarioError } from "../../../scenario/errors.js";
import { dot, Matrix, multiply, rowTimes, total } from "../../linalg/index.js";
import type { PmfAccuracy } from "../../numerics/discrete-distribution.js";
import { BlockProduct } from "./block-product.js";
import { type ByLevel, type MarkedQbd, mapBlocks, markProbabilities, type QbdBlocks } from "./chain.js";
import type { BetweenMarks } from "./levels.js";

/** The most numbers that the levels of one distribution may hold. */
const MAX_ENTRIES = 4e6;
/** Smaller numbers are set to 0, since arithmetic on subnormal ones is many times slower. */
export const UNDERFLOW = 1e-290;

export const marksMayEnd = (which: string): ScenarioError =>
  new ScenarioError({
    path: "marks",
    problem: `${which}, since the chain can continue forever with unmarked steps`,
    fix: "Mark a step that the chain keeps taking, or ask only for steady-state measures.",
  });

/** A larger copy of an array, if it is too short. */
export function withRoom(array: Float64Array, length: number): Float64Array {
  if (length <= array.length) return array;
  if (length > MAX_ENTRIES)
    throw new BeyondReachError("the distribution spreads too far to be followed from mark to mark");
  const larger = new Float64Array(2 * length);
  larger.set(array);
  return larger;
}

/**
 * Follows a chain from mark to mark. With v the distribution just after a mark, the visits before the next are
 * y = v (I − unmarked)⁻¹, found by one sweep down the levels and one up, and the distribution after it is y · marked.
 * Nothing is subtracted, so tails keep their digits down to the `cutoff`, the mass that a mark may drop at the top.
 * See docs/methods/transients.md.
 */
export class QbdWalk {
  /** The visits to level 0 since the mark before. */
  zero: Float64Array;
  /** The same for levels 1 to `top`, one after another. */
  rows: Float64Array = new Float64Array(0);
  top = 0;
  marks = 0;
  /** The mean number of steps so far. */
  steps = 0;

  private afterMark: Float64Array = new Float64Array(0);
  private lostMass = 0;
  private readonly phases: number;
  private readonly chances: ByLevel;
  private readonly marked: QbdBlocks<BlockProduct>;
  private readonly unmarked: Record<"fall" | "fallToZero" | "stay" | "rate", BlockProduct>;
  /** For each phase, the marks and the steps that one visit leads to in all higher levels. */
  private readonly higher: Record<"marks" | "steps", Float64Array>;

  constructor(
    chain: MarkedQbd,
    private readonly between: BetweenMarks,
    private readonly cutoff: number,
  ) {
    const { stay, rate, complement } = between;
    this.zero = chain.initial;
    this.phases = rate.rows;
    this.chances = markProbabilities(chain);
    this.marked = mapBlocks(chain, (block) => new BlockProduct(block.marked));
    this.unmarked = {
      fall: new BlockProduct(multiply(stay, chain.down.unmarked)),
      fallToZero: new BlockProduct(multiply(stay, chain.boundary.down.unmarked)),
      stay: new BlockProduct(stay),
      rate: new BlockProduct(rate),
    };
    const overHigher = (column: Matrix): Float64Array => complement.solve(multiply(rate, column)).re;
    this.higher = { marks: overHigher(this.chances.above), steps: overHigher(Matrix.ones(this.phases)) };
  }

  /** Goes on to the next mark, and gives the work that this took. */
  advance(): number {
    if (this.marks > 0) this.takeMarkedStep();
    this.marks++;
    this.sweep();
    this.extendUpwards();
    this.countAndTruncate();
    const { up, local, down } = this.marked;
    const { fall, stay, rate } = this.unmarked;
    const perLevel = up.work + local.work + down.work + stay.work + fall.rowWork + rate.rowWork + 6 * this.phases + 15;
    return 1000 + this.zero.length * (this.zero.length + 2 * this.phases) + (this.top + 1) * perLevel;
  }

  get accuracy(): Required<Omit<PmfAccuracy, "absoluteError">> {
    return { relativeError: 4 * Number.EPSILON * (2 * this.marks + this.top + this.phases), lostMass: this.lostMass };
  }

  /** The visits to one level, weighted phase by phase. */
  weigh(level: number, weights: ByLevel): number {
    if (level === 0) return dot(this.zero, weights.zero.re);
    return this.weighRow(level, (level === 1 ? weights.first : weights.above).re);
  }

  private weighRow(level: number, weights: Float64Array): number {
    const { rows, phases } = this;
    let sum = 0;
    for (let j = 0, at = (level - 1) * phases; j < phases; j++, at++) sum += rows[at] * weights[j];
    return sum;
  }

  private takeMarkedStep(): void {
    const { rows, top, phases, marked } = this;
    const after = withRoom(this.afterMark, (top + 1) * phases).fill(0, 0, (top + 1) * phases);
    const zero = new Float64Array(this.zero.length);
    marked.boundary.local.addRow(this.zero, 0, zero, 0);
    marked.boundary.up.addRow(this.zero, 0, after, 0);
    marked.boundary.down.addRow(rows, 0, zero, 0);
    marked.local.addRows(rows, 0, after, 0, top);
    marked.up.addRows(rows, 0, after, phases, top);
    marked.down.addRows(rows, phases, after, 0, top - 1);
    this.afterMark = after;
    this.zero = zero;
    this.top = top + 1;
  }

  /** Gathers what falls into each level, and then spreads the visits upwards. */
  private sweep(): void {
    const { phases } = this;
    const { fall, fallToZero, stay, rate } = this.unmarked;
    const top = Math.max(this.top, 1);
    const arriving = withRoom(this.afterMark, phases);
    if (!fall.isZero)
      for (let at = (top - 1) * phases; at > 0; at -= phases) fall.addRow(arriving, at, arriving, at - phases);
    const arrivingAtZero = this.zero.slice();
    fallToZero.addRow(arriving, 0, arrivingAtZero, 0);

    this.zero = rowTimes(arrivingAtZero, this.between.atZero);
    const rows = withRoom(this.rows, top * phases).fill(0, 0, top * phases);
    rowTimes(this.zero, this.between.entry, rows);
    stay.addRows(arriving, 0, rows, 0, top);
    if (!rate.isZero) for (let at = phases; at < top * phases; at += phases) rate.addRow(rows, at - phases, rows, at);
    this.rows = rows;
    this.top = top;
  }

  private extendUpwards(): void {
    const { phases } = this;
    while (this.weighRow(this.top, this.higher.marks) > this.cutoff) {
      const end = this.top * phases;
      this.rows = withRoom(this.rows, end + phases).fill(0, end, end + phases);
      this.unmarked.rate.addRow(this.rows, end - phases, this.rows, end);
      this.top++;
    }
    this.lostMass += this.weighRow(this.top, this.higher.marks);
  }

  /** Counts the steps, makes sure that the mark has come, and drops the top levels if they hold next to nothing. */
  private countAndTruncate(): void {
    const { rows, chances } = this;
    let steps = total(this.zero) + this.weighRow(this.top, this.higher.steps);
    for (let at = 0; at < this.top * this.phases; at++) {
      if (rows[at] < UNDERFLOW) rows[at] = 0;
      steps += rows[at];
    }
    let mass = this.lostMass;
    for (let level = 0; level <= this.top; level++) mass += this.weigh(level, chances);
    if (mass < 1 - 1e-10 - this.accuracy.relativeError) {
      throw marksMayEnd(`mark ${this.marks} has probability ${formatNumber(1 - mass, 3)} of never occurring`);
    }
    const wandering = this.between.wandering?.chance.re;
    for (let level = 1; wandering && level <= this.top; level++) {
      if (this.weighRow(level, wandering) > 0) steps = Number.POSITIVE_INFINITY;
    }
    this.steps += steps;
    for (; this.top > 1 && this.weigh(this.top, chances) <= this.cutoff; this.top--) {
      this.lostMass += this.weigh(this.top, chances);
    }
  }
}

import { type Factors, Matrix, multiply, multiplyAdd, rowTimes, total } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { type Exact, withRelativeError } from "../../numerics/exact.js";
import {
  amplificationOf,
  fromGeometricWeights,
  type GeometricWeights,
  totalWeight,
} from "../../numerics/matrix-geometric.js";
import { Budget, productWork } from "../../numerics/work.js";
import { stableComplement, steadyAtZero } from "../qbd/levels.js";
import { type ColumnsByLevel, type JumpChain, mapJumps, markChances, sumOfBlocks } from "./chain.js";
import { recurrenceWeights } from "./companion.js";
import { censored, firstPassage, passDown, roundingOf } from "./passage.js";

/**
 * The steady state of a stable chain with jumps and no top: xₖ = x₀Eₖ + xₖ₋₁C₁ + … + xₖ₋ₚCₚ over the levels from 1, where
 * Cᵢ holds the visits to a level from i levels below, before the chain is next below it. With one block down this is
 * Ramaswami's recursion. With one block up, C₁ is Neuts's R. See docs/methods/qbd.md.
 */
export class Recurrence {
  readonly falls: Matrix[];
  readonly rates: Matrix[];
  /** Of any probability, but for what each level adds: `accuracy`. */
  readonly relativeError: number;
  readonly accuracy: number;
  /** The sum of the rows of all levels from 1. */
  readonly aboveZero: Matrix;
  /** The factors of I − ΣCᵢ. */
  readonly complement: Factors;
  private readonly entries: Matrix[];
  private readonly amplification: number;
  private readonly rows: Matrix[];
  private readonly budget = new Budget();

  constructor(private readonly chain: JumpChain) {
    const blocks = mapJumps(chain, ({ whole }) => whole);
    const { boundary } = blocks;
    const falls = firstPassage(blocks);
    const { up, stay } = censored(blocks, falls);
    this.falls = falls;
    this.rates = up.map((block) => multiply(block, stay));
    this.complement = stableComplement(sumOfBlocks(this.rates));

    // landings[k − 1]: the first level below k is level 0.
    const landings: Matrix[] = [];
    const landed = (direct: Matrix, rises: readonly Matrix[]): Matrix =>
      rises.slice(0, landings.length).reduce((sum, rise, i) => multiplyAdd(sum, rise, landings[i]), direct.clone());
    for (const direct of boundary.down.toReversed()) landings.unshift(multiply(stay, landed(direct, up)));
    const rises = passDown(boundary.up, falls);
    const entry = multiply(sumOfBlocks(rises), stay);
    const zero = steadyAtZero(chain.initial, landed(boundary.local, rises), entry, this.complement);

    this.rows = [zero];
    this.entries = rises.map((rise) => multiply(zero, rise, stay));
    this.aboveZero = this.complement.solveRows(multiply(zero, entry));
    this.amplification = amplificationOf(multiply(zero, entry), this.complement);
    // The falls solve their equation to within one rounding, which acts as a further one at each level.
    this.accuracy = 3 * roundingOf({ ...blocks, up: boundary.up.length > up.length ? boundary.up : up });
    this.relativeError = this.accuracy * (4 + this.amplification);
  }

  row(level: number): Matrix {
    const { rows, rates, entries } = this;
    const phases = rates[0].rows;
    while (rows.length <= level) {
      const next = rows.length;
      const sum = entries[next - 1]?.clone() ?? Matrix.zeros(1, phases);
      const terms = Math.min(rates.length, next - 1);
      this.budget.spend(productWork(1, phases) + terms * (10 + phases * phases));
      for (let i = 1; i <= terms; i++) rowTimes(rows[next - i].re, rates[i - 1], sum.re);
      rows.push(sum);
    }
    return rows[level];
  }

  level(): DiscreteDistribution {
    const ones = [Matrix.ones(this.chain.initial.length), Matrix.ones(this.aboveZero.columns)];
    return fromGeometricWeights(this.weights(ones), this.accuracy, this.amplification);
  }

  phase(): DiscreteDistribution {
    const [zero, above] = [this.rows[0].re, this.aboveZero.re];
    const weight = (_: unknown, phase: number): number => ((zero[phase] ?? 0) + (above[phase] ?? 0)) / this.mass();
    return fromPmf(Array.from({ length: Math.max(zero.length, above.length) }, weight), this);
  }

  markRate(): Exact {
    return withRelativeError(totalWeight(this.weights(markChances(this.chain))).re / this.mass(), this.relativeError);
  }

  /** It is 1 but for rounding. */
  private mass(): number {
    return total(this.rows[0].re) + total(this.aboveZero.re);
  }

  private weights(columns: ColumnsByLevel): GeometricWeights {
    const { rates, entries } = this;
    const length = Math.max(columns.length - 1 + rates.length, entries.length + 1);
    const rows = Array.from({ length }, (_, level) => this.row(level));
    return recurrenceWeights(rows, Matrix.fromBlocks(rates.toReversed().map((rate) => [rate])), columns);
  }
}

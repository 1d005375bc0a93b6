import {
  addMultiple,
  factor,
  identityMinus,
  Matrix,
  multiply,
  multiplyAdd,
  rescale,
  rowTimes,
  timesColumn,
  transpose,
} from "../../linalg/index.js";
import { type GmresOptions, gmres } from "../../numerics/gmres.js";
import type { Iterated, VectorMap } from "../../numerics/iteration.js";
import type { LaguerreBasis } from "./laguerre.js";
import type { Period, PeriodChain } from "./periods.js";
import type { Tandem } from "./tandem.js";

const rowOf = ({ re, columns }: Matrix, row: number): Float64Array => re.subarray(row * columns, (row + 1) * columns);

const columnSums = (matrix: Matrix): Float64Array => rowTimes(new Float64Array(matrix.rows).fill(1), matrix);

/** The time that a period takes from queue 2's work and the update that it adds, besides its customers' data. */
function amountsOf({ coupling, update }: Tandem, { stretch, idle }: Period): { drained: number; added: number } {
  if (idle) return { drained: stretch, added: 0 };
  if (coupling === "physical") return { drained: stretch, added: update * stretch };
  return { drained: Math.max(1 - update, 0) * stretch, added: Math.max(update - 1, 0) * stretch };
}

/**
 * The work at queue 2 at a gate opening, jointly with the gate count: one row of Laguerre terms of its tail for each
 * count. Under the physical coupling it includes the batch just delivered, and a period first drains it and then adds
 * the next batch. Under the published one it is the coming batch's wait, and a period adds first.
 * Either way a period is an affine map of the rows, and the steady state is its fixed point.
 */
export class Workload {
  /** From counts to periods and from periods to counts, to multiply rows of terms from the left. */
  private readonly toPeriods: Matrix;
  private readonly toCounts: Matrix;
  /** The series of each count's data, and of what each period drains. */
  private readonly data: Matrix;
  private readonly drained: Matrix;
  private readonly updates: Float64Array[];
  private readonly drains: Float64Array[];
  /** The first and last count that each period can follow. */
  private readonly spans: [number, number][];

  constructor(
    private readonly tandem: Tandem,
    private readonly chain: PeriodChain,
    private readonly basis: LaguerreBasis,
  ) {
    const { sizes, periods } = chain;
    this.toPeriods = transpose(chain.during);
    this.toCounts = transpose(chain.after);
    const batch = basis.constant(0);
    this.data = Matrix.from(
      sizes.map((size, i) => basis.addExponentials(batch, tandem.dataMean, size - (sizes[i - 1] ?? 0)).slice()),
    );
    this.drained = Matrix.from(
      periods.map((period) =>
        basis.addExponentials(basis.constant(amountsOf(tandem, period).drained), 1 / tandem.load, Number(period.idle)),
      ),
    );
    this.drains = periods.map((_, j) => basis.draining(rowOf(this.drained, j)));
    this.updates = periods.map((period) => basis.adding(basis.constant(amountsOf(tandem, period).added)));
    this.spans = periods.map((_, j) => {
      const weights = rowOf(this.toPeriods, j);
      return [weights.findIndex(Boolean), weights.findLastIndex(Boolean)];
    });
  }

  /**
   * The rows after each period under the physical coupling. Each pair of a count and a period needs its own drain, so
   * two counts share a complex transform. Data is added by Horner's rule, from the largest count down.
   */
  private physicalPeriod(): (rows: Matrix, mass: number) => Matrix {
    const { basis, chain, tandem, spans, drains, toPeriods } = this;
    const { sizes, chances, periods } = chain;
    const spectra = Array.from({ length: Math.ceil(sizes.length / 2) }, () => new Float64Array(2 * basis.size));
    const additions = spans.map(([first], j) =>
      basis.adding(basis.apply(rowOf(this.data, first).slice(), this.updates[j])),
    );
    const results = Matrix.zeros(periods.length, basis.terms);
    return (rows, mass) => {
      for (const [pair, spectrum] of spectra.entries()) {
        basis.spectrum(
          rowOf(rows, 2 * pair),
          2 * pair + 1 < rows.rows ? rowOf(rows, 2 * pair + 1) : undefined,
          spectrum,
        );
      }
      results.clear();
      for (const [j, [first, last]] of spans.entries()) {
        const sum = rowOf(results, j);
        let both = sum;
        for (let i = last; i >= first; i--) {
          if (i === last || i % 2 === 1) both = basis.applyToBoth(spectra[i >> 1], drains[j]);
          const weight = toPeriods.get(j, i);
          for (let k = 0, at = i % 2; k < sum.length; k++, at += 2) sum[k] += weight * both[at];
          basis.raise(sum, -mass * weight * chances[i]);
          if (i > first) basis.addExponentials(sum, tandem.dataMean, sizes[i] - sizes[i - 1]);
        }
        basis.settle(basis.apply(sum, additions[j]), mass * periods[j].chance);
      }
      return results;
    };
  }

  private publishedPeriod(): (rows: Matrix, mass: number) => Matrix {
    const { basis, chain, tandem } = this;
    const batches = chain.sizes.map((_, i) => basis.adding(rowOf(this.data, i)));
    const add = (tail: Float64Array, chance: number, amount: Float64Array): Float64Array =>
      basis.settle(basis.apply(basis.raise(tail, -chance), amount), chance);
    return (rows, mass) => {
      const loaded = rows.clone();
      for (const [i, batch] of batches.entries()) add(rowOf(loaded, i), mass * chain.chances[i], batch);
      const results = multiply(this.toPeriods, loaded);
      for (const [j, period] of chain.periods.entries()) {
        if (amountsOf(tandem, period).added > 0) add(rowOf(results, j), mass * period.chance, this.updates[j]);
        else basis.apply(rowOf(results, j), this.drains[j]);
      }
      return results;
    };
  }

  /**
   * Solves exactly the queue whose work is independent of the gate count, which has the same drift and so takes away
   * the slow modes of a nearly full queue 2. Draining by f and then adding g has the matrix Σᵣ g[k − r]·f[l − r].
   */
  private preconditioner(): VectorMap {
    const { basis, chain, data } = this;
    const { terms } = basis;
    const added = multiply(
      this.toPeriods,
      Matrix.build(data.rows, terms, (i, k) => chain.chances[i] * data.get(i, k)),
    );
    for (const [j, update] of this.updates.entries()) basis.apply(rowOf(added, j), update);
    const averaged = multiply(transpose(added), this.drained);
    for (let k = 1; k < terms; k++) addMultiple(rowOf(averaged, k).subarray(1), rowOf(averaged, k - 1).subarray(0, -1));
    for (let k = 0; k < terms; k++) rescale(rowOf(averaged, k), basis.fade(k));
    const steady = factor(identityMinus(averaged));
    return (x, out) => {
      const carried = timesColumn(averaged, columnSums(this.asRows(x)));
      out.set(x);
      multiplyAdd(this.asRows(out), Matrix.column(chain.chances), Matrix.row(steady.solve(Matrix.column(carried)).re));
    };
  }

  private asRows(x: Float64Array): Matrix {
    return new Matrix(this.chain.sizes.length, this.basis.terms, x);
  }

  /** The tail of a batch's wait. Under the physical coupling one more period drains the work before the batch comes. */
  private waitingTail(rows: Matrix): Float64Array {
    if (this.tandem.coupling === "published") return columnSums(rows);
    const byPeriod = multiply(this.toPeriods, rows);
    for (const [j, drain] of this.drains.entries()) this.basis.apply(rowOf(byPeriod, j), drain);
    return columnSums(byPeriod);
  }

  /** The solution is the series of the tail of a batch's wait. */
  solve(options: Pick<GmresOptions, "tolerance" | "maxSteps" | "onStep">): Iterated {
    const period = this.tandem.coupling === "physical" ? this.physicalPeriod() : this.publishedPeriod();
    // With a mass of 0 for every event, only the linear part of a period is left.
    const constantPart = multiply(this.toCounts, period(Matrix.zeros(this.data.rows, this.basis.terms), 1));
    const lessOnePeriod: VectorMap = (x, out) => {
      out.set(x);
      multiplyAdd(this.asRows(out), this.toCounts, period(this.asRows(x), 0), -1);
    };
    const outcome = gmres(lessOnePeriod, constantPart.re, { ...options, precondition: this.preconditioner() });
    return { ...outcome, solution: this.waitingTail(this.asRows(outcome.solution)) };
  }

  /** Roughly the nanoseconds that one step of `solve` takes. It is a count, so results never depend on the machine. */
  stepCost(): number {
    const { size, terms } = this.basis;
    const { sizes, periods } = this.chain;
    const pairs =
      this.tandem.coupling === "physical" ? this.spans.reduce((sum, [first, last]) => sum + last - first + 1, 0) : 0;
    const transforms = pairs / 2 + 2 * (periods.length + sizes.length);
    return 2 * transforms * size * Math.log2(size) + (sizes.length * (periods.length / 4 + 100) + 2 * terms) * terms;
  }
}

import {
  addScaled,
  type Complex,
  dot,
  factor,
  identityMinus,
  Matrix,
  maxAbs,
  multiply,
  rowSums,
  scale,
} from "../../linalg/index.js";
import type { ModulatedWalk } from "./walk.js";

/** g with g·M = 0, by one step of inverse iteration. A nudge keeps the last pivot from being exactly 0. */
function leftNullVector(singular: Matrix): Matrix {
  const nudged = Matrix.build(singular.rows, singular.rows, (i, j) =>
    i === j ? 4 * Number.EPSILON * singular.getComplex(i, i).abs() : 0,
  );
  const vector = factor(addScaled(nudged, singular)).solveRows(Matrix.build(1, singular.rows, (_, j) => Math.cos(j)));
  return scale(vector, 1 / maxAbs(vector));
}

/**
 * The ascending ladder heights of the reversed walk, whose greatest value has the distribution of the wait. They are
 * mixtures of Erlang distributions: χ⁺(ω) = Σ Aₘ·(1 + ωc)⁻ᵐ, where column j of Aₘ is 0 unless m is at most the size of
 * batch j.
 */
export class LadderHeights {
  /** A₁, A₂, … */
  private readonly mixtures: Matrix[];

  /** At each root χ⁺ must fix a known vector, which gives as many equations as a row has unknowns: (4.16), (4.17). */
  constructor(
    private readonly walk: ModulatedWalk,
    roots: readonly Complex[],
  ) {
    const { sizes, stationary } = walk;
    const unknowns = sizes.flatMap((size, count) => Array.from({ length: size }, (_, m) => ({ count, stages: m + 1 })));
    const [system, fixed] = [Matrix.zeros(roots.length), Matrix.zeros(roots.length, sizes.length)];
    for (const [row, x] of roots.entries()) {
      const vector = leftNullVector(walk.characteristic(x).value);
      const term = (count: number, stages: number): Complex =>
        vector
          .getComplex(0, count)
          .times(x.pow(sizes[count] - stages))
          .over(stationary[count]);
      const size = Math.max(...unknowns.map(({ count, stages }) => term(count, stages).abs() * stationary[count]));
      for (const [column, { count, stages }] of unknowns.entries())
        system.set(row, column, term(count, stages).over(size));
      for (const count of sizes.keys()) fixed.set(row, count, term(count, 0).over(size));
    }
    // The roots come in conjugate pairs, so the solution is real.
    const solution = factor(system).solve(fixed);
    this.mixtures = sizes.slice(1).map(() => Matrix.zeros(sizes.length));
    for (const [index, { count, stages }] of unknowns.entries()) {
      for (const from of sizes.keys()) this.mixtures[stages - 1].set(from, count, solution.get(index, from));
    }
  }

  private mix(weight: (stages: number) => number | Complex): Matrix {
    return this.mixtures.reduce(
      (sum, mixture, m) => addScaled(sum, mixture, weight(m + 1)),
      Matrix.zeros(this.walk.sizes.length),
    );
  }

  /** P(W > 0): the walk rises at least once. */
  waitingProbability(): number {
    return dot(this.walk.stationary, rowSums(this.mix(() => 1)).re);
  }

  /** E W is Corollary 4.1, and E W² the next derivative of Theorem 4.2. */
  moments(): { mean: number; square: number } {
    const { dataMean } = this.walk.parameters;
    const renewal = factor(identityMinus(this.mix(() => 1)));
    const heights = this.mix((stages) => stages * dataMean);
    const squares = this.mix((stages) => stages * (stages + 1) * dataMean ** 2);
    const means = renewal.solve(rowSums(heights));
    const seconds = renewal.solve(addScaled(rowSums(squares), multiply(heights, means), 2));
    return { mean: dot(this.walk.stationary, means.re), square: dot(this.walk.stationary, seconds.re) };
  }

  /** The transform of the tail. By Theorem 4.2, 1 − E exp(−ωW) = π(I − χ⁺(ω))⁻¹(χ⁺(0) − χ⁺(ω))·1. */
  tailTransform(omega: Complex): Complex {
    const x = omega.times(this.walk.parameters.dataMean).plus(1);
    const lost = rowSums(this.mix((stages) => x.log().times(-stages).expm1().negated()));
    const byCount = factor(identityMinus(this.mix((stages) => x.pow(-stages)))).solve(lost);
    return multiply(Matrix.row(this.walk.stationary), byCount).getComplex(0, 0).over(omega);
  }
}

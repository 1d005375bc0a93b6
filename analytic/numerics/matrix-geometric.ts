import { once } from "../../scenario/once.js";
import {
  Complex,
  complementOf,
  type Factors,
  type Matrix,
  matrixOfMap,
  multiply,
  powersOf,
  transpose,
} from "../linalg/index.js";
import { type DiscreteDistribution, sdFromMoments, sdFromVariance } from "./discrete-distribution.js";
import type { Exact } from "./exact.js";
import { Budget, productWork } from "./work.js";

/** A matrix K with spectral radius below 1, known by what it does to a column. */
export interface Ratio {
  /** K · column. */
  step(column: Matrix): Matrix;
  /** (K + K² + …) · column. */
  allSteps(column: Matrix): Matrix;
  /** The work of one real step. */
  work: number;
  /** K itself, if it is at hand. */
  matrix?: Matrix;
}

export function denseRatio(matrix: Matrix, complement: Factors): Ratio {
  const step = (column: Matrix): Matrix => multiply(matrix, column);
  return {
    step,
    allSteps: (column) => complement.solve(step(column)),
    work: productWork(matrix.rows, matrix.rows, 1),
    matrix,
  };
}

/** Weights on 0, 1, 2, …: head[k] for k < h, the length of the head, and start · K^(k − h) · end from there on. */
export interface GeometricWeights {
  head: readonly Complex[];
  start: Matrix;
  ratio: Ratio;
  end(): Matrix;
  /** (I − K)⁻¹ · end. */
  mass: Matrix;
}

/** The linear statistics of a distribution, or their generating functions in n at one point. */
export interface LinearStatistics {
  mean(): Complex;
  /** E (X − centre)², about 0 by default. */
  square(centre?: number): Complex;
  pmf(k: number): Complex;
  tail(k: number): Complex;
}

export const scalarProduct = (row: Matrix, column: Matrix): Complex => multiply(row, column).getComplex(0, 0);

const weighHead = (head: readonly Complex[], weight: (k: number) => number): Complex =>
  head.reduce((sum, chance, k) => sum.plus(chance.times(weight(k))), new Complex(0));

export const totalWeight = ({ head, start, mass }: GeometricWeights): Complex =>
  weighHead(head, () => 1).plus(scalarProduct(start, mass));

/** The statistics of weights that have no geometric part. */
export const finiteStatistics = (head: readonly Complex[]): LinearStatistics => ({
  mean: () => weighHead(head, (k) => k),
  square: (centre = 0) => weighHead(head, (k) => (k - centre) ** 2),
  pmf: (k) => head[k] ?? new Complex(0),
  tail: (k) => weighHead(head, (j) => (j > k ? 1 : 0)),
});

/** For any column, the terms start · Kʲ · column: step by step or by repeated squaring, whichever is less work. */
function termsOf({ start, ratio }: GeometricWeights, budget: Budget): (column: Matrix) => (j: number) => Complex {
  const order = start.columns;
  const arithmetic = start.im ? 4 : 1;
  const timesPower = once(() => powersOf(ratio.matrix ?? transpose(matrixOfMap(order, 1, ratio.step))));
  let squarings = 0;
  return (column) => {
    const known = [scalarProduct(start, column)];
    let latest = column;
    return (j) => {
      const stepping = (j + 1 - known.length) * (ratio.work + productWork(1, order, 1));
      const bits = Math.ceil(Math.log2(j + 1));
      const forming = squarings > 0 || ratio.matrix ? 0 : order * ratio.work;
      const squaring =
        forming + Math.max(bits - squarings, 0) * productWork(order) + bits * productWork(1, order, order);
      budget.spend(arithmetic * Math.max(Math.min(stepping, squaring), 0));
      if (squaring < stepping) {
        squarings = Math.max(squarings, bits);
        return scalarProduct(timesPower()(start, j), column);
      }
      while (known.length <= j) {
        latest = ratio.step(latest);
        known.push(scalarProduct(start, latest));
      }
      return known[j];
    };
  };
}

/** With J = X − h on the geometric part: its weight, the sum of J and half the sum of J(J − 1). */
function geometricSums({ start, ratio, mass }: GeometricWeights): (() => Complex)[] {
  const first = once(() => ratio.allSteps(mass));
  return [() => mass, first, () => ratio.allSteps(first())].map((column) => once(() => scalarProduct(start, column())));
}

/**
 * The statistics of the weights times `norm`. Nothing is subtracted, so small tails keep their digits.
 * Where the mass drifts away, K has an eigenvalue next to 1, and rounding moves that pole of (I − K)⁻¹. The caller sees
 * by how much from the total, which is known, and `poleCorrection` undoes it once more for each further inverse.
 */
export function geometricStatistics(
  weights: GeometricWeights,
  norm: Complex,
  budget: Budget,
  poleCorrection = new Complex(1),
): LinearStatistics {
  const h = weights.head.length;
  const head = finiteStatistics(weights.head);
  const [mass, rawFirst, rawSecond] = geometricSums(weights);
  const first = (): Complex => rawFirst().times(poleCorrection);
  const second = (): Complex => rawSecond().times(poleCorrection).times(poleCorrection);
  const terms = termsOf(weights, budget);
  const pmfTerms = once(() => terms(weights.end()));
  const tailTerms = once(() => terms(weights.mass));
  const sum = (...parts: Complex[]): Complex => parts.reduce((a, b) => a.plus(b)).times(norm);
  return {
    mean: () => sum(head.mean(), mass().times(h), first()),
    square: (centre = 0) =>
      sum(head.square(centre), mass().times((h - centre) ** 2), first().times(2 * (h - centre) + 1), second().times(2)),
    pmf: (k) => sum(k < h ? head.pmf(k) : pmfTerms()(k - h)),
    tail: (k) => sum(head.tail(k), tailTerms()(Math.max(k + 1 - h, 0))),
  };
}

/** The same weights, with more of them written out in the head. */
function withLongerHead(weights: GeometricWeights, length: number): GeometricWeights {
  const { start, ratio } = weights;
  const head = [...weights.head];
  let [end, mass] = [weights.end(), weights.mass];
  while (head.length < length) {
    head.push(scalarProduct(start, end));
    [end, mass] = [ratio.step(end), ratio.step(mass)];
  }
  return { head, start, ratio, end: () => end, mass };
}

/**
 * How many times the sums over all powers of K amplify a relative error in K: twice the largest mean power that any
 * phase has. That is at least 2/(1 − spectral radius), however rarely the slow phases occur (Collatz and Wielandt).
 */
export function amplificationOf(start: Matrix, complement: Factors): number {
  const occupancy = complement.solveRows(start);
  const weighted = complement.solveRows(occupancy).re;
  return 2 * occupancy.re.reduce((most, share, j) => (share > 1e-280 ? Math.max(most, weighted[j] / share) : most), 0);
}

/**
 * The distribution in proportion to real weights. `accuracy` is the relative error of K and of the other parts. It
 * counts once for each power of K, and `amplification` times for each sum over all powers.
 */
export function fromGeometricWeights(
  weights: GeometricWeights,
  accuracy: number,
  amplification: number,
): DiscreteDistribution {
  const norm = totalWeight(weights).inverse();
  const statistics = geometricStatistics(weights, norm, new Budget());
  const withError = ({ re }: Complex, powers: number): Exact => ({
    value: re,
    error: Math.abs(re) * accuracy * (2 + powers + amplification),
  });
  const mean = (): Exact => withError(statistics.mean(), 0);
  return {
    mean,
    sd() {
      const sd = sdFromMoments(mean(), withError(statistics.square(), amplification));
      const { value: centre, error } = mean();
      if (sd.value >= centre / 100 || centre * weights.ratio.work > 1e9) return sd;
      // The moments of a narrow distribution cancel. Past a head that holds its mean, every term about the mean is
      // positive.
      const centred = geometricStatistics(withLongerHead(weights, centre), norm, new Budget()).square(centre);
      return sdFromVariance({ value: centred.re, error: withError(centred, amplification).error + error ** 2 });
    },
    pmf: (k) => withError(statistics.pmf(k), k),
    tail: (k) => withError(statistics.tail(k), k),
  };
}

/** P(X = k) is head[k] for k < h, the length of the head, and start · ratio^(k − h) · end from there on. */
export interface MatrixGeometric {
  head: readonly number[];
  start: Matrix;
  ratio: Matrix;
  end: Matrix;
  /** The factors of I − ratio, if the caller has them. */
  complement?: Factors;
  /** Of every part, as a share of each entry. */
  relativeError: number;
}

/** `fromGeometricWeights` for a ratio that is at hand as a matrix. */
export function fromMatrixGeometric(distribution: MatrixGeometric): DiscreteDistribution {
  const { head, start, ratio, end, complement = complementOf(ratio), relativeError } = distribution;
  const weights = {
    head: head.map((chance) => new Complex(chance)),
    start,
    ratio: denseRatio(ratio, complement),
    end: () => end,
    mass: complement.solve(end),
  };
  return fromGeometricWeights(weights, relativeError + 2 * Number.EPSILON, amplificationOf(start, complement));
}

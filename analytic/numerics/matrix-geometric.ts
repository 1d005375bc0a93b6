import { type Factors, factor, identityMinus, type Matrix, multiply, powersOf } from "../linalg/index.js";
import { type Exact, once } from "../solver.js";
import { type DiscreteLaw, sdFromMoments } from "./discrete-law.js";

/** P(X = k) is head[k] for k < h, the length of the head, and start · ratio^(k − h) · end from there on. */
export interface MatrixGeometric {
  head: readonly number[];
  /** A row. */
  start: Matrix;
  /** Non-negative, with spectral radius below 1. */
  ratio: Matrix;
  /** A column. */
  end: Matrix;
  /** The factors of I − ratio, if the caller has them or can form them with less cancellation. */
  complement?: Factors;
  /** Of the head, the start and the end, as a share of each entry. */
  relativeError: number;
  /** The same for the ratio (as the others). It counts once for every power taken. */
  ratioError?: number;
}

/**
 * With K the ratio and M = (I − K)⁻¹, the mass from h + j on is start·Kʲ·M·end, and the factorial moments of X − h over
 * that part are start·K·M²·end and 2·start·K²·M³·end. Nothing is subtracted, so small tails keep their digits.
 */
export function matrixGeometricLaw(law: MatrixGeometric): DiscreteLaw {
  const { head, start, ratio, end, relativeError, ratioError = relativeError } = law;
  const complement = once(() => law.complement ?? factor(identityMinus(ratio), { pivoting: false }));
  const timesPower = powersOf(ratio);
  const onward = (column: Matrix): Matrix => complement().solve(multiply(ratio, column));
  const mass = once(() => complement().solve(end));
  const first = once(() => onward(mass()));
  const second = once(() => onward(first()));
  const weigh = (column: Matrix, exponent = 0): number => multiply(timesPower(start, exponent), column).re[0];
  /** The mean power of the ratio in the sums of the geometric part. */
  const depth = once(() => (weigh(mass()) > 0 ? weigh(first()) / weigh(mass()) : 0));
  const deepDepth = once(() => (weigh(first()) > 0 ? 1 + (2 * weigh(second())) / weigh(first()) : 0));
  const withError = (value: number, powers: number): Exact => ({
    value,
    error: Math.abs(value) * (relativeError + powers * ratioError + (4 + powers) * Number.EPSILON),
  });
  const overHead = (weight: (k: number) => number): number =>
    head.reduce((sum, chance, k) => sum + weight(k) * chance, 0);
  const h = head.length;
  const mean = (): Exact => withError(overHead((k) => k) + h * weigh(mass()) + weigh(first()), deepDepth());
  return {
    mean,
    sd() {
      const geometric = h * h * weigh(mass()) + (2 * h + 1) * weigh(first()) + 2 * weigh(second());
      return sdFromMoments(mean(), withError(overHead((k) => k * k) + geometric, 2 * deepDepth()));
    },
    pmf: (k) => (k < h ? withError(head[k], 0) : withError(weigh(end, k - h), k - h)),
    tail(k) {
      const exponent = Math.max(k + 1 - h, 0);
      return withError(overHead((j) => (j > k ? 1 : 0)) + weigh(mass(), exponent), exponent + depth());
    },
  };
}

import type { LikelyCounts } from "./likely-counts.js";

/** A generating function f(z), held as whatever an Algebra keeps of it. It is linear in f. */
export type Series = number[];

/** One way to compute with generating functions, so that each recursion is written once for moments and for pmfs. */
export interface Algebra {
  zero(): Series;
  /** zᵏ. The result is shared, and must not be changed. */
  power(exponent: number): Series;
  /** target += scale · a · b */
  addProduct(target: Series, scale: number, a: Series, b: Series): void;
  quotient(a: Series, b: Series): Series;
  /** Says that f(1) = 1. Every split would otherwise multiply the rounding error in that value. */
  normalize(series: Series): Series;
  /** The series itself, or `vanished` if it is negligible. */
  pruned(series: Series): Series;
  /** A shared 0, with which a product costs nothing. Away from the roots of unity, a long interval's transform is 0. */
  vanished: Series;
  /** Says whether two series differ by rounding only. Absent where entries have no common scale. */
  agree?(a: Series, b: Series): boolean;
}

/** A smaller value of a generating function counts as 0. */
export const NEGLIGIBLE_VALUE = 1e-18;
/** Of such a value, after a long recursion. */
const ROUNDING = 4e-15;

export function addScaled(target: Series, scale: number, source: Series): void {
  for (let i = 0; i < target.length; i++) target[i] += scale * source[i];
}

/** Adds scale × the mean of a table's entry at a count plus `more`. Unrolled, since much of a solve's time goes here. */
export function addMixture(
  target: Series,
  scale: number,
  { first, stride, weights }: LikelyCounts,
  table: readonly Series[],
  more = 0,
): void {
  let [i, k] = [0, first + more];
  for (; i + 4 <= weights.length; i += 4, k += 4 * stride) {
    const [a, b, c, d] = [table[k], table[k + stride], table[k + 2 * stride], table[k + 3 * stride]];
    const [p, q, r, s] = [weights[i], weights[i + 1], weights[i + 2], weights[i + 3]];
    for (let at = 0; at < target.length; at++) target[at] += scale * (p * a[at] + q * b[at] + r * c[at] + s * d[at]);
  }
  for (; i < weights.length; i++, k += stride) addScaled(target, scale * weights[i], table[k]);
}

export function scaled(scale: number, source: Series): Series {
  const result = source.slice();
  for (let i = 0; i < result.length; i++) result[i] *= scale;
  return result;
}

export function product(algebra: Algebra, a: Series, b: Series): Series {
  const result = algebra.zero();
  algebra.addProduct(result, 1, a, b);
  return result;
}

/** Keeps f(eᵗ) and its first two derivatives at t = 0: the total mass, the mean and the mean square. */
export const MOMENTS: Algebra = {
  zero: () => [0, 0, 0],
  power: (exponent) => [1, exponent, exponent * exponent],
  addProduct(target, scale, a, b) {
    target[0] += scale * a[0] * b[0];
    target[1] += scale * (a[1] * b[0] + a[0] * b[1]);
    target[2] += scale * (a[2] * b[0] + 2 * a[1] * b[1] + a[0] * b[2]);
  },
  quotient(a, b) {
    const value = a[0] / b[0];
    const slope = (a[1] - value * b[1]) / b[0];
    return [value, slope, (a[2] - 2 * slope * b[1] - value * b[2]) / b[0]];
  },
  normalize: ([mass, mean, square]) => [1, mean / mass, square / mass],
  pruned: (series) => series,
  vanished: [0, 0, 0],
};

/** Keeps the values of f at the points z = exp(logRadius + i·angle), real and imaginary parts in turn. */
export function valuesAt(angles: readonly number[], logRadius = 0): Algebra {
  const zeros = Array.from(new Float64Array(2 * angles.length).fill(0.5)).fill(0); // An array of doubles from the start.
  const powers = new Map<number, Series>();
  return {
    vanished: zeros,
    agree: (a, b) => a.every((value, i) => Math.abs(value - b[i]) < ROUNDING),
    pruned: (series) => (series.every((value) => Math.abs(value) < NEGLIGIBLE_VALUE) ? zeros : series),
    zero: () => zeros.slice(),
    power(exponent) {
      const known = powers.get(exponent);
      if (known) return known;
      const power = zeros.slice();
      const modulus = Math.exp(exponent * logRadius);
      angles.forEach((angle, i) => {
        power[2 * i] = modulus * Math.cos(exponent * angle);
        power[2 * i + 1] = modulus * Math.sin(exponent * angle);
      });
      powers.set(exponent, power);
      return power;
    },
    addProduct(target, scale, a, b) {
      if (a !== zeros && b !== zeros) addComplexProduct(target, scale, a, b);
    },
    quotient: complexQuotient,
    normalize: (series) => series,
  };
}

function addComplexProduct(target: Series, scale: number, a: Series, b: Series): void {
  for (let i = 0; i < target.length; i += 2) {
    const real = scale * a[i];
    const imaginary = scale * a[i + 1];
    target[i] += real * b[i] - imaginary * b[i + 1];
    target[i + 1] += real * b[i + 1] + imaginary * b[i];
  }
}

function complexQuotient(a: Series, b: Series): Series {
  const result = a.slice();
  for (let i = 0; i < a.length; i += 2) {
    const square = b[i] * b[i] + b[i + 1] * b[i + 1];
    result[i] = (a[i] * b[i] + a[i + 1] * b[i + 1]) / square;
    result[i + 1] = (a[i + 1] * b[i] - a[i] * b[i + 1]) / square;
  }
  return result;
}

export interface MeanVariance {
  mean: number;
  variance: number;
}

/** The mean and variance of a series of MOMENTS. */
export const meanVarianceOf = ([, mean, square]: Series): MeanVariance => ({ mean, variance: square - mean * mean });

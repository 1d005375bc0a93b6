// The vocabulary of inversion: a generating function, the points at which it is asked, and what comes back.
import { Complex } from "../linalg/complex.js";

/** A Complex, or a plain object with the same two parts. */
export type ComplexValue = Pick<Complex, "re" | "im">;

export interface ContourPoint {
  /** Inside the unit circle, in its upper half. It is 0 only if coefficient 0 is wanted. */
  z: Complex;
  /** 1 − z with full relative accuracy. Subtracting would lose seven digits at n = 1e7. */
  oneMinusZ: Complex;
  /** The point asked just before is its neighbour on an arc, so an iteration may start from that solution. */
  follows: boolean;
}

/**
 * F(z) = Σ f_k z^k for several sequences f at once, one for each component. The f_k are real, and grow no faster
 * than a power of k. The values are copied, so the array may be used again.
 */
export type GeneratingFunction = (point: ContourPoint) => ArrayLike<ComplexValue>;

/** One coefficient of every component, each with an estimate of its absolute error. */
export interface Coefficient {
  values: Float64Array;
  errors: Float64Array;
}

/** The point exp(−decay + i·angle). */
export function contourPoint(decay: number, angle: number, follows: boolean): ContourPoint {
  const radius = Math.exp(-decay);
  const im = radius * Math.sin(angle);
  return {
    z: new Complex(radius * Math.cos(angle), im),
    oneMinusZ: new Complex(2 * radius * Math.sin(angle / 2) ** 2 - Math.expm1(-decay), -im),
    follows,
  };
}

/** The components at a point, as re, im, re, im, … */
export function sample(transform: GeneratingFunction, point: ContourPoint): Float64Array {
  const components = transform(point);
  const flat = new Float64Array(2 * components.length);
  for (let i = 0; i < components.length; i++) {
    flat[2 * i] = components[i].re;
    flat[2 * i + 1] = components[i].im;
  }
  return flat;
}

// QR updates, one column a step, inside the loops of GMRES and Anderson acceleration.

import { addMultiple, dot, euclideanNorm, rescale } from "../linalg/vector.js";

/**
 * Makes x a unit vector orthogonal to an orthonormal basis, in place. Gives the old x in terms of the basis and,
 * last, the new x. A second pass follows if the first cancelled most of x, which keeps the basis orthogonal.
 */
export function orthonormalise(x: Float64Array, basis: readonly Float64Array[]): Float64Array {
  const coordinates = new Float64Array(basis.length + 1);
  let length = euclideanNorm(x);
  for (let pass = 0; pass < 2; pass++) {
    for (const [i, direction] of basis.entries()) {
      const part = dot(direction, x);
      coordinates[i] += part;
      addMultiple(x, direction, -part);
    }
    const before = length;
    length = euclideanNorm(x);
    if (length > 0.01 * before) break;
  }
  coordinates[basis.length] = length;
  if (length > 0) rescale(x, 1 / length);
  return coordinates;
}

/** The plane rotation that takes (a, b) to (√(a² + b²), 0). */
export class Rotation {
  private readonly cos: number;
  private readonly sin: number;

  constructor(a: number, b: number) {
    const length = Math.hypot(a, b);
    this.cos = length > 0 ? a / length : 1;
    this.sin = length > 0 ? b / length : 0;
  }

  /** Turns entries `at` and `at + 1`. */
  turnEntries(x: Float64Array, at: number): void {
    const first = x[at];
    x[at] = this.cos * first + this.sin * x[at + 1];
    x[at + 1] = this.cos * x[at + 1] - this.sin * first;
  }

  turnVectors(x: Float64Array, y: Float64Array): void {
    const { cos, sin } = this;
    for (let i = 0; i < x.length; i++) {
      const first = x[i];
      x[i] = cos * first + sin * y[i];
      y[i] = cos * y[i] - sin * first;
    }
  }
}

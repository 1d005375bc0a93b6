// G = Σ A_w G^w, for a queue that gets w units of work in a slot with the matrix A_w, and does one. Entry (i, j) is the
// probability that the queue, from phase i, is first one unit shorter in phase j. Here w is `units` times the batch n.
// A derivative is an m² × m² matrix that acts on a matrix's entries, taken by rows.
import {
  add,
  addScaled,
  type Factors,
  factor,
  identityMinus,
  kronecker,
  Matrix,
  maxAbs,
  multiply,
  subtract,
  transpose,
} from "../analytic/linalg/index.js";

export interface FirstPassage {
  passage: Matrix;
  /** G^w for each batch, laid end to end. */
  powers: Float64Array;
  /** The factors of I less the derivative of the right-hand side in G. */
  newton: Factors;
}

const MOST_STEPS = 100;
/** Convergence is quadratic, so the step after one of this size would be lost in rounding. */
const LAST_STEP = 1e-9;

/** A power of a matrix and its derivative, by squaring. */
function powerOf(base: Matrix, exponent: number): { power: Matrix; derivative: Matrix } {
  const identity = Matrix.identity(base.rows);
  if (exponent === 1) return { power: base, derivative: Matrix.identity(base.re.length) };
  const isOdd = exponent % 2 === 1;
  const { power, derivative } = powerOf(base, isOdd ? exponent - 1 : exponent / 2);
  const other = isOdd ? base : power;
  const [onLeft, onRight] = [kronecker(power, identity), kronecker(identity, transpose(other))];
  return {
    power: multiply(power, other),
    derivative: isOdd ? addScaled(multiply(onRight, derivative), onLeft) : multiply(add(onLeft, onRight), derivative),
  };
}

/** Adds the product of the square matrices at `left` and `right` of two arrays to the one at `to` of the first. */
function addProduct(own: Float64Array, to: number, left: number, other: Float64Array, order: number): void {
  for (let row = left; row < left + order * order; row += order)
    for (let j = 0; j < order; j++) {
      let sum = 0;
      for (let k = 0; k < order; k++) sum += own[row + k] * other[k * order + j];
      own[to++] += sum;
    }
}

/** Σ D_n Hⁿ by Horner's rule, and its derivative X ↦ Σ S_{n+1} X Hⁿ, where S_n are the rule's partial sums. */
function polynomial(batches: Float64Array, at: Matrix): { value: Matrix; derivative: Matrix; powers: Float64Array } {
  const { rows: order, re } = at;
  const area = order * order;
  const degree = batches.length / area - 1;
  const sums = batches.slice();
  const powers = new Float64Array(batches.length);
  powers.set(Matrix.identity(order).re);
  for (let n = 0; n < degree; n++) {
    addProduct(sums, (degree - n - 1) * area, (degree - n) * area, re, order);
    addProduct(powers, (n + 1) * area, n * area, re, order);
  }
  const pairs = multiply(
    transpose(new Matrix(degree, area, sums.subarray(area))),
    new Matrix(degree, area, powers.subarray(0, degree * area)),
  ).re;
  const derivative = new Matrix(area, area);
  for (let i = 0, from = 0; i < order; i++)
    for (let k = 0; k < order; k++)
      for (let l = 0; l < order; l++)
        for (let j = 0; j < order; j++) derivative.re[(i * order + j) * area + k * order + l] = pairs[from++];
  return { value: new Matrix(order, order, sums.slice(0, area)), derivative, powers };
}

/**
 * Newton's method from 0, which rises to the least solution. A step costs m⁶ and m⁴ for each batch. The queue must be
 * stable.
 */
export function firstPassage(batches: Float64Array, phases: number, units: number): FirstPassage {
  const passage = new Matrix(phases, phases);
  for (let step = 1; ; step++) {
    const inner = powerOf(passage, units);
    const { value, derivative, powers } = polynomial(batches, inner.power);
    const newton = factor(identityMinus(units === 1 ? derivative : multiply(derivative, inner.derivative)));
    const change = newton.solve(subtract(value, passage).reshaped(phases * phases, 1)).reshaped(phases, phases);
    addScaled(passage, change);
    if (step === MOST_STEPS || !(maxAbs(change) * units > LAST_STEP)) return { passage, powers, newton };
  }
}

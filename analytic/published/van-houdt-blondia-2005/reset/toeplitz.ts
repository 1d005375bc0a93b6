// Block triangular block Toeplitz matrices, each kept as the list of its distinct blocks: block i lowers the reset
// counter by i. They add and multiply as power series cut after k terms. A vector over the counter is such a list too.

import type { MarkedBlock } from "../../../chains/marks.js";
import { addScaled, complementOf, Matrix, multiplyAdd, scale, transpose } from "../../../linalg/index.js";
import { fftSize, inverseRealFft, realFft } from "../../../numerics/fft.js";

/** Blocks past the end of the list are 0. */
export type Toeplitz = readonly Matrix[];

/** A block of the reset chain, in which each mark lowers the counter with this probability. */
export const withCounter = ({ marked, unmarked }: MarkedBlock, chance: number): Toeplitz => [
  addScaled(unmarked.clone(), marked, 1 - chance),
  scale(marked, chance),
];

/** Σ a_j b_(i−j), over the blocks that both lists hold. */
export function blockOfProduct(a: Toeplitz, b: Toeplitz, i: number): Matrix {
  const sum = Matrix.zeros(a[0].rows, b[0].columns);
  for (let j = Math.max(i - b.length + 1, 0); j <= Math.min(i, a.length - 1); j++) multiplyAdd(sum, a[j], b[i - j]);
  return sum;
}

export const product = (a: Toeplitz, b: Toeplitz, length: number): Toeplitz =>
  Array.from({ length: Math.min(length, a.length + b.length - 1) }, (_, i) => blockOfProduct(a, b, i));

export function sum(a: Toeplitz, b: Toeplitz): Toeplitz {
  if (a.length < b.length) return sum(b, a);
  return a.map((block, i) => (i < b.length ? addScaled(block.clone(), b[i]) : block));
}

/** a·(I − ratio)⁻¹, by forward substitution. */
export function timesGeometric(a: Toeplitz, ratio: Toeplitz, length: number): Toeplitz {
  const diagonal = complementOf(ratio[0]);
  const blocks = [diagonal.solveRows(a[0])];
  for (let i = 1; i < length; i++) {
    const known = blockOfProduct(blocks, ratio, i);
    blocks.push(diagonal.solveRows(i < a.length ? addScaled(known, a[i]) : known));
  }
  return blocks;
}

/** (I − ratio)⁻¹·a. */
export const geometricTimes = (ratio: Toeplitz, a: Toeplitz, length: number): Toeplitz =>
  timesGeometric(a.map(transpose), ratio.map(transpose), length).map(transpose);

/**
 * Multiplies row vectors by one square matrix through the FFT, as in section 5.3 of Van Houdt and Blondia (2005). Row i
 * of a vector is its block i. The matrix is transformed once. Each product adds noise near 1e-16 of the largest entry.
 */
export function fftMultiplier(blocks: Toeplitz, length: number): (vector: Matrix) => Matrix {
  const order = blocks[0].rows;
  const size = fftSize(2 * length - 1);
  /** The matrix at each root of unity in the upper half plane. Those in the lower half are their conjugates. */
  const evaluate = (rows: number, sequence: (entry: number) => Float64Array): Matrix[] => {
    const values = Array.from({ length: size / 2 + 1 }, () => Matrix.zeros(rows, order));
    for (let entry = 0; entry < rows * order; entry++) {
      const spectrum = realFft(sequence(entry), size);
      for (let root = 0; root < values.length; root++) {
        values[root].re[entry] = spectrum[2 * root];
        values[root].imaginary()[entry] = spectrum[2 * root + 1];
      }
    }
    return values;
  };
  const atRoots = evaluate(order, (entry) => Float64Array.from(blocks, ({ re }) => re[entry]));
  return (vector) => {
    const rows = evaluate(1, (phase) => vector.block(0, phase, length, 1).re);
    const products = rows.map((row, root) => multiplyAdd(Matrix.zeros(1, order), row, atRoots[root]));
    const result = Matrix.zeros(length, order);
    const spectrum = new Float64Array(2 * size);
    for (let phase = 0; phase < order; phase++) {
      for (let root = 0; root < size; root++) {
        const value = products[Math.min(root, size - root)];
        spectrum[2 * root] = value.re[phase];
        spectrum[2 * root + 1] = Math.sign(size - 2 * root) * value.imaginary()[phase];
      }
      result.setBlock(0, phase, Matrix.column(inverseRealFft(spectrum, length)));
    }
    return result;
  };
}

import { factor, Matrix, rescale, total } from "./index.js";

/**
 * Solves w = wA with Σw = 1, where A's rows sum to 1 but may hold negative entries. A is overwritten. The sum takes the
 * place of the first state's equation: rounding gathers there, and in a large state it would spoil the higher moments.
 */
export function stationaryWeights(moves: Matrix): Float64Array {
  const { rows: order, re } = moves;
  for (let state = 0; state < order; state++) {
    // Taking the diagonal from the rest of its row keeps a row's rounding from acting as a leak.
    re[state * order + state] = 0;
    re[state * order + state] = -total(re.subarray(state * order, (state + 1) * order));
    re[state * order] = 1;
  }
  const first = new Matrix(1, order);
  first.set(0, 0, 1);
  return factor(moves).solveRows(first).re;
}

/** A row of a matrix, from its first entry that is not 0 to its last. */
export interface Band {
  first: number;
  entries: Float64Array;
}

export function bandOf(row: Float64Array): Band {
  let [first, end] = [0, row.length];
  while (first < end && row[first] === 0) first++;
  while (end > first && row[end - 1] === 0) end--;
  return { first, entries: row.slice(first, end) };
}

const DENSE_ORDER = 500;

/**
 * The same for many banded rows. States are censored from the last down, as in GTH elimination.
 * The first few hundred, where negative entries call for pivoting, are solved together.
 */
export function bandedStationaryWeights(bands: readonly Band[]): Float64Array {
  const order = bands.length;
  const dense = Math.min(order, DENSE_ORDER);
  const bandwidth = bands.reduce(
    (most, { first, entries }, i) => Math.max(most, i - first, first + entries.length - i),
    0,
  );
  if (order === dense || 2 * bandwidth > order) return stationaryWeights(denseFrom(bands));
  const moves = new Float64Array(order * (2 * bandwidth + 1));
  const rowStart = (row: number): number => row * 2 * bandwidth + bandwidth; // Entry (i, j) is at rowStart(i) + j.
  for (const [row, { first, entries }] of bands.entries()) moves.set(entries, rowStart(row) + first);

  for (let state = order - 1; state >= dense; state--) {
    const lowest = Math.max(0, state - bandwidth);
    const down = moves.subarray(rowStart(state) + lowest, rowStart(state) + state);
    const leaving = total(down);
    for (let row = lowest; row < state; row++) {
      moves[rowStart(row) + state] /= leaving;
      const [visits, start] = [moves[rowStart(row) + state], rowStart(row) + lowest];
      if (visits !== 0) for (let j = 0; j < down.length; j++) moves[start + j] += visits * down[j];
    }
  }
  const censored = Matrix.build(dense, dense, (i, j) => (Math.abs(i - j) <= bandwidth ? moves[rowStart(i) + j] : 0));
  const weights = new Float64Array(order);
  weights.set(stationaryWeights(censored));
  for (let state = dense; state < order; state++) {
    for (let row = Math.max(0, state - bandwidth); row < state; row++) {
      weights[state] += weights[row] * moves[rowStart(row) + state];
    }
  }
  return rescale(weights, 1 / total(weights));
}

function denseFrom(bands: readonly Band[]): Matrix {
  const matrix = Matrix.zeros(bands.length);
  for (const [row, { first, entries }] of bands.entries()) matrix.re.set(entries, row * bands.length + first);
  return matrix;
}

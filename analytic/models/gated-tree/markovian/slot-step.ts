// One slot of arrivals as a linear map S of weights by node and phase, which lie at `node * phases + phase`. It is the
// product with D(u), where uⁿ stands for n packets, brought back to the nodes.

import { once } from "../../../../scenario/once.js";
import { Matrix, multiply } from "../../../linalg/index.js";
import { fftSize } from "../../../numerics/fft.js";
import type { NodeCounts, Nodes } from "./count-grid.js";
import { type Move, pairsOf, type Traffic } from "./moves.js";

/** Maps each row of weights. */
export type RowMap = (rows: Matrix) => Matrix;

/** The entries of one row of S that are not 0. */
interface SparseRow {
  columns: Int32Array;
  entries: Float64Array;
}

function rowsOf(nodes: Nodes, phases: number, moves: readonly Move[]): SparseRow[] {
  const count = nodes.values.length;
  const movesFrom = Array.from({ length: phases }, () => new Map<number, Move[]>());
  for (const move of moves) {
    const byTarget = movesFrom[move.from];
    if (!byTarget.get(move.to)?.push(move)) byTarget.set(move.to, [move]);
  }
  const landed = new Float64Array(count);
  return Array.from({ length: count * phases }, (_, state) => {
    const [columns, entries]: number[][] = [[], []];
    for (const [to, batches] of movesFrom[state % phases]) {
      landed.fill(0);
      for (const { size, weight } of batches) {
        const { first, entries } = nodes.shiftedBy(size)[Math.floor(state / phases)];
        for (let i = 0; i < entries.length; i++) landed[first + i] += weight * entries[i];
      }
      for (let node = 0; node < count; node++) {
        if (landed[node] === 0) continue;
        columns.push(node * phases + to);
        entries.push(landed[node]);
      }
    }
    return { columns: Int32Array.from(columns), entries: Float64Array.from(entries) };
  });
}

function denseFrom(rows: readonly SparseRow[]): Matrix {
  const matrix = Matrix.zeros(rows.length);
  for (const [state, { columns, entries }] of rows.entries()) {
    for (let i = 0; i < columns.length; i++) matrix.re[state * rows.length + columns[i]] = entries[i];
  }
  return matrix;
}

function timesSparse(weights: Matrix, rows: readonly SparseRow[]): Matrix {
  const product = new Matrix(weights.rows, weights.columns);
  const [source, target] = [weights.re, product.re];
  for (let state = 0; state < rows.length; state++) {
    const { columns, entries } = rows[state];
    for (let start = 0; start < source.length; start += rows.length) {
      const weight = source[start + state];
      if (weight !== 0) for (let i = 0; i < columns.length; i++) target[start + columns[i]] += weight * entries[i];
    }
  }
  return product;
}

/**
 * How the slots of the longest interval are gone through. They are cut into `lanes` stretches of `slots` each, which
 * advance side by side as the rows of one matrix product. With one lane, S is kept sparse.
 */
export interface Schedule {
  lanes: number;
  slots: number;
  /** Roughly the multiplications for a whole chain. */
  work: number;
}

/** The rows that the moments of the delay take through each slot, beside one for each phase. */
const MOMENT_ROWS = 6;

export function scheduleFor(traffic: Traffic, { all, exact, degree }: NodeCounts, longest: number): Schedule {
  const { phases, moves } = traffic;
  const [states, rows, pairs] = [all * phases, phases + MOMENT_ROWS, pairsOf(traffic)];
  // On average half the exact counts have no weight yet, or none left.
  const entries = (exact / 2) * Math.min(moves.length, pairs * all) + 2 * (all - exact) * pairs * 2 * (degree + 1);
  const sparse = rows * longest * (entries + 8 * states);
  // Each product copies its matrix, and this makes as many products with S as with its power.
  const slots = fftSize(Math.sqrt(longest));
  const perRow = (states * Math.min(states, 2 * (degree + 1) * phases)) / 5 + 8 * states;
  const dense = rows * longest * perRow + (Math.log2(slots) * states ** 3) / 8 + 12 * slots * states ** 2;
  if (sparse <= dense) return { lanes: 1, slots: longest, work: sparse };
  return { lanes: Math.max(Math.ceil(longest / slots), 2), slots, work: dense };
}

export class SlotStep {
  /** Through one slot. */
  readonly next: RowMap;
  /** Through the slots of a whole lane. Only for two or more lanes. */
  readonly leap: RowMap;

  constructor(nodes: Nodes, { phases, load, moves }: Traffic, { lanes, slots }: Schedule) {
    // Smaller weights are dropped. That saves work, and arithmetic on subnormal numbers is slow.
    const least = 1e-26 * Math.min(load, 1) ** 2;
    const flushed = (matrix: Matrix): Matrix => {
      const { re } = matrix;
      for (let at = 0; at < re.length; at++) if (Math.abs(re[at]) < least) re[at] = 0;
      return matrix;
    };
    const rows = rowsOf(nodes, phases, moves);
    const dense = once(() => denseFrom(rows));
    const power = once(() => {
      let square = dense();
      for (let exponent = 1; exponent < slots; exponent *= 2) square = flushed(multiply(square, square));
      return square;
    });
    this.next = (weights) => flushed(lanes > 1 ? multiply(weights, dense()) : timesSparse(weights, rows));
    this.leap = (weights) => flushed(multiply(weights, power()));
  }
}

import { ConvergenceError } from "../../../scenario/errors.js";
import {
  add,
  addScaled,
  factor,
  identityMinus,
  Matrix,
  maxAbs,
  maxRowSum,
  multiply,
  multiplyAdd,
  rowSums,
  subtract,
} from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { productWork } from "../../numerics/work.js";
import type { Moves } from "./chain.js";

/** A chain at the edge of stability halves its error in each round, and any other squares it. */
const MAX_ROUNDS = 250;
const MAX_SHIFTED_ROUNDS = 12;
/** With fewer phases the shift saves no time that anyone would notice. */
const SHIFT_FROM = 48;

/** What becomes of the paths that leave a level without stepping down. */
export interface Excursions {
  /** The phase in which they are next back in the level: local + up·G. */
  returns: Matrix;
  /** The column of weights of those that step up and never come back. */
  lost: Matrix;
}

/** The usual work of a reduction, with the few products that follow it. */
export const reductionWork = (phases: number): number => 10 * (7 * productWork(phases) + 12 * productWork(phases, 1));

/** A bound on |block| · weights, entry by entry. */
function sizes({ rows, columns, re, im }: Matrix, weights?: Float64Array): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0, at = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++, at++)
      sum += (Math.abs(re[at]) + (im ? Math.abs(im[at]) : 0)) * (weights ? weights[j] : 1);
    sums[i] = sum;
  }
  return sums;
}

/**
 * Cyclic reduction for G = down + local·G + up·G², real or complex. Each round watches every
 * second level of the round before. `leak` is the column 1 − (up + local + down)·1; carrying it along keeps the rows
 * summing as they should, so no mass is lost next to capacity. It stops when the paths not yet counted weigh less than
 * `tolerance` of all that step up. Cost: 14m³ flops a round for m phases. See docs/methods/qbd.md.
 */
export function reduce(moves: Moves<Matrix>, leak: Matrix, tolerance: number): Excursions {
  let { up, local, down } = moves;
  const allowed = sizes(up);
  const returns = local.clone();
  const lost = Matrix.zeros(up.rows, 1);
  let uncounted = 1;
  for (let round = 0; round < MAX_ROUNDS && !Number.isNaN(uncounted); round++) {
    const stay = visits(local, add(leak, rowSums(up), rowSums(down)));
    const fall = multiply(stay, down);
    const leaked = multiply(stay, leak);
    const upAndBack = multiply(up, fall);
    addScaled(returns, upAndBack);
    multiplyAdd(lost, up, leaked);

    // A path not yet counted rises twice by this round's stride, and falls as far.
    const climbing = sizes(up, sizes(stay, sizes(up)));
    const share = climbing.reduce((most, weight, i) => (weight === 0 ? most : Math.max(most, weight / allowed[i])), 0);
    uncounted = share * Math.min(1, (2 * maxRowSum(fall)) ** 2);
    if (uncounted <= tolerance) return { returns, lost: multiplyAdd(lost, up, multiply(stay, rowSums(up))) };

    const rise = multiply(stay, up);
    local = multiplyAdd(addScaled(upAndBack, local), down, rise);
    leak = multiplyAdd(multiplyAdd(leak.clone(), up, leaked), down, leaked);
    up = multiply(up, rise);
    down = multiply(down, fall);
  }
  throw new ConvergenceError("cyclic reduction", { error: uncounted, tolerance });
}

/**
 * `returns` by the same rounds, after G's eigenvalue 1 has been moved to 0. That about halves
 * their number. The shifted blocks have negative entries, so their row sums are no help and the elimination pivots.
 */
function shiftedReturns(moves: Moves<Matrix>, tolerance: number): Matrix | undefined {
  let { up } = moves;
  const spread = new Matrix(1, up.rows, new Float64Array(up.rows).fill(1 / up.rows));
  let down = multiplyAdd(moves.down.clone(), rowSums(moves.down), spread, -1);
  const returns = multiplyAdd(moves.local.clone(), rowSums(up), spread);
  const leaving = identityMinus(returns);
  for (let round = 0; round < MAX_SHIFTED_ROUNDS; round++) {
    const stay = factor(leaving);
    const fall = stay.solve(down);
    const upAndBack = multiply(up, fall);
    addScaled(returns, upAndBack);
    if ((2 * maxRowSum(fall)) ** 2 <= tolerance) return returns;
    const rise = stay.solve(up);
    multiplyAdd(addScaled(leaving, upAndBack, -1), down, rise, -1);
    up = multiply(up, rise);
    down = multiply(down, fall);
  }
  return undefined;
}

/** The result of the shift is kept only if it solves the equation that was asked. */
function shiftedStay(moves: Moves<Matrix>, tolerance: number): Matrix | undefined {
  const { up, local, down } = moves;
  const returns = shiftedReturns(moves, tolerance);
  if (returns === undefined) return undefined;
  const stay = visits(returns, rowSums(down));
  const probe = Matrix.build(up.rows, 1, (i) => Math.sin(i * i + 1));
  const residual = subtract(
    multiply(subtract(returns, local), probe),
    multiply(up, multiply(stay, multiply(down, probe))),
  );
  return maxAbs(residual) <= 1e-14 * maxRowSum(up) ? stay : undefined;
}

/**
 * The visits of a stable chain to a level before it first steps below: the N of G = N·down and R = up·N.
 * The shift would blur G's zeros and tiny entries, so it serves only where G has none.
 */
export function stableStay(moves: Moves<Matrix>): Matrix {
  const tolerance = 1e-17;
  const phases = moves.up.rows;
  const leastEntry = (1e-9 * maxRowSum(moves.down)) / phases;
  const shifts = phases >= SHIFT_FROM && moves.down.re.every((entry) => entry > leastEntry);
  const shifted = shifts ? shiftedStay(moves, tolerance) : undefined;
  return shifted ?? visits(reduce(moves, Matrix.zeros(phases, 1), tolerance).returns, rowSums(moves.down));
}

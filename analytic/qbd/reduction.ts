import { ConvergenceError } from "../../model/errors.js";
import {
  add,
  addScaled,
  Matrix,
  maxAbs,
  maxRowSum,
  multiply,
  multiplyAdd,
  rowSums,
  subtract,
} from "../linalg/index.js";
import type { Moves } from "./chain.js";
import { visits } from "./visits.js";
import { productWork } from "./work.js";

/** A chain at the edge of stability halves its error in each round, and any other squares it. */
const MAX_ROUNDS = 250;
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
 * Cyclic reduction (Bini and Meini, 1996) for G = down + local·G + up·G², real or complex. Each round watches every
 * second level of the round before. `leak` is the column 1 − (up + local + down)·1; carrying it along keeps the rows
 * summing as they should, so no mass is lost next to capacity. It stops when the paths not yet counted weigh less than
 * `tolerance` of all that step up. Cost: 14m³ flops a round for m phases.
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
 * Moves G's eigenvalue 1 to 0 (He, Meini and Rhee, 2001), which leaves `returns` as it is and about halves the rounds.
 * The shifted blocks have negative entries, so the result is kept only if it solves the equation that was asked.
 */
function shiftedStay({ up, local, down }: Moves<Matrix>, tolerance: number): Matrix | undefined {
  const phases = up.rows;
  const [rising, falling] = [rowSums(up), rowSums(down)];
  const spread = new Matrix(1, phases, new Float64Array(phases).fill(1 / phases));
  const shifted = {
    up,
    local: multiplyAdd(local.clone(), rising, spread),
    down: multiplyAdd(down.clone(), falling, spread, -1),
  };
  try {
    const { returns } = reduce(shifted, subtract(falling, rising), tolerance);
    const probe = Matrix.build(phases, 1, (i) => Math.sin(i * i + 1));
    const stay = visits(returns, falling);
    const afterFall = multiply(stay, multiply(down, probe));
    const residual = subtract(multiply(subtract(returns, local), probe), multiply(up, afterFall));
    return maxAbs(residual) <= 1e-14 * maxAbs(rising) ? stay : undefined;
  } catch (error) {
    if (error instanceof ConvergenceError) return undefined;
    throw error;
  }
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

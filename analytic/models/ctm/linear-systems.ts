/**
 * The linear systems x = source + Mx that follow the fixed point at each point of a contour. Forming and factoring M
 * costs O(d³ l³) and applying it O(Q d² l²), so a large system is iterated from its solutions at the points before.
 */
import { flatten, unflatten } from "../../linalg/flat.js";
import { addScaled, type Matrix } from "../../linalg/index.js";
import { anderson } from "../../numerics/anderson.js";
import type { VectorMap } from "../../numerics/iteration.js";
import type { ContourPoint } from "../../transforms/invert.js";
import type { CappedChain } from "./chain.js";
import { WarmStarts } from "./warm-starts.js";

/** M, as a map of columns and as the solver that its factors give. */
export interface LinearSystem {
  apply(column: Matrix): Matrix;
  solveDirectly(source: Matrix): Matrix;
  /** The system would magnify the residual of an iteration too much. */
  isStiff?: boolean;
}

/** Below this order, factoring is the quicker. */
const LEAST_ITERATED_ORDER = 70;
/** The most residual that an iteration may leave in a block, as a share of the block's largest entry. */
const ITERATION_ERROR = 6e-15;
/** A block may shrink to this share of its size at the point before. */
const LEAST_SHARE = 1 / 3;
const TINY = 1e-280;

/** For each entry of a flat column, the largest part of any entry in its block. */
function blockSizes(flat: Float64Array, phases: number): Float64Array {
  const order = flat.length / 2;
  const sizes = new Float64Array(flat.length);
  for (let top = 0; top < order; top += phases) {
    let size = TINY;
    for (let i = top; i < top + phases; i++) size = Math.max(size, Math.abs(flat[i]), Math.abs(flat[order + i]));
    sizes.fill(size, top, top + phases).fill(size, order + top, order + top + phases);
  }
  return sizes;
}

/** Each block is scaled to size 1, so that rare events keep their digits. Undefined if the residual stays too large. */
function iterate(system: LinearSystem, source: Matrix, [guess, latest]: Float64Array[], phases: number) {
  const order = source.rows;
  const sizes = blockSizes(latest, phases);
  const unscaled = new Float64Array(sizes.length);
  const map: VectorMap = (x, out) => {
    for (let i = 0; i < x.length; i++) unscaled[i] = x[i] * sizes[i];
    flatten(addScaled(system.apply(unflatten(unscaled, order, 1)), source), out);
    for (let i = 0; i < out.length; i++) out[i] /= sizes[i];
  };
  const options = { tolerance: LEAST_SHARE * ITERATION_ERROR, maxSteps: order / 2, patience: 10, memory: 8 };
  const start = guess.map((entry, i) => entry / sizes[i]);
  const { solution, residual } = anderson(map, start, { ...options, isAnalytic: true });
  const found = solution.map((entry, i) => entry * sizes[i]);
  return blockSizes(found, phases).every((size, i) => residual * sizes[i] <= ITERATION_ERROR * size)
    ? found
    : undefined;
}

export const iterationError = ({ order }: CappedChain): number => (order < LEAST_ITERATED_ORDER ? 0 : ITERATION_ERROR);

export type SolveAlongContour = (point: ContourPoint, system: LinearSystem, source: Matrix) => Matrix;

/** Solves for one kind of source at one point after another. The first point of an arc is solved directly. */
export function solverAlongContour({ order, phases }: CappedChain): SolveAlongContour {
  if (order < LEAST_ITERATED_ORDER) return (_, system, source) => system.solveDirectly(source);
  const warmStarts = new WarmStarts(2 * order, 1);
  return (point, system, source) => {
    const guesses = warmStarts.fromArc(point);
    const iterated = guesses.length > 1 && !system.isStiff ? iterate(system, source, guesses, phases) : undefined;
    const solution = iterated ?? flatten(system.solveDirectly(source), new Float64Array(2 * order));
    warmStarts.record({ z: point.z, solution });
    return unflatten(solution, order, 1);
  };
}

// The equation X = Σ U_s (I − B − X)⁻¹ D_s. Entry (i, j) of X is the weight of the trips that leave a node in phase i
// for a child and first come back in phase j. It is V − B in Van Velthoven, Van Houdt and Blondia (2006).
// See docs/methods/tree-like.md.

import { ConvergenceError } from "../../../scenario/errors.js";
import { flatten, onFlat, unflatten } from "../../linalg/flat.js";
import {
  add,
  addMultiple,
  complementOf,
  Matrix,
  maxAbs,
  maxNorm,
  maxRowSum,
  multiply,
  subtract,
} from "../../linalg/index.js";
import { anderson } from "../../numerics/anderson.js";
import { gmres } from "../../numerics/gmres.js";
import { type Children, largestPassage, throughChildren } from "./chain.js";
import { keepRows } from "./reachability.js";

export interface ExcursionEquation {
  local: Matrix;
  children: Children;
  /** The phases that count at a node. In any other, the path ends. */
  phases: Matrix;
}

/** W = (I − B − X)⁻¹: the visits to a node, by phase, before the path leaves for its parent. */
export const visitsToNode = ({ local, phases }: ExcursionEquation, excursions: Matrix): Matrix =>
  complementOf(keepRows(add(local, excursions), phases)).inverse();

const MAX_NEWTON_STEPS = 80;
/** Where the chain is null recurrent, rounding stops Newton's method at about the square root of the precision. */
const LARGEST_LAST_STEP = 1e-6;

/**
 * The solution that sums over all paths, by Newton's method from 0. Each iterate is the sum over a larger class of
 * paths, so no other solution can attract it, even with complex weights.
 * The error is estimated by the size of the last step.
 */
export function minimalExcursions(equation: ExcursionEquation): { excursions: Matrix; error: number } {
  const { local, children, phases } = equation;
  const order = local.rows;
  let excursions = Matrix.zeros(order);
  let error = Number.POSITIVE_INFINITY;
  for (let step = 0; step < MAX_NEWTON_STEPS; step++) {
    const visits = visitsToNode(equation, excursions);
    const residual = flatten(subtract(throughChildren(children, visits), excursions));
    if (maxNorm(residual) <= Number.EPSILON * maxAbs(excursions))
      return { excursions, error: Math.min(error, LARGEST_LAST_STEP) };
    const derivative = onFlat(order, (change) =>
      subtract(change, throughChildren(children, multiply(visits, keepRows(change, phases), visits))),
    );
    const { solution } = gmres(derivative, residual, { tolerance: 1e-11, maxSteps: Math.min(residual.length, 200) });
    const size = maxNorm(solution);
    if (!(size < error) && error < LARGEST_LAST_STEP) return { excursions, error };
    excursions = unflatten(addMultiple(solution, flatten(excursions)), order);
    error = size;
  }
  throw new ConvergenceError("the tree's first-passage matrix", {
    error,
    tolerance: LARGEST_LAST_STEP,
    advice: "Simulate the scenario.",
  });
}

/**
 * The same solution from a nearby one, by Anderson acceleration, for a chain whose marks never cease and weigh less
 * than 1. No other solution then has first-passage matrices W·D_s of norm at most 1. Undefined if that one is not found.
 */
export function excursionsNear(equation: ExcursionEquation, start: Matrix): Matrix | undefined {
  const { children, local } = equation;
  const step = (excursions: Matrix): Matrix => throughChildren(children, visitsToNode(equation, excursions));
  const first = step(start);
  const rounding = Number.EPSILON * maxRowSum(first);
  const options = { tolerance: 2 * rounding, maxSteps: 200, patience: 10, memory: 20 };
  const { solution, residual } = anderson(onFlat(local.rows, step), flatten(first), options);
  const excursions = unflatten(solution, local.rows);
  const passage = largestPassage(children, visitsToNode(equation, excursions));
  return residual <= 16 * rounding && passage <= 1 + 1e-13 ? excursions : undefined;
}

/** Solves the recursion's fixed point, which has several solutions, for the one that is wanted. */

import { ConvergenceError } from "../../../scenario/errors.js";
import { flatten, makeStochastic, unflatten } from "../../linalg/flat.js";
import { Matrix, maxRowSum } from "../../linalg/index.js";
import { anderson } from "../../numerics/anderson.js";
import type { VectorMap } from "../../numerics/iteration.js";
import type { ContourPoint } from "../../transforms/invert.js";
import type { CappedChain, CtmRules } from "./chain.js";
import { type MarkedSlots, Recursion } from "./recursion.js";
import { WarmStarts } from "./warm-starts.js";

export interface Passages {
  passages: Matrix;
  /** The largest change that one more step would make. */
  residual: number;
}

const TOLERANCE = 2e-15;
/** Rounding may stop an iteration short of its tolerance, but not above this. */
const ACCEPTABLE = 2e-13;
const ATTEMPTS = 8;

interface FixedPoint {
  map: VectorMap;
  tolerance: number;
  /** The first point to try, and one from which plain steps are sure to lead to the wanted solution. */
  guess: Float64Array;
  safeStart: Float64Array;
  project?(x: Float64Array): void;
  isAnalytic?: boolean;
  isWanted(x: Float64Array): boolean;
}

/** Anderson acceleration may stall or find another solution. It is then tried again after ever more plain steps. */
function settle({
  map,
  tolerance,
  guess,
  safeStart,
  project,
  isAnalytic,
  isWanted,
}: FixedPoint): [Float64Array, number] {
  let [start, safe, least] = [guess, safeStart, Number.POSITIVE_INFINITY];
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const options = { tolerance, project, memory: 10 + 5 * attempt, patience: 20 + 20 * attempt, maxSteps: 1000 };
    const { solution, residual } = anderson(map, start, { ...options, isAnalytic });
    if (isWanted(solution)) {
      if (residual <= Math.max(tolerance, ACCEPTABLE)) return [solution, residual];
      least = Math.min(least, residual);
    }
    safe = anderson(map, safe, { tolerance, memory: 0, maxSteps: 16 * 2 ** attempt }).solution;
    start = attempt % 2 === 0 && residual === least ? solution : safe;
  }
  throw new ConvergenceError("the resolution of a collision", {
    error: Math.min(least, 1),
    tolerance: ACCEPTABLE,
    advice: "Try phases that change more often, or simulate the scenario.",
  });
}

/**
 * The stochastic solution at z = 1. If the scenario is stable, it is the true one. If not, it still shows that, and
 * unlike the true one it is reached quickly and moves smoothly with the load. `guess` may belong to another cap.
 */
export function stochasticPassages(
  chain: CappedChain,
  stationary: Float64Array,
  guess?: Matrix,
  tolerance = TOLERANCE,
): Passages {
  const { order, phases } = chain;
  if (phases === 1) return { passages: Matrix.ones(order), residual: 0 };
  const recursion = new Recursion(chain);
  const asStack = (x: Float64Array): Matrix => new Matrix(order, phases, x);
  const project = (x: Float64Array): void => makeStochastic(x, phases);
  const mixed = Matrix.build(order, phases, (_, phase) => stationary[phase]);
  const rowOfGuess = (row: number, rows: number): number => (row < rows ? row : rows - phases + (row % phases));
  const [solution, residual] = settle({
    map(x, out) {
      out.set(recursion.step(asStack(x)).re);
      project(out);
    },
    tolerance,
    guess: guess ? Matrix.build(order, phases, (row, j) => guess.get(rowOfGuess(row, guess.rows), j)).re : mixed.re,
    safeStart: mixed.re,
    project,
    isWanted: () => true,
  });
  return { passages: asStack(solution), residual };
}

/** With no skipping, a resolution lasts 1 slot more than a multiple of the number of groups. */
export const periodOf = ({ split, skipDoomed }: CtmRules, marking: MarkedSlots): number =>
  marking === "all" && !skipDoomed ? split.length : 1;

/**
 * Gives the recursion and its solution at one point after another inside the unit circle. The wanted solution is the
 * only one whose rows have absolute sums of at most 1.
 */
export function dampedPassages(
  chain: CappedChain,
  marking: MarkedSlots,
): (point: ContourPoint) => Passages & { recursion: Recursion } {
  const { order, phases } = chain;
  const size = order * phases;
  const asStack = (x: Float64Array): Matrix => unflatten(x, order, phases);
  const isWanted = (x: Float64Array): boolean => maxRowSum(asStack(x)) <= 1 + 1e-12;
  const warmStarts = new WarmStarts(2 * size, periodOf(chain, marking));
  const zero = new Float64Array(2 * size);
  return (point) => {
    const recursion = new Recursion(chain, point.z, marking);
    // A solution's error is magnified by the mean length of a resolution, which is small away from the roots of unity.
    const tolerance = Math.max(TOLERANCE, 1e-12 * warmStarts.distanceToRoot(point.z));
    const twin = warmStarts.fromTwin(point.z);
    const [solution, residual] = settle({
      map: (x, out) => flatten(recursion.step(asStack(x)), out),
      // A twin is as good as it was, but for the rounding of z.
      tolerance: twin ? 4 * tolerance : tolerance,
      guess: twin ?? warmStarts.fromArc(point).find(isWanted) ?? zero,
      safeStart: zero,
      isAnalytic: true,
      isWanted,
    });
    warmStarts.record({ z: point.z, solution });
    return { recursion, passages: asStack(solution), residual: Math.max(residual, tolerance) };
  };
}

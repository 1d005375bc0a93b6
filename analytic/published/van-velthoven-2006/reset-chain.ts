// The reset chain of a tree-like process: section 3 of Van Velthoven, Van Houdt and Blondia (2006), whose equation
// numbers are used here. See docs/methods/published-transients.md.

import { ConvergenceError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { joinParts, type MarkedBlock } from "../../chains/marks.js";
import {
  anyChild,
  type MarkedTree,
  marksInChildren,
  mixedChildren,
  rootMarkProbability,
  throughChildren,
} from "../../chains/tree-process/chain.js";
import { type ExcursionEquation, visitsToNode } from "../../chains/tree-process/excursions.js";
import { keepRows, type Reachability, reachabilityOf } from "../../chains/tree-process/reachability.js";
import { onFlat } from "../../linalg/flat.js";
import { add, addScaled, hadamard, Matrix, maxAbs, multiply, subtract, transpose } from "../../linalg/index.js";
import { gmres } from "../../numerics/gmres.js";
import type { ResetChain, ResetVector } from "../van-houdt-blondia-2005/reset/stationary.js";
import { sylvesterSolver } from "../van-houdt-blondia-2005/reset/sylvester.js";
import {
  blockOfProduct,
  product,
  sum,
  type Toeplitz,
  timesGeometric,
  withCounter,
} from "../van-houdt-blondia-2005/reset/toeplitz.js";

const MAX_STEPS = 200_000;
const MAX_SWEEPS = 300;
const ADVICE = "Raise resetPhases, or use --method best.";

/** Equation (7), by fixed-point iteration. The iterates rise, so they have settled when no entry does. */
function diagonalExcursions(equation: ExcursionEquation): Matrix {
  let excursions = Matrix.zeros(equation.local.rows);
  let rise = Number.POSITIVE_INFINITY;
  for (let step = 0; step < MAX_STEPS; step++) {
    const next = throughChildren(equation.children, visitsToNode(equation, excursions));
    rise = maxAbs(subtract(next, excursions));
    const hasSettled = !(rise > Number.EPSILON * maxAbs(next));
    excursions = next;
    if (hasSettled) return excursions;
  }
  throw new ConvergenceError("the reset chain's fixed point", {
    error: rise,
    tolerance: Number.EPSILON,
    advice: ADVICE,
  });
}

/**
 * Gives the solver of equation (8), V = K + Σ U_s W V W D_s. A sweep of the Sylvester scheme (10) treats the first
 * child exactly. The paper repeats it, which may not converge; here GMRES combines the sweeps.
 */
function sylvesterScheme(
  { children }: ExcursionEquation,
  visits: Matrix,
  firstUp: Matrix,
  firstDown: Matrix,
): (known: Matrix) => Matrix {
  const order = visits.rows;
  const precondition = onFlat(order, sylvesterSolver(multiply(firstUp, visits), multiply(visits, firstDown)));
  const apply = onFlat(order, (x) => subtract(x, throughChildren(children, multiply(visits, x, visits))));
  return (known) => {
    const { solution, residual, converged } = gmres(apply, known.re, {
      tolerance: 1e-15,
      maxSteps: MAX_SWEEPS,
      precondition,
    });
    if (!converged)
      throw new ConvergenceError("the Sylvester scheme", { error: residual, tolerance: 1e-15, advice: ADVICE });
    return new Matrix(order, order, solution);
  };
}

/** Algorithm (B): the blocks of V and of W = (I − V)⁻¹, one after another. */
function solveBlocks(
  { tree, liveAtNodes }: Reachability,
  phases: number,
  chance: number,
): { excursions: Toeplitz; visits: Toeplitz } {
  const childrenMixed = mixedChildren(tree);
  const [keeping, lowering] = [childrenMixed(1, 1 - chance), childrenMixed(0, chance)];
  const local = withCounter(tree.local, chance);
  const equation = { local: local[0], children: keeping, phases: liveAtNodes };
  const excursions = [diagonalExcursions(equation)];
  const returns = [add(local[0], excursions[0])];
  const visits = [visitsToNode(equation, excursions[0])];
  const solve = sylvesterScheme(
    equation,
    visits[0],
    withCounter(tree.up[0], chance)[0],
    withCounter(tree.down[0], chance)[0],
  );
  for (let i = 1; i < phases; i++) {
    // W's block i, but for the term in the V that is still unknown.
    const partial = multiply(visits[0], blockOfProduct(returns, visits, i));
    const known = add(
      throughChildren(keeping, partial),
      throughChildren({ ...keeping, up: lowering.up }, visits[i - 1]),
      throughChildren({ ...keeping, down: lowering.down }, visits[i - 1]),
      i === 1 ? local[1] : throughChildren(lowering, visits[i - 2]),
    );
    returns.push(solve(known));
    visits.push(addScaled(partial, multiply(visits[0], returns[i], visits[0])));
    excursions.push(i === 1 ? subtract(returns[i], local[1]) : returns[i]);
  }
  return { excursions, visits };
}

function solveTree(reachability: Reachability, phases: number, chance: number): ResetVector {
  const { tree, liveAtRoot } = reachability;
  const { excursions, visits } = solveBlocks(reachability, phases, chance);
  const rateOf = (up: MarkedBlock): Toeplitz => product(withCounter(up, chance), visits, phases);
  const rate = rateOf(anyChild(tree.up));
  const rootMoves = sum(withCounter(tree.root, chance), excursions).map((block) => keepRows(block, liveAtRoot));
  const root = timesGeometric([tree.initial], rootMoves, phases);
  const summed = timesGeometric(root, rate, phases);

  // Equation (11). The marks in the children are linear in the weight of a marked step up, so two weights give both
  // blocks.
  const childMarks = marksInChildren(tree);
  const ending = visits.map((block, i) => {
    const keeping = childMarks(block, 1 - chance);
    return i === 0 ? keeping : add(keeping, subtract(childMarks(visits[i - 1], chance), childMarks(visits[i - 1], 0)));
  });
  const rootChance = transpose(rootMarkProbability(tree));
  const stringSums = once(() => {
    const weigh = (part: "marked" | "unmarked"): Matrix =>
      tree.up.reduce((all, block, child) => addScaled(all, block[part], child), Matrix.zeros(rate[0].rows));
    return timesGeometric(product(summed, rateOf(joinParts(weigh("marked"), weigh("unmarked"))), phases), rate, phases);
  });
  return {
    lower: [root.map((row) => hadamard(row, rootChance))],
    start: root,
    rate,
    ending,
    summed,
    steps: summed,
    stringSums,
  };
}

export function treeResetChain(tree: MarkedTree): ResetChain {
  const reachability = once(() => reachabilityOf(tree));
  const productWork = 3000 + 2 * tree.root.whole.rows ** 3;
  return {
    solve: (phases, chance) => solveTree(reachability(), phases, chance),
    work: (phases, chance) =>
      productWork *
      (phases ** 2 + (phases * (chance < 1 ? 20 : 10) + 10 / Math.sqrt(chance)) * (2 * tree.up.length + 20)),
  };
}

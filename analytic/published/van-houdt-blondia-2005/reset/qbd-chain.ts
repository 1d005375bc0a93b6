// The reset chain of a QBD: sections 4 and 5 of Van Houdt and Blondia (2005), whose equation numbers are used here.
// See docs/methods/published-transients.md.

import { type MarkedQbd, type Moves, mapBlocks, mapMoves, markProbabilities } from "../../../chains/qbd/chain.js";
import {
  add,
  addScaled,
  complementOf,
  Matrix,
  maxRowSum,
  multiply,
  multiplyAdd,
  rowSums,
} from "../../../linalg/index.js";
import type { ResetChain, ResetVector } from "./stationary.js";
import { noStationaryVector, sylvesterSolver } from "./sylvester.js";
import { blockOfProduct, product, sum, type Toeplitz, timesGeometric, withCounter } from "./toeplitz.js";

const MAX_REDUCTIONS = 60;

/**
 * The visits to a level before the one below, (I − E₁ − R₁E₂)⁻¹, by cyclic reduction: each round
 * removes every second level. The solution of equation (6) is E₀ times this.
 */
function visitsByCyclicReduction(blocks: Moves<Matrix>): Matrix {
  let { up, local, down } = blocks;
  let lowest = local;
  for (let round = 0; round < MAX_REDUCTIONS; round++) {
    const untilMoving = complementOf(local);
    const [rises, falls] = [untilMoving.solve(up), untilMoving.solve(down)];
    const upAndBack = multiply(up, falls);
    lowest = add(lowest, upAndBack);
    if (maxRowSum(rises) * maxRowSum(falls) < 1e-20) return complementOf(lowest).inverse();
    local = add(local, upAndBack, multiply(down, rises));
    [up, down] = [multiply(up, rises), multiply(down, falls)];
  }
  throw noStationaryVector();
}

/** Equation (7), with its indicator corrected: one Sylvester equation for each block of R after the first. */
function rateBlocks(blocks: Moves<Toeplitz>, phases: number): Toeplitz {
  const { up, local, down } = blocks;
  const visits = visitsByCyclicReduction(mapMoves(blocks, ([diagonal]) => diagonal));
  const rate = [multiply(up[0], visits)];
  const solve = sylvesterSolver(rate[0], multiply(down[0], visits));
  let square = multiply(rate[0], rate[0]);
  for (let i = 1; i < phases; i++) {
    // Block i of R², but for the two terms in the block that is still unknown.
    const partial = blockOfProduct(rate, rate, i);
    const known = add(multiply(rate[i - 1], local[1]), multiply(partial, down[0]), multiply(square, down[1]));
    rate.push(solve(multiply(i === 1 ? addScaled(known, up[1]) : known, visits)));
    square = multiplyAdd(multiplyAdd(partial, rate[0], rate[i]), rate[i], rate[0]);
  }
  return rate;
}

/**
 * Equations (3) to (5). Level 1 is kept apart, so its probability of a mark may differ from that of the levels above.
 */
function solveQbd(chain: MarkedQbd, phases: number, chance: number): ResetVector {
  const blocks = mapBlocks(chain, (block) => withCounter(block, chance));
  const { local, down, boundary } = blocks;
  const rate = rateBlocks(blocks, phases);
  const entering = timesGeometric(boundary.up, sum(local, product(rate, down, phases)), phases);
  const zero = timesGeometric(
    [Matrix.row(chain.initial)],
    sum(boundary.local, product(entering, boundary.down, phases)),
    phases,
  );
  const first = product(zero, entering, phases);
  const start = product(first, rate, phases);
  const summed = timesGeometric(start, rate, phases);
  const chances = markProbabilities(chain);
  const marking = ({ re }: Matrix): Toeplitz => [Matrix.diagonal(re)];
  return {
    lower: [product(zero, marking(chances.zero), phases), product(first, marking(chances.first), phases)],
    start,
    rate,
    ending: marking(chances.above),
    summed,
    steps: [zero, first, summed].map((visits): Toeplitz => visits.map(rowSums)).reduce(sum),
  };
}

export function qbdResetChain(chain: MarkedQbd): ResetChain {
  const [order, boundaryOrder] = [chain.up.whole.rows, chain.initial.length];
  const pairWork = 3000 + order ** 2 * (order + boundaryOrder + 40);
  return {
    solve: (phases, chance) => solveQbd(chain, phases, chance),
    work: (phases) => phases * (phases + 60) * pairWork,
  };
}

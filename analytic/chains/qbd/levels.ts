import { ConvergenceError } from "../../../scenario/errors.js";
import {
  add,
  addScaled,
  complementOf,
  type Factors,
  Matrix,
  multiply,
  multiplyAdd,
  rowSums,
  type Scalar,
  scale,
} from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { Budget } from "../../numerics/work.js";
import { weighted } from "../marks.js";
import { type ByLevel, type MarkedQbd, mapBlocks, markProbabilities } from "./chain.js";
import { reduce, reductionWork, stableStay } from "./reduction.js";

/** Rows over the phases: `zero` for level 0, and first · rate^(k − 1) for level k. */
export interface GeometricLevels {
  zero: Matrix;
  first: Matrix;
  /** Neuts's R. */
  rate: Matrix;
  /** The factors of I − rate. */
  complement: Factors;
}

export interface SteadyLevels extends GeometricLevels {
  /** The visits to a level before the first step below it. */
  stay: Matrix;
}

/** The probability, in each step, of the restart that tells which closed class the chain is in. */
const RESTART = 1e-250;

/** The factors of I − rate, for a stable chain. */
export function stableComplement(rate: Matrix): Factors {
  const complement = complementOf(rate);
  if (complement.pivots().every((pivot) => pivot > 0)) return complement;
  throw new ConvergenceError("the distribution of a chain this close to instability", { error: 1, tolerance: 1e-6 });
}

/**
 * The long-run probabilities of level 0. `cycles` leads from one visit there to the next, and entry·(I − rate)⁻¹ holds the
 * visits to the levels above in between. A chain may have several closed classes although its phases have one, as
 * when level and phase change parity together. So it restarts from `initial` at a vanishing rate, which gives each
 * class its probability of being the one entered.
 */
export function steadyAtZero(initial: Float64Array, cycles: Matrix, entry: Matrix, complement: Factors): Matrix {
  const stepsPerCycle = multiplyAdd(Matrix.ones(entry.rows), entry, complement.solve(Matrix.ones(entry.columns)));
  const zero = scale(multiply(Matrix.row(initial), visits(cycles, scale(stepsPerCycle, RESTART))), RESTART);
  // These are the states that only a restart leads back to.
  zero.re.forEach((chance, i) => {
    if (chance < 1e-200) zero.re[i] = 0;
  });
  return zero;
}

/** The long-run distribution of a stable chain. */
export function steadyLevels(chain: MarkedQbd): SteadyLevels {
  const { boundary, ...moves } = mapBlocks(chain, (block) => block.whole);
  new Budget().expect(reductionWork(moves.up.rows));
  const stay = stableStay(moves);
  const rate = multiply(moves.up, stay);
  const complement = stableComplement(rate);
  const entry = multiply(boundary.up, stay);
  const zero = steadyAtZero(
    chain.initial,
    multiplyAdd(boundary.local.clone(), entry, boundary.down),
    entry,
    complement,
  );
  return { zero, first: multiply(zero, entry), rate, complement, stay };
}

/** Expected visits, each path weighted by z to the number of its marks. */
export interface WeightedVisits {
  /** To a level, before the first step below it: N. */
  stay: Matrix;
  /** To the level above, before the next visit to this one: R. */
  rate: Matrix;
  /** The same from level 0. */
  entry: Matrix;
  /** To level 0, from level 0. */
  atZero: Matrix;
}

/** Every step ends the chain with this probability. Where no mark can come, visits are then huge and not infinite. */
const DEATH = 1e-60;

/** At z = 0 these are the visits before the next mark. */
export function weightedVisits(chain: MarkedQbd, chances: ByLevel, z: Scalar, oneMinusZ: Scalar): WeightedVisits {
  const { boundary, ...moves } = mapBlocks(chain, (block) => weighted(block, z));
  const leak = (chance: Matrix): Matrix => addScaled(scale(chance, oneMinusZ), Matrix.ones(chance.rows), DEATH);
  const { returns, lost } = reduce(moves, leak(chances.above), 1e-28);
  const stay = visits(returns, add(lost, leak(chances.above), rowSums(moves.down)));
  const entry = multiply(boundary.up, stay);
  const atZero = visits(
    multiplyAdd(boundary.local, entry, boundary.down),
    multiplyAdd(leak(chances.zero), entry, add(lost, leak(chances.first))),
  );
  return { stay, rate: multiply(moves.up, stay), entry, atZero };
}

/** A chain watched from one mark to the next. */
export interface BetweenMarks extends WeightedVisits {
  complement: Factors;
  /**
   * Set if the level can wander with no mark for a time of infinite mean. It does so in phases from which no mark comes
   * above level 1, so `rate` leaves them out: `phases` lists them, and `chance` is positive where a step leads there.
   */
  wandering?: { phases: number[]; chance: Matrix };
}

export function withoutColumns(rate: Matrix, phases: readonly number[]): Matrix {
  const kept = rate.clone();
  for (let i = 0; i < rate.rows; i++) for (const phase of phases) kept.set(i, phase, 0);
  return kept;
}

/** `recurrent` is the stationary distribution of the phases far from the boundary. */
export function betweenMarks(chain: MarkedQbd, recurrent: Float64Array): BetweenMarks {
  const chances = markProbabilities(chain);
  const found = weightedVisits(chain, chances, 0, 1);
  const complement = complementOf(found.rate);
  const phases = [...recurrent.keys()].filter((phase) => recurrent[phase] > 0);
  const isQuiet = phases.every((phase) => chances.above.re[phase] === 0);
  if (!isQuiet || complement.pivots().every((pivot) => pivot > 1e-13)) return { ...found, complement };
  const rate = withoutColumns(found.rate, phases);
  const chance = multiply(found.rate, Matrix.column(recurrent));
  return { ...found, rate, complement: complementOf(rate), wandering: { phases, chance } };
}

/**
 * The distribution of the delay, from the generating function H_n of the time that one of n senders has left:
 * H_n = s_n + (1/n) Σ C[k]_nk z A_kj H_j, where s_n is its chance to leave at once. Equation (5) of docs/methods/ctm.md.
 */
import { ConvergenceError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import {
  addMultiple,
  addScaled,
  Complex,
  complementOf,
  kronecker,
  Matrix,
  multiply,
  rescale,
} from "../../linalg/index.js";
import {
  type DiscreteDistribution,
  pmfFromTails,
  quantileFromTail,
  sdFromMoments,
  tailAllowedBy,
} from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { gmres } from "../../numerics/gmres.js";
import type { ReportProgress } from "../../numerics/work.js";
import { contourPoint } from "../../transforms/contour.js";
import { type ContourPoint, type GeneratingFunction, invert, rootsOfUnity } from "../../transforms/invert.js";
import { type CappedChain, columnOf } from "./chain.js";
import { requireAffordable } from "./cost.js";
import { iterationError, type LinearSystem, solverAlongContour } from "./linear-systems.js";
import { dampedPassages, periodOf } from "./passages.js";
import { type GroupWeight, Recursion } from "./recursion.js";
import { BlockSums, blockOf, scaleBlocks, stackOf, sumProducts } from "./stack.js";
import type { CtmSteadyState } from "./steady-state.js";

const bySize: GroupWeight = (_, size) => size;

/** One packet of n senders is in a group of k with probability k/n. */
const perSender = (chain: CappedChain, stack: Matrix): Matrix =>
  scaleBlocks(stack, chain.phases, (senders) => 1 / Math.max(senders, 1));

/** Takes the time left at the start of a packet's group to the time left after a slot in which it collides. */
const afterCollision = (recursion: Recursion, passages: Matrix, atStart: Matrix): Matrix =>
  perSender(
    recursion.chain,
    recursion.overAllGroups(
      passages,
      scaleBlocks(atStart, recursion.chain.phases, (size) => size),
    ),
  );

/** Solves X = source + afterCollision(slot(X)) for a column X by senders. */
function retrySolver(recursion: Recursion, passages: Matrix): (source: Matrix) => Matrix {
  const ownGroup = perSender(recursion.chain, recursion.groupMatrix(passages, bySize));
  const retries = complementOf(recursion.slot(ownGroup));
  return (source) => addScaled(multiply(ownGroup, retries.solve(recursion.slot(source))), source);
}

/** A column by senders: the probability that a given one of them leaves. */
const leavingAtOnce = (chain: CappedChain): Matrix => columnOf(chain, (senders) => chain.outcomes[senders].leaves);

/** Averages a column by senders over the slots in which packets first send. */
function firstSlotAverage(state: CtmSteadyState): (bySenders: Matrix) => Complex {
  const { arrivals, batches, order } = state.chain;
  const newcomers = new BlockSums(arrivals.count, (old) =>
    Array.from(arrivals.right.subarray(arrivals.starts[old], arrivals.starts[old + 1]), (right, t) => ({
      weight: right - old,
      left: arrivals.left[arrivals.starts[old] + t],
      right,
    })),
  );
  const starts = Matrix.row(state.starts);
  const sum = (column: Matrix): Complex => multiply(starts, sumProducts(newcomers, batches, column)).getComplex(0, 0);
  const admitted = sum(Matrix.ones(order)).re;
  return (column) => sum(column).over(admitted);
}

export const firstAttemptShare = (state: CtmSteadyState): number =>
  firstSlotAverage(state)(leavingAtOnce(state.chain)).re;

/**
 * Power series in z − 1, cut after the square. They multiply as lower triangular Toeplitz matrices do, so the recursion
 * expands itself when it is run with such blocks. Only a series' first block column is needed to read it.
 */
const ORDERS = 3;
const shift = (power: number): Matrix => Matrix.build(ORDERS, ORDERS, (i, j) => Number(i - j === power));

function asSeries(terms: readonly Matrix[], phases: number): Matrix {
  const blocks = Array.from({ length: terms[0].rows / phases }, (_, block) =>
    terms
      .map((term, power) => kronecker(shift(power), blockOf(term, block, phases)))
      .reduce((sum, part) => addScaled(sum, part)),
  );
  return stackOf(blocks);
}

const firstColumn = (series: Matrix): Matrix => series.block(0, 0, series.rows, 1);

function termOf(series: Matrix, power: number, phases: number, width: number): Matrix {
  const rowOf = (row: number): number => (ORDERS * Math.floor(row / phases) + power) * phases + (row % phases);
  return Matrix.build(series.rows / ORDERS, width, (row, column) => series.get(rowOf(row), column));
}

/** Small enough that its square vanishes beside 1: a step this long along the imaginary axis gives a derivative. */
const COMPLEX_STEP = 1e-40;
const LINEAR_TOLERANCE = 1e-11;
const REFINING_TOLERANCE = 1e-6;

/** Solves X = source + (the derivative of a step at the passages)·X. */
function solveLinearised({ recursion, passages, chain }: CtmSteadyState, source: Matrix): Matrix {
  const { rows, columns, re } = passages;
  const apply = (x: Float64Array, out: Float64Array = new Float64Array(x.length)): Float64Array => {
    const moved = recursion.step(new Matrix(rows, columns, re, rescale(x.slice(), COMPLEX_STEP)));
    out.set(x);
    return addMultiple(out, moved.imaginary(), -1 / COMPLEX_STEP);
  };
  const solve = (side: Float64Array, tolerance: number): Float64Array => {
    const { solution, residual } = gmres(apply, side, { tolerance, maxSteps: 600 });
    if (residual <= tolerance) return solution;
    throw new ConvergenceError("the variance of the delay", { error: residual, tolerance });
  };
  const solution = solve(source.re, LINEAR_TOLERANCE);
  // Errors make an empty group far shorter than any other, so a small residual may still be large beside its entries.
  if (chain.channel.errorRate > 0) {
    addMultiple(solution, solve(addMultiple(source.re.slice(), apply(solution), -1), REFINING_TOLERANCE));
  }
  return new Matrix(rows, columns, solution);
}

/**
 * From the first two moments of the time R = D − 1 that follows the first slot, which keep their digits at light loads.
 * The orders are solved one after another, since they differ vastly in size near capacity.
 */
function standardDeviation(state: CtmSteadyState): Exact {
  const { chain } = state;
  const { phases, batches } = chain;
  const expanded = new Recursion({
    ...chain,
    phases: ORDERS * phases,
    order: ORDERS * chain.order,
    batches: asSeries([batches, batches], phases),
  });
  const passages = [state.passages];
  for (let power = 1; power < ORDERS; power++) {
    passages.push(solveLinearised(state, termOf(expanded.step(asSeries(passages, phases)), power, phases, phases)));
  }
  const passageSeries = asSeries(passages, phases);
  const retry = retrySolver(state.recursion, state.passages);
  const timeLeft = [retry(leavingAtOnce(chain))];
  for (let power = 1; power < ORDERS; power++) {
    const known = afterCollision(expanded, passageSeries, expanded.slot(firstColumn(asSeries(timeLeft, phases))));
    timeLeft.push(retry(termOf(known, power, phases, 1)));
  }
  const [, mean, halfFactorial] = timeLeft.map(firstSlotAverage(state)).map(({ re }) => re);
  const square = state.withError(mean + 2 * halfFactorial, state.condition);
  const error = 3 * square.error + 100 * LINEAR_TOLERANCE * square.value;
  return sdFromMoments(state.withError(mean, 1), { value: square.value, error });
}

/** 1 − E z^D. Its values are kept, since a search for a quantile asks for the same circle again and again. */
function complementOfTransform(state: CtmSteadyState): (point: ContourPoint) => Complex {
  const solveAt = dampedPassages(state.chain, "all");
  const solveRetries = solverAlongContour(state.chain);
  const average = firstSlotAverage(state);
  const leaving = leavingAtOnce(state.chain);
  const known = new Map<string, Complex>();
  return (point) => {
    const key = `${point.z.re} ${point.z.im}`;
    if (!known.has(key)) {
      const { recursion, passages } = solveAt(point);
      const retries: LinearSystem = {
        apply: (column) => afterCollision(recursion, passages, recursion.slot(column)),
        solveDirectly: (source) => retrySolver(recursion, passages)(source),
      };
      known.set(key, new Complex(1).minus(average(solveRetries(point, retries, leaving)).times(point.z)));
    }
    return known.get(key) as Complex;
  };
}

const BOUND_DEGREE = 5;
/** More than the error that the fixed point brings to the bound. */
const BOUND_MARGIN = 1e-7;

/**
 * A lower bound on P(D > k) from a few real points. With u = 1 − exp(−D/k) and its value c at D = k, the polynomial
 * u^m (u − c)/(1 − c) is at most 0 up to k and at most 1 beyond, and its mean combines E z^D at z = exp(−j/k).
 */
function tailAtLeast(complement: (point: ContourPoint) => Complex, k: number): number {
  let means = Array.from({ length: BOUND_DEGREE + 1 }, (_, j) =>
    j === 0 ? 1 : 1 - complement(contourPoint(j / k, 0, j > 1)).re,
  );
  const c = -Math.expm1(-1);
  let bound = 0;
  while (means.length > 1) {
    // Entry j is E u^m exp(−jD/k), so differences raise m by one.
    const raised = means.slice(1).map((mean, j) => means[j] - mean);
    bound = Math.max(bound, (raised[0] - c * means[0]) / (1 - c));
    means = raised;
  }
  return bound;
}

/** The last index of the circle that serves k. There are few circles, so that most tails share one. */
function circleFor(k: number): number {
  let last = k <= 2 ? 2 : 32;
  while (last < k) last *= 32;
  return last;
}

/** Beyond this index a tail's transform has no digits left. */
const FARTHEST = 2 ** 35;

export function delayDistribution(
  state: CtmSteadyState,
  mean: () => Exact,
  progress: ReportProgress,
): DiscreteDistribution {
  const complement = once(() => complementOfTransform(state));
  /** Σ P(D > k) z^k. */
  const transform: GeneratingFunction = (point) => [complement()(point).over(point.oneMinusZ)];
  const requireCircleFor = (k: number): void =>
    requireAffordable(state.chain, circleFor(k), "the distribution of the delay");
  const tail = (k: number): Exact => {
    if (k < 1) return { value: 1, error: 0 };
    if (k > FARTHEST) {
      const { value, error } = tail(FARTHEST);
      return { value: 0, error: Math.abs(value) + error };
    }
    requireCircleFor(k);
    const directions = rootsOfUnity(periodOf(state.chain, "all"));
    const [{ values, errors }] = invert(transform, [k, circleFor(k)], {
      directions,
      accuracy: 2e-13,
      negligible: 1e-13,
      onStep: (extent) => progress(`tails up to ${circleFor(k)}`, extent),
    });
    // The transform is found by subtracting from 1, so rounding leaves an error that does not fall with the tail.
    const floor = state.truncationError + 50 * (state.noise + iterationError(state.chain));
    return { value: values[0], error: errors[0] + state.roundingError * Math.abs(values[0]) + floor };
  };
  /** Circles that the quantile is sure to lie beyond are never inverted. */
  const quantile = (q: number): Exact => {
    const level = tailAllowedBy(q) + BOUND_MARGIN + 100 * (state.roundingError + state.truncationError);
    let below = 0;
    for (let last = circleFor(3); last < FARTHEST; last = circleFor(last + 1)) {
      requireCircleFor(below + 1);
      progress("bounding the quantile");
      if (!(tailAtLeast(complement(), last) > level)) break;
      below = last;
    }
    return quantileFromTail((k) => (k <= below ? { value: 1, error: 0 } : tail(k)), q);
  };
  return {
    mean,
    quantile,
    sd: () => standardDeviation(state),
    tail,
    pmf: (k) => pmfFromTails(tail, k),
  };
}

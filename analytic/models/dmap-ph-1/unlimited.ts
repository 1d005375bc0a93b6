// The steady state of a stable queue with batches and no buffer. Every distribution is matrix-geometric, so no level is cut off.

import { recurrenceWeights } from "../../chains/jumps/companion.js";
import type { Recurrence } from "../../chains/jumps/recurrence.js";
import { stableComplement } from "../../chains/qbd/levels.js";
import {
  addScaled,
  Complex,
  kronecker,
  Matrix,
  maxNorm,
  multiply,
  multiplyAdd,
  rowSums,
  sumOfEntries,
} from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import type { DiscreteDistribution } from "../../numerics/discrete-distribution.js";
import { amplificationOf, fromGeometricWeights, type Ratio, scalarProduct } from "../../numerics/matrix-geometric.js";
import { productWork } from "../../numerics/work.js";
import type { CustomerTime } from "./chains.js";
import { type DiscretePhaseType, slotsInPhases } from "./service.js";

const stack = (blocks: readonly Matrix[]): Matrix => Matrix.fromBlocks(blocks.map((block) => [block]));

const amplificationIn = ({ aboveZero, complement }: Recurrence): number => amplificationOf(aboveZero, complement);

/**
 * The customers that a departure leaves: n has the weight Σₖ xₙ₊₁₋ₖ dₖ, where the column `departing[k]` is the probability
 * of a departure beside a batch of k. That is linear in the window of levels by which the count's steady state goes on.
 */
export function leftBehindOf(count: Recurrence, departing: readonly Matrix[]): DiscreteDistribution {
  const [alone, ...joined] = departing;
  const rates = stack(count.rates.toReversed());
  const rows = departing.map((_, level) => count.row(level));
  const { start, ratio } = recurrenceWeights(rows, rates, [Matrix.ones(rows[0].columns), alone]);
  const head = joined.map((_, left) =>
    departing
      .slice(0, left + 1)
      .reduce((sum, column, size) => sum.plus(scalarProduct(rows[left + 1 - size], column)), new Complex(0)),
  );
  const end = multiplyAdd(stack(joined.toReversed()), rates, alone);
  const weights = { head, start, ratio, end: () => end, mass: addScaled(ratio.allSteps(end), end) };
  return fromGeometricWeights(weights, count.accuracy, amplificationIn(count));
}

/**
 * The age chain's step U while a batch is served, as a map on columns. Its phases are that of the service, the number of
 * the batch who are behind, and that of the arrivals, the last moving fastest.
 */
class BatchService {
  readonly slots: Matrix;

  constructor(
    private readonly service: DiscretePhaseType,
    private readonly arrivalPhases: number,
  ) {
    this.slots = slotsInPhases(service);
  }

  /** U · columns. */
  step(columns: Matrix): Matrix {
    const { start, moves, ends } = this.service;
    const byStage = this.byStage(columns);
    const next = multiply(start, byStage);
    const stride = this.arrivalPhases * columns.columns;
    next.re.copyWithin(stride, 0).fill(0, 0, stride);
    return multiplyAdd(multiply(moves, byStage), ends, next).reshaped(columns.rows, columns.columns);
  }

  /** (I − U)⁻¹ · columns: the sum over the rest of this service, and over the whole service of each one behind. */
  untilServed(columns: Matrix): Matrix {
    const own = multiply(this.slots, this.byStage(columns));
    const [each, behind] = [multiply(this.service.start, own).re, Matrix.zeros(1, own.columns)];
    const stride = this.arrivalPhases * columns.columns;
    for (let at = stride; at < each.length; at++) behind.re[at] = behind.re[at - stride] + each[at - stride];
    return multiplyAdd(own, Matrix.ones(own.rows), behind).reshaped(columns.rows, columns.columns);
  }

  private byStage(columns: Matrix): Matrix {
    return columns.reshaped(this.slots.rows, columns.re.length / this.slots.rows);
  }
}

/**
 * For each phase of `BatchService`, how the arrivals' phase moves while the rest of the batch, and all that comes
 * meanwhile, is served. The count chain's G gives that for one customer, and each one behind multiplies it once more.
 */
function clearingOf([fall]: readonly Matrix[], { start }: DiscretePhaseType, largest: number): Matrix {
  const stages = start.columns;
  const phases = fall.rows / stages;
  const summed = multiply(fall, kronecker(Matrix.identity(phases), Matrix.ones(stages)));
  const fromStage = Array.from(start.re, (_, stage) =>
    Matrix.build(phases, phases, (from, to) => summed.get(from * stages + stage, to)),
  );
  const whole = multiply(kronecker(Matrix.identity(phases), start), summed);
  return stack(
    fromStage.flatMap((first) => {
      const byBehind = [first];
      while (byBehind.length < largest) byBehind.push(multiply(byBehind[byBehind.length - 1], whole));
      return byBehind;
    }),
  );
}

/**
 * The age chain of `customerChain`, without a reduction on its many phases. Only the m phases of search lead down, so
 * the probabilities yₐ of serving a customer of age a obey yₐ₊₁ = yₐ (U + UΨZE) and y₁ = x₀ZE. Here E starts a batch, Ψ is
 * the first passage to the search at the same age, and Z = (I − EΨ)⁻¹ counts the searches there. The second term has
 * rank m, so a step is cheap, and the sum over all ages follows from Woodbury's identity.
 */
export function customerTimeOf(
  count: Recurrence,
  batches: readonly Matrix[],
  service: DiscretePhaseType,
  quantity: CustomerTime,
): DiscreteDistribution {
  const [none, ...some] = batches;
  const [phases, stages] = [none.rows, service.moves.rows];
  const serving = new BatchService(service, phases);
  const endsWith = (isChosen: (behind: number) => boolean, arrivals: Matrix): Matrix =>
    kronecker(service.ends, kronecker(Matrix.column(some.map((_, behind) => +isChosen(behind))), arrivals));

  const enter = kronecker(service.start, Matrix.fromBlocks([some]));
  const toSearch = addScaled(
    serving.step(clearingOf(count.falls, service, some.length)),
    endsWith((behind) => behind === 0, Matrix.identity(phases)),
  );
  const searches = visits(multiply(enter, toSearch), rowSums(none));
  const later = multiply(serving.step(toSearch), searches);
  const allLater = serving.untilServed(later);
  const ladder = stableComplement(multiply(enter, allLater));
  const overAllAges = (column: Matrix): Matrix => {
    const direct = serving.untilServed(column);
    return multiplyAdd(direct, allLater, ladder.solve(multiply(enter, direct)));
  };
  const step = (column: Matrix): Matrix => multiplyAdd(serving.step(column), later, multiply(enter, column));
  const work = 2 * productWork(later.rows, phases, 1) + 3 * productWork(stages, stages, later.rows / stages);
  const ratio: Ratio = { step, allSteps: (column) => overAllAges(step(column)), work };

  const start = multiply(count.row(0), searches, enter);
  const isWaiting = quantity === "waiting";
  const end = endsWith((behind) => behind > 0 || !isWaiting, Matrix.ones(phases));
  if (isWaiting) multiplyAdd(end, later, rowSums(enter));
  const head = [isWaiting ? sumOfEntries(start) : new Complex(0)];
  // Each power of the count's ratio is a customer, and stands for as many powers of this one as a service has slots.
  const amplification = (amplificationIn(count) + some.length) * maxNorm(rowSums(serving.slots).re);
  return fromGeometricWeights(
    { head, start, ratio, end: () => end, mass: overAllAges(end) },
    count.accuracy,
    amplification,
  );
}

/** The steady state of CTM by Sections 6 and 8 and Appendix A of Van Houdt and Blondia (2001), on dense matrices. */

import { BeyondReachError, ConvergenceError } from "../../../scenario/errors.js";
import type { CtmScenario } from "../../../scenario/models/ctm.js";
import {
  add,
  addScaled,
  complementOf,
  type Factors,
  factor,
  identityMinus,
  inverse,
  Matrix,
  maxAbs,
  multiply,
  multiplyAdd,
  rowSums,
  rowTimes,
  scale,
  stationaryVector,
  subtract,
  sumOfEntries,
  total,
} from "../../linalg/index.js";
import type { ReportProgress } from "../../numerics/work.js";
import { type CtmBlocks, ctmBlocks } from "./blocks.js";

const sum = (terms: readonly Matrix[]): Matrix => add(terms[0], ...terms.slice(1));
const scalar = (a: Matrix): number => sumOfEntries(a).re;

export interface Returns {
  /** V: the first return to a node from its children. */
  returns: Matrix;
  /** The most by which a row of a G_k falls short of summing to 1. */
  deficit: number;
}

/** The paper's thresholds: G is stochastic with a deficit below the first, and not so with one above the second. */
export const STOCHASTIC = 1e-9;
const SUBSTOCHASTIC = 1e-4;
const MAX_ITERATIONS = 500_000;
/** In multiplications: a few minutes with the SIMD kernels. */
const MAX_WORK = 1.5e12;
const USUAL_ITERATIONS = 100;

/** V ← Σ U_s (I − V)⁻¹ D_s from V = 0, until it settles: equation (9). */
export function iterateReturns(scenario: CtmScenario, cap: number, progress: ReportProgress): CtmBlocks & Returns {
  const blocks = ctmBlocks(scenario, cap);
  const { up, down } = blocks;
  const order = up[0].rows;
  const budget = Math.min(MAX_ITERATIONS, MAX_WORK / (2 * up.length * (order + 20) ** 3));
  let returns = Matrix.zeros(order);
  let [change, deficit] = [1, 1];
  for (let iteration = 1; iteration <= budget && change > 4 * Number.EPSILON; iteration++) {
    progress(`the fixed point with up to ${cap} senders`, { error: change, target: 4 * Number.EPSILON });
    const untilLeaving = inverse(identityMinus(returns));
    const passages = down.map((block) => multiply(untilLeaving, block));
    const next = up.reduce((partial, block, s) => multiplyAdd(partial, block, passages[s]), Matrix.zeros(order));
    change = maxAbs(subtract(next, returns));
    deficit = maxAbs(subtract(Matrix.ones(order), rowSums(passages[0])));
    returns = next;
  }
  if (deficit <= STOCHASTIC || (deficit >= SUBSTOCHASTIC && change < 1e-14)) return { ...blocks, returns, deficit };
  const advice = "The published iteration cannot decide stability this close to capacity; use --method best.";
  throw new ConvergenceError("the published fixed point", { error: deficit, tolerance: STOCHASTIC, advice });
}

export function requireAffordable(phases: number, cap: number): void {
  if (2 * (cap + 1) * ((cap + 1) * phases) ** 3 * USUAL_ITERATIONS <= MAX_WORK) return;
  throw new BeyondReachError(
    `the published method would take too long with up to ${cap} senders in ${phases} phases; use --method best`,
  );
}

/** The stationary distribution of a stable chain, and the paper's measures. */
export class PublishedSteadyState {
  /** R_s, and their sum R. */
  readonly rates: Matrix[];
  readonly rate: Matrix;
  /** π(∅), and δ = π(∅)(I − R)⁻¹: the distribution of the phase at the root, and over all nodes. */
  readonly atRoot: Matrix;
  readonly overall: Matrix;
  /** Φ₁ of equation (11): the mean slots that resolve a collision. */
  readonly lengths: Matrix;
  private readonly passages: Matrix[];
  private readonly overLevels: Factors;

  constructor(
    private readonly scenario: CtmScenario,
    readonly chain: CtmBlocks & Returns,
  ) {
    const { root, up, down, returns } = chain;
    const untilLeaving = inverse(identityMinus(returns));
    this.passages = down.map((block) => multiply(untilLeaving, block));
    this.rates = up.map((block) => multiply(block, untilLeaving));
    this.rate = sum(this.rates);
    this.overLevels = complementOf(this.rate);
    const unscaled = Matrix.row(stationaryVector(add(root, returns)));
    this.atRoot = scale(unscaled, 1 / scalar(this.overLevels.solveRows(unscaled)));
    this.overall = this.overLevels.solveRows(this.atRoot);
    this.lengths = factor(identityMinus(add(returns, ...up))).solve(Matrix.ones(root.rows));
  }

  /** The mean over slots of a function of the senders: equations (23) to (26). */
  perSlot(ofSenders: (senders: number) => number): number {
    return total(this.overall.re.map((chance, at) => chance * ofSenders(this.sendersAt(at))));
  }

  /** Θ of equations (33) and (34): the distribution of the phase in a packet's first slot. */
  atArrival(): Matrix {
    const { root, up, down } = ctmBlocks(this.scenario, this.rates.length - 1, (admitted) => admitted);
    const arriving = add(
      multiply(this.atRoot, root),
      multiply(this.overall, sum(up)),
      ...down.map((block, s) => multiply(this.overall, this.rates[s], block)),
    );
    return scale(arriving, 1 / scalar(arriving));
  }

  firstAttempt(): number {
    return total(this.atArrival().re.filter((_, at) => this.sendersAt(at) === 1));
  }

  /** Equations (13) to (16). A packet joins the second group, of s among n senders, with probability s/n. */
  meanDelay(): number {
    const { up, root } = this.chain;
    const retries = Matrix.zeros(root.rows);
    const firstSlots = Matrix.ones(root.rows);
    for (const [s, block] of up.entries()) {
      const second = Matrix.build(
        root.rows,
        root.rows,
        (i, j) => (block.get(i, j) * s) / Math.max(this.sendersAt(i), 1),
      );
      multiplyAdd(addScaled(retries, subtract(block, second)), second, this.passages[s]);
      multiplyAdd(firstSlots, second, this.lengths);
    }
    return scalar(multiply(this.atArrival(), factor(identityMinus(retries)).solve(firstSlots)));
  }

  /** Equation (22), summed over the levels. */
  meanBacklog(): number {
    const waiting = sum(this.rates.map((rate, s) => scale(rate, s)));
    return scalar(this.overLevels.solveRows(multiply(this.overall, waiting)));
  }

  /** Equation (17) or (20): the nodes at which no packet waits. */
  nothingWaits(): Matrix {
    return factor(identityMinus(this.rates[0])).solveRows(this.atRoot);
  }

  /** Equation (21), until the probabilities are negligible. */
  backlogPmf(): number[] {
    const overEmpty = inverse(identityMinus(this.rates[0]));
    const steps = this.rates.slice(1).map((rate) => multiply(rate, overEmpty));
    const latest = [this.nothingWaits().re];
    const pmf = [total(latest[0])];
    const budget = MAX_WORK / 50 / (steps.length * (overEmpty.rows ** 2 + 500));
    while (pmf.slice(-steps.length).some((chance) => chance > 1e-24)) {
      if (pmf.length > budget) {
        throw new BeyondReachError("the published distribution of the backlog is too long to list; use --method best");
      }
      const next = new Float64Array(overEmpty.rows);
      for (const [i, row] of latest.entries()) rowTimes(row, steps[i], next);
      if (latest.unshift(next) > steps.length) latest.pop();
      pmf.push(total(next));
    }
    return pmf;
  }

  private sendersAt(phase: number): number {
    return Math.floor(phase / this.chain.phases);
  }
}

/**
 * The `@n` measures, as coefficients of generating functions in the number of marked slots: y(z) = s(z) (I − K(z))⁻¹, where s
 * holds the initial collision and the empty groups after it. Equation (6) of docs/methods/ctm.md.
 */

import { ConvergenceError, formatNumber } from "../../../scenario/errors.js";
import type { TransientMeasure } from "../../../scenario/measure.js";
import { memoize, once } from "../../../scenario/once.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import { inGroups, lastIndex } from "../../chains/questions.js";
import {
  type Complex,
  complementOf,
  factor,
  identityMinus,
  Matrix,
  maxAbs,
  multiply,
  scale,
  sumOfEntries,
} from "../../linalg/index.js";
import type { Answer, Exact } from "../../numerics/exact.js";
import type { ReportProgress } from "../../numerics/work.js";
import { contourPoint } from "../../transforms/contour.js";
import { type ContourPoint, invert, rootsOfUnity } from "../../transforms/invert.js";
import { type CappedChain, type CtmRules, capChain, firstCap, leastColliding, nextCap } from "./chain.js";
import { requireAffordable } from "./cost.js";
import { arrivalPeriod, type Horizon, horizonOf } from "./horizon.js";
import { iterationError, type LinearSystem, solverAlongContour } from "./linear-systems.js";
import { dampedPassages, periodOf } from "./passages.js";
import { type MarkedSlots, meanInSlot, SLOTS } from "./recursion.js";
import { blockOf } from "./stack.js";
import { ROUNDING } from "./steady-state.js";

export interface CtmStart extends CtmRules {
  initialCollision: number;
}

/** Sums over the slots of the whole run, each discounted by z for every marked slot before it. */
interface Run {
  oneMinusZ: Complex;
  /** The sum of a column by old packets and phase. */
  sum(column: Matrix): Complex;
  /** The sums of 1 and of the backlog. */
  slots(): Complex;
  backlog(): Complex;
  /** The sum of 1 over the slots after the first resolution. */
  laterSlots(): Complex;
  /** The generating function of the marks in the first resolution. */
  firstResolution: Complex;
  /** About the relative error of a sum. */
  noise: number;
}

/** A residual is magnified by the longest resolution. Where that was longer at the point before, systems are factored. */
const LONGEST_ITERATED = 1e4;

/**
 * A run is the resolution of the initial collision and then those of empty groups, one after another.
 * If marks `end` with the first resolution, the others are left out: they would sum to infinity.
 */
function runsOf(chain: CappedChain, initial: Matrix, start: CtmStart, marking: MarkedSlots, end: boolean) {
  const { phases, order } = chain;
  const solveAt = dampedPassages(chain, marking);
  const marks = meanInSlot(chain, SLOTS[marking]);
  const ones = Matrix.ones(order);
  const solverFor = memoize((_source: Matrix | "waiting") => solverAlongContour(chain));
  let longest = 0;
  return (point: ContourPoint): Run => {
    const { oneMinusZ } = point;
    const { recursion, passages, residual } = solveAt(point);
    const factors = once(() => complementOf(recursion.offspring(passages)));
    const descendants: LinearSystem = {
      apply: (column) => recursion.slot(recursion.overAllGroups(passages, column)),
      solveDirectly: (source) => factors().solve(source),
      isStiff: longest > LONGEST_ITERATED,
    };
    const summed = memoize((source: Matrix) => solverFor(source)(point, descendants, source));
    const lengths = summed(ones);
    longest = maxAbs(lengths);
    const afterFirst = multiply(initial, blockOf(passages, start.initialCollision, phases));
    const firstResolution = sumOfEntries(afterFirst);
    let roots = new Matrix(1, phases);
    if (!end) {
      // The row sums of I − G₀ would be lost in rounding near z = 1, or where marks are rare. They equal 1 − z times
      // the discounted marks of a resolution, and take the place of its first column.
      const rowSums = scale(blockOf(marking === "all" ? lengths : summed(marks), 0, phases), oneMinusZ);
      afterFirst.set(0, 0, firstResolution);
      roots = factor(identityMinus(blockOf(passages, 0, phases)).setBlock(0, 0, rowSums)).solveRows(afterFirst);
    }
    const later = (sums: Matrix): Complex => sumOfEntries(multiply(roots, blockOf(sums, 0, phases)));
    const overRun = (sums: Matrix): Complex => {
      const first = multiply(initial, blockOf(sums, start.initialCollision, phases));
      return sumOfEntries(first).plus(later(sums));
    };
    return {
      oneMinusZ,
      sum: (column) => overRun(summed(column)),
      slots: () => overRun(lengths),
      laterSlots: () => later(lengths),
      backlog() {
        const waiting = recursion.slot(recursion.overGroups(passages, (_group, _size, rest) => rest, lengths));
        return overRun(solverFor("waiting")(point, descendants, waiting));
      },
      firstResolution,
      noise: (ROUNDING + residual) * longest + iterationError(chain) * Math.min(longest, 2 * LONGEST_ITERATED),
    };
  };
}

type RunTransform = (run: Run) => Complex;

const meanOf = (kind: keyof typeof SLOTS) => (chain: CappedChain) => {
  const means = meanInSlot(chain, SLOTS[kind]);
  return (run: Run): Complex => run.sum(means);
};

/** The n-th mark falls in the last of the slots that follow fewer than n marks. */
const markTime = () => (run: Run) => run.slots().over(run.oneMinusZ);

/** Each quantity at n is the coefficient of z^(n − 1) in its transform. `most` is its greatest value, if it has one. */
const QUANTITIES: Record<
  string,
  { marking: MarkedSlots; transform(chain: CappedChain): RunTransform; most?(rules: CtmRules): number }
> = {
  idle: { marking: "all", transform: meanOf("idle"), most: () => 1 },
  throughput: { marking: "all", transform: meanOf("throughput"), most: ({ channel }) => channel.reception },
  collision: { marking: "all", transform: meanOf("collision"), most: () => 1 },
  backlog: { marking: "all", transform: () => (run) => run.backlog() },
  successTime: { marking: "success", transform: markTime },
  collisionTime: { marking: "collision", transform: markTime },
};

/** The probability that the first resolution ends with fewer than n marks. */
const endsSooner: RunTransform = (run) => run.firstResolution.over(run.oneMinusZ);

/** The part of a mark's mean time that is spent after the first resolution. */
const timeAfterFirst: RunTransform = (run) => run.laterSlots().over(run.oneMinusZ);

/** A simulation is unlikely to meet an event that is rarer than this. */
const UNSEEN = 1e-4;

/** Where marks are rare, the few runs whose initial collision ends early wait so long that they may carry the mean. */
function noteOnRareRuns(mean: number, chance: number, timeAfter: number): string | undefined {
  if (chance > UNSEEN || timeAfter < 1e-3 * mean) return undefined;
  const probability = chance > 1e-10 ? formatNumber(chance, 2) : "below 1e-10";
  return (
    `${formatNumber(timeAfter, 2)} of this mean comes from sample paths in which the initial collision is resolved ` +
    `before this event; their probability is ${probability}, so a simulation may miss them`
  );
}

const WORST_NOISE = 1e-3;

/** One kind of marks, up to a last n, with a cap that is unlikely to be reached by then. */
class MarkedRuns {
  readonly chain: CappedChain;
  readonly at: (point: ContourPoint) => Run;
  /** A bound on the mean number of packets that the cap loses before the last mark. */
  readonly lost: number;

  constructor(process: ArrivalProcess, start: CtmStart, marking: MarkedSlots, horizon: Horizon, last: number) {
    const neverCollides = process.largestBatch < leastColliding(start) && start.initialCollision === 0;
    for (
      let room = neverCollides ? Math.max(process.largestBatch + 1, 2) : firstCap(process, start);
      ;
      room = nextCap(room)
    ) {
      this.chain = capChain(process, start, Math.max(room, start.initialCollision + room - 4));
      const what = `the first ${last} ${marking === "all" ? "slots" : "events"}`;
      requireAffordable(this.chain, last - 1, what, marking !== "all" || last > LONGEST_ITERATED);
      this.at = runsOf(this.chain, Matrix.row(process.initial), start, marking, horizon.ends);
      const run = this.upTo(last);
      this.lost = Math.E * Math.abs(run.sum(this.chain.losses).re);
      const noise = Number.isFinite(this.lost) ? run.noise : 1;
      if (!(noise <= WORST_NOISE)) {
        const advice = "The events are too rare, or n is too large, for the digits of a double.";
        throw new ConvergenceError("the transform", { error: noise, tolerance: WORST_NOISE, advice });
      }
      if (this.lost <= Math.max(1e-12, 1e-17 * last)) return;
    }
  }

  /** The real point that discounts the n-th mark by 1/e. */
  upTo(n: number): Run {
    return this.at(contourPoint(1 / n, 0, false));
  }
}

const NEVER: Exact = { value: Number.POSITIVE_INFINITY, error: 0, note: "infinite: the event may never come" };

function solveMarking(
  process: ArrivalProcess,
  start: CtmStart,
  measures: readonly TransientMeasure[],
  progress: ReportProgress,
): Exact[] {
  const { marking } = QUANTITIES[measures[0].quantity];
  const horizon = horizonOf(process, start, marking);
  const finite = measures.filter(({ index }) => index <= horizon.possible);
  if (finite.length === 0) return measures.map(() => NEVER);
  const last = lastIndex(finite);
  const runs = new MarkedRuns(process, start, marking, horizon, last);
  const names = [...new Set(finite.map(({ quantity }) => quantity))];
  const transforms = names.map((name) => QUANTITIES[name].transform(runs.chain));
  const waitsLong = marking !== "all" && start.initialCollision > 0 && runs.upTo(last).laterSlots().re * UNSEEN > last;
  if (last > horizon.sure || waitsLong) transforms.push(endsSooner);
  if (waitsLong) transforms.push(timeAfterFirst);

  const coefficients = invert(
    (point) => {
      const run = runs.at(point);
      return transforms.map((transform) => transform(run));
    },
    finite.map(({ index }) => index - 1),
    {
      directions: [periodOf(start, marking), arrivalPeriod(process, start, marking)].flatMap(rootsOfUnity),
      accuracy: 2e-13,
      onStep: (extent) => progress(`${names.join(", ")} up to n = ${last}`, extent),
    },
  );
  const noiseUpTo = memoize((scale: number) => runs.upTo(scale).noise);
  const answers = new Map(
    finite.map((measure, i): [TransientMeasure, Exact] => {
      const { values, errors } = coefficients[i];
      const component = names.indexOf(measure.quantity);
      const most = QUANTITIES[measure.quantity].most?.(start) ?? Number.POSITIVE_INFINITY;
      const value = Math.min(Math.max(values[component], 0), most);
      const scale = Math.min(16 ** Math.ceil(Math.log2(measure.index) / 4), last);
      const truncation = runs.lost * Math.min(most, value + runs.chain.cap);
      const exact = { value, error: errors[component] + truncation + value * noiseUpTo(scale) };
      if (waitsLong) {
        const timeAfter = values[names.length + 1];
        const isKnown = timeAfter > 10 * errors[names.length + 1];
        const note = isKnown ? noteOnRareRuns(value, values[names.length], timeAfter) : undefined;
        return [measure, { ...exact, note, restsOnRarePaths: note !== undefined }];
      }
      if (measure.index <= horizon.sure) return [measure, exact];
      const [chance, doubt] = [values[names.length], 10 * errors[names.length] + runs.lost + 1e-12];
      const note = `infinite if the event may never come, which has a chance below ${(2 * doubt).toExponential(0)}`;
      return [measure, chance > doubt ? NEVER : { ...exact, note }];
    }),
  );
  return measures.map((measure) => answers.get(measure) ?? NEVER);
}

export function ctmTransients(
  arrivals: ArrivalProcess,
  start: CtmStart,
  measures: readonly TransientMeasure[],
  progress: ReportProgress,
): Answer[] {
  // With no packets the phases do not matter, and need not even mix.
  const process = arrivals.largestBatch === 0 ? arrivalProcess({ type: "poisson", rate: 0 }) : arrivals;
  return inGroups(
    measures,
    ({ quantity }) => QUANTITIES[quantity].marking,
    (_, alike) => solveMarking(process, start, alike, progress),
  );
}

import { once } from "../../../scenario/once.js";
import { Complex, complementOf, Matrix, multiply } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import type { Answer, Exact } from "../../numerics/exact.js";
import {
  amplificationOf,
  finiteStatistics,
  fromGeometricWeights,
  geometricStatistics,
  type LinearStatistics,
  totalWeight,
} from "../../numerics/matrix-geometric.js";
import { Budget, productWork } from "../../numerics/work.js";
import type { ContourPoint } from "../../transforms/invert.js";
import { lastIndex, type Question } from "../questions.js";
import { type ByLevel, driftOf, type MarkedQbd, markProbabilities } from "./chain.js";
import type { Clock } from "./clock.js";
import { cachedTransform, type Transform } from "./inversion.js";
import { betweenMarks, type GeometricLevels, steadyLevels, weightedVisits, withoutColumns } from "./levels.js";
import {
  everyStep,
  levelDistribution,
  levelWeights,
  phaseDistribution,
  phaseWeights,
  type Readout,
} from "./readout.js";
import { reductionWork } from "./reduction.js";
import { meansAtMarks, type Routes, statisticsAtMarks } from "./routes.js";
import { marksMayEnd, QbdWalk } from "./walk.js";

/** The generating function of the visits between marks, at one point. */
interface TransformedLevels extends GeometricLevels {
  /** What rounding took: times this, the marks sum to 1/(1 − z) as they must. */
  norm: Complex;
  /** The sum over all states. */
  steps: Complex;
}

/** Everything about one marked QBD. Each part is computed when it is first needed. */
export class QbdSolution {
  readonly chances: ByLevel;
  readonly drift = once(() => driftOf(this.chain));
  /** The caller checks the drift first. */
  readonly steady = once(() => steadyLevels(this.chain));
  private readonly amplification = once(() => amplificationOf(this.steady().first, this.steady().complement));
  private readonly between = once(() => {
    new Budget().expect(reductionWork(this.chain.up.whole.rows));
    return betweenMarks(this.chain, this.drift().phases);
  });
  private readonly transform: Transform<TransformedLevels>;
  private readonly pointWork: number;
  /** The relative error of the steady state's matrices. */
  private readonly accuracy: number;

  constructor(readonly chain: MarkedQbd) {
    const phases = chain.up.whole.rows;
    this.chances = markProbabilities(chain);
    this.pointWork = 3 * (reductionWork(phases) + 2 * productWork(chain.initial.length));
    this.transform = cachedTransform((point) => this.transformAt(point), this.pointWork, 2 * phases * phases);
    this.accuracy = Number.EPSILON * (8 + Math.sqrt(phases));
  }

  /** The long-run distribution of a quantity over the steps that read it. By default, of the level over all steps. */
  steadyLevel(readout: Readout = { same: everyStep(this.steady()) }): DiscreteDistribution {
    return fromGeometricWeights(levelWeights(this.steady(), readout), this.accuracy, this.amplification());
  }

  steadyPhase(): DiscreteDistribution {
    const pmf = phaseWeights(this.steady(), everyStep(this.steady())).map(({ re }) => re);
    return fromPmf(pmf, { relativeError: this.steadyError() });
  }

  markRate(): Exact {
    const weight = (same: ByLevel): number => totalWeight(levelWeights(this.steady(), { same })).re;
    const value = weight(this.chances) / weight(everyStep(this.steady()));
    return { value, error: value * this.steadyError() };
  }

  /**
   * The parts of the readout must add up to the probability of a mark. By default it is the level that a mark leaves.
   */
  levelRoutes(readout: Readout = { same: this.chances }): Routes<DiscreteDistribution, LinearStatistics> {
    return this.routes(
      (walk) => levelDistribution(walk, readout),
      (levels, _, budget) => {
        const poleCorrection = this.drift().trend === "up" ? levels.norm : undefined;
        return geometricStatistics(levelWeights(levels, readout), levels.norm, budget, poleCorrection);
      },
    );
  }

  /** Above level 0 the phases count modulo `period`, if that is given. */
  phaseRoutes(period?: number): Routes<DiscreteDistribution, LinearStatistics> {
    return this.routes(
      (walk) => phaseDistribution(walk, this.chances, period),
      (levels) =>
        finiteStatistics(phaseWeights(levels, this.chances, period).map((weight) => weight.times(levels.norm))),
    );
  }

  markTimeRoutes(): Routes<Exact, Complex> {
    return this.routes(
      ({ steps, accuracy }) => ({ value: steps, error: steps * (accuracy.relativeError + accuracy.lostMass) }),
      ({ steps, norm }, { oneMinusZ }) => steps.times(norm).over(oneMinusZ),
    );
  }

  levelsAt(questions: readonly Question[], clock?: Clock): Answer[] {
    return statisticsAtMarks(this.levelRoutes(), questions, clock);
  }

  phasesAt(questions: readonly Question[], clock?: Clock): Answer[] {
    return statisticsAtMarks(this.phaseRoutes(), questions, clock);
  }

  markTimesAt(questions: readonly Question[]): Answer[] {
    const firstEndless = this.firstEndlessWait(lastIndex(questions));
    const finite = questions.filter(({ index }) => index < firstEndless);
    const times = meansAtMarks(this.markTimeRoutes(), finite).values();
    const note =
      "the mark occurs with probability 1, but the chain has zero drift and the mean time until it is infinite";
    const infinite = { value: Number.POSITIVE_INFINITY, error: 0, note };
    return questions.map(({ index }) => (index < firstEndless ? (times.next().value as Answer) : infinite));
  }

  walk(cutoff: number): QbdWalk {
    return new QbdWalk(this.chain, this.between(), cutoff);
  }

  protected routes<Value, Transformed>(
    read: (walk: QbdWalk) => Value,
    convert: (levels: TransformedLevels, point: ContourPoint, budget: Budget) => Transformed,
  ): Routes<Value, Transformed> {
    return {
      walk: (cutoff) => {
        const walk = this.walk(cutoff);
        return { advance: () => walk.advance(), read: () => read(walk) };
      },
      transform: (point, budget) => convert(this.transform(point, budget), point, budget),
      pointWork: this.pointWork,
    };
  }

  /** The first mark whose mean wait is infinite. If a phase leads to one at all, it does so within a few marks. */
  private firstEndlessWait(last: number): number {
    if (!this.between().wandering) return Number.POSITIVE_INFINITY;
    const walk = this.walk(1e-100);
    const horizon = Math.min(last, 4 * (this.chances.zero.rows + this.chances.above.rows));
    while (walk.marks < horizon && Number.isFinite(walk.steps)) walk.advance();
    return Number.isFinite(walk.steps) ? Number.POSITIVE_INFINITY : walk.marks;
  }

  private steadyError(): number {
    return this.accuracy * (4 + this.amplification());
  }

  /** The steady-state formulas hold for the blocks weighted by z, with `initial` in the place of a balance at level 0. */
  private transformAt({ z, oneMinusZ }: ContourPoint): TransformedLevels {
    const found = weightedVisits(this.chain, this.chances, z, oneMinusZ);
    const { wandering } = this.between();
    const rate = wandering ? withoutColumns(found.rate, wandering.phases) : found.rate;
    const zero = multiply(Matrix.row(this.chain.initial), found.atZero);
    const levels = { zero, first: multiply(zero, found.entry), rate, complement: complementOf(rate) };
    const steps = totalWeight(levelWeights(levels, { same: everyStep(levels) }));
    const marks = totalWeight(levelWeights(levels, { same: this.chances })).times(oneMinusZ);
    // A periodic chain has poles all round the circle, whose large terms cancel in these totals and leave their rounding.
    const cancelled = oneMinusZ.abs() / (1 - z.abs());
    if (marks.minus(1).abs() > cancelled * Math.min(1e-9 + 1e-13 * steps.abs(), 1e-4 + 1e-13 / oneMinusZ.abs())) {
      throw marksMayEnd("the n-th mark may never occur");
    }
    return { ...levels, steps, norm: new Complex(1).over(marks) };
  }
}

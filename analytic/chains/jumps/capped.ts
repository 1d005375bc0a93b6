import { memoize, once } from "../../../scenario/once.js";
import { Complex, total } from "../../linalg/index.js";
import { fromPmf } from "../../numerics/discrete-distribution.js";
import { type Answer, attempt } from "../../numerics/exact.js";
import type { LinearStatistics } from "../../numerics/matrix-geometric.js";
import { Budget, WORK_LIMIT } from "../../numerics/work.js";
import { contourPoint } from "../../transforms/contour.js";
import type { ContourPoint } from "../../transforms/invert.js";
import type { Clock } from "../qbd/clock.js";
import { cachedTransform, type Transform } from "../qbd/inversion.js";
import { meansAtMarks, type Routes, statisticsAtMarks } from "../qbd/routes.js";
import { lastIndex, type Question } from "../questions.js";
import { CappedChain } from "./capped-chain.js";
import { CappedWalk } from "./capped-walk.js";
import { type Cells, type LevelRow, TINY } from "./cells.js";
import type { JumpChain } from "./chain.js";

/** A top that no walk or transform gets near. */
export const NO_TOP = 2 ** 45;
/** No inversion takes fewer points than this. */
const FEWEST_POINTS = 100;

type Readout = (visits: LevelRow) => Cells;

/** The generating function of the visits between marks, at one point. */
interface Transformed {
  read(readout: Readout): Cells;
  /** The sum over all states. */
  steps: Complex;
  /** What rounding took: times this, the marks sum to 1/(1 − z) as they must. */
  norm: Complex;
}

const sumOf = ({ re, im }: Cells): Complex => new Complex(total(re), total(im ?? []));

function statisticsOf({ re, im }: Cells, norm: Complex): LinearStatistics {
  const sum = (from: number, to: number, weight: (k: number) => number): Complex => {
    let [real, imaginary] = [0, 0];
    for (let k = Math.min(to, re.length) - 1; k >= from; k--) {
      real += weight(k) * re[k];
      if (im) imaginary += weight(k) * im[k];
    }
    return new Complex(real, imaginary).times(norm);
  };
  return {
    mean: () => sum(0, Infinity, (k) => k),
    square: (centre = 0) => sum(0, Infinity, (k) => (k - centre) * (k - centre)),
    pmf: (k) => sum(k, k + 1, () => 1),
    tail: (k) => sum(k + 1, Infinity, () => 1),
  };
}

/** Above the top there is exactly nothing. */
export const isAboveTop = ({ statistic, argument }: Omit<Question, "index">, top: number): boolean =>
  statistic === "tail" ? argument >= top : statistic === "pmf" && argument > top;

/** The `@n` measures of a chain with a top level. */
export class CappedSolution {
  private readonly capped: CappedChain;
  private readonly unmarked = once(() => this.capped.eliminate(0, 1, new Budget()));
  private readonly leftLevel: Readout = (visits) => this.capped.byLevel(visits, this.capped.chances);
  private readonly leftPhase: Readout = (visits) => this.capped.byPhase(visits, this.capped.chances);
  private readonly enteredLevel: Readout = (visits) =>
    this.capped.byLevel(this.capped.markedStep(visits), this.capped.everyStep);
  private latest?: { mark: number; pointWork: number; transform: Transform<Transformed> };

  constructor(chain: JumpChain, maxLevel: number) {
    this.capped = new CappedChain(chain, maxLevel);
  }

  levelsAt(questions: readonly Question[], clock?: Clock): Answer[] {
    return this.levelStatistics(this.leftLevel, questions, clock);
  }

  /** The level that the n-th marked step enters. */
  enteredLevelsAt(questions: readonly Question[]): Answer[] {
    return this.levelStatistics(this.enteredLevel, questions);
  }

  phasesAt(questions: readonly Question[], clock?: Clock): Answer[] {
    return this.statistics(this.leftPhase, questions, clock);
  }

  /** However rarely the chain rises far, it may stay there long. So this walk drops nothing that it can hold. */
  markTimesAt(questions: readonly Question[]): Answer[] {
    const routes = this.routes(
      lastIndex(questions),
      ({ steps, accuracy }) => ({ value: steps, error: steps * accuracy.relativeError }),
      ({ steps, norm }, { oneMinusZ }) => steps.times(norm).over(oneMinusZ),
    );
    return meansAtMarks({ ...routes, walk: () => routes.walk(TINY) }, questions);
  }

  /** Both ways to a distribution at marks up to this one. By default it is that of the level that a mark leaves. */
  distributionRoutes(mark: number, readout = this.leftLevel) {
    return this.routes(
      mark,
      ({ visits, accuracy }) => fromPmf(readout(visits).re, accuracy),
      ({ read, norm }) => statisticsOf(read(readout), norm),
    );
  }

  private levelStatistics(readout: Readout, questions: readonly Question[], clock?: Clock): Answer[] {
    const isKnown = (question: Question): boolean => isAboveTop(question, this.capped.top);
    const found = this.statistics(
      readout,
      questions.filter((question) => !isKnown(question)),
      clock,
    ).values();
    return questions.map((question) => (isKnown(question) ? { value: 0, error: 0 } : (found.next().value as Answer)));
  }

  private statistics(readout: Readout, questions: readonly Question[], clock?: Clock): Answer[] {
    if (questions.length === 0) return [];
    const last = lastIndex(questions);
    return statisticsAtMarks(this.distributionRoutes(clock?.lastMark(last) ?? last, readout), questions, clock);
  }

  private routes<Value, Converted>(
    mark: number,
    read: (walk: CappedWalk) => Value,
    convert: (transformed: Transformed, point: ContourPoint) => Converted,
  ): Routes<Value, Converted> {
    if (this.latest?.mark !== mark) this.latest = { mark, ...this.transformFor(mark) };
    const { transform, pointWork } = this.latest;
    return {
      walk: (cutoff) => {
        const walk = new CappedWalk(this.capped, this.unmarked(), cutoff);
        return { advance: () => walk.advance(), read: () => read(walk) };
      },
      transform: (point, budget) => convert(transform(point, budget), point),
      pointWork,
    };
  }

  /** How many levels matter depends on z. A trial at the point nearest to 1 shows the most that any will cost. */
  private transformFor(mark: number): { pointWork: number; transform: Transform<Transformed> } {
    const trial = attempt(() =>
      this.visitsAt(contourPoint(2 / mark, 1 / mark, false), new Budget(WORK_LIMIT / FEWEST_POINTS)),
    );
    const [pointWork, entries] = trial instanceof Error ? [Infinity, 0] : [trial.work, 2 * trial.visits.re.length];
    return { pointWork, transform: cachedTransform((point) => this.transformAt(point), pointWork, entries) };
  }

  private visitsAt({ z, oneMinusZ }: ContourPoint, budget: Budget): { visits: LevelRow; work: number } {
    const factors = this.capped.eliminate(z, oneMinusZ, budget);
    const visits = this.capped.start(factors.isComplex);
    factors.solve(visits, TINY, budget);
    return { visits, work: 20_000 + factors.work + visits.top * this.capped.levelWork };
  }

  private transformAt(point: ContourPoint): Transformed {
    const { visits } = this.visitsAt(point, new Budget());
    const read = memoize((readout: Readout) => readout(visits));
    const steps = sumOf(visits);
    this.capped.requireMark(steps.abs());
    return { read, steps, norm: sumOf(read(this.leftLevel)).times(point.oneMinusZ).inverse() };
  }
}

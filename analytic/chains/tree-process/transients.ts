import { BeyondReachError, formatNumber, ScenarioError } from "../../../scenario/errors.js";
import type { TransientMeasure } from "../../../scenario/measure.js";
import { once } from "../../../scenario/once.js";
import { Complex, type Matrix, multiply, powersOf, rowSums, sumOfEntries } from "../../linalg/index.js";
import { type DiscreteDistribution, quantileFromTail, sdFromMoments } from "../../numerics/discrete-distribution.js";
import { type Answer, attempt, type Exact } from "../../numerics/exact.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { ReportExtent, ReportProgress } from "../../numerics/work.js";
import { invert } from "../../transforms/invert.js";
import { inGroups, lastIndex } from "../questions.js";
import type { Reachability } from "./reachability.js";
import { type MarkTransform, marksByPhase, stepsBetweenMarks, TreeTransform } from "./transform.js";

/** A linear statistic of the state at a mark, as a generating function in n. Any further values only guide the inversion. */
type StatisticTransform = (transform: MarkTransform, oneMinusZ: Complex) => Complex[];

const levelMarks = ({ childMarks }: MarkTransform): Matrix => rowSums(childMarks);
const fromRoot = ({ root }: MarkTransform, column: Matrix): Complex => multiply(root, column).getComplex(0, 0);

/**
 * root · rate^exponent · column, and the same for ever smaller exponents. A high power is vanishingly small except
 * next to the angles of the process's periods. Lower powers have wider peaks there, which lead the inversion to them.
 */
function farLevels({ root, rate }: MarkTransform, exponent: number, column: Matrix): Complex[] {
  const timesPower = powersOf(rate);
  const values: Complex[] = [];
  for (let next = exponent; values.length === 0 || next >= 4; next = Math.floor(next / 8)) {
    values.push(multiply(timesPower(root, next), column).getComplex(0, 0));
  }
  return values;
}

const levelMean: StatisticTransform = (at) => [fromRoot(at, at.complement.solve(at.complement.solve(levelMarks(at))))];

/** With M = (I − R)⁻¹, Σ k² R^(k−1) is (2M − I)M². */
const levelSquare: StatisticTransform = (at) => {
  const mean = at.complement.solve(at.complement.solve(levelMarks(at)));
  return [fromRoot(at, at.complement.solve(mean)).times(2).minus(fromRoot(at, mean))];
};

const levelPmf =
  (k: number): StatisticTransform =>
  (at) =>
    k === 0 ? [sumOfEntries(at.rootMarks)] : farLevels(at, k - 1, levelMarks(at));

const levelTail =
  (k: number): StatisticTransform =>
  (at) =>
    farLevels(at, k, at.complement.solve(levelMarks(at)));

const overPhases =
  (weight: (phase: number) => number): StatisticTransform =>
  (at) => {
    const marks = marksByPhase(at);
    return [
      marks.re.reduce((sum, _, phase) => sum.plus(marks.getComplex(0, phase).times(weight(phase))), new Complex(0)),
    ];
  };

const markTime: StatisticTransform = (at, oneMinusZ) => [stepsBetweenMarks(at).over(oneMinusZ)];

/** Inverts each statistic once, for all the marks that one kind of measure asks about. */
class Inverter {
  private readonly known = new Map<string, () => Map<number, Exact>>();

  constructor(
    private readonly transform: TreeTransform,
    private readonly marks: readonly number[],
    private readonly onStep: ReportExtent,
  ) {}

  valueAt(mark: number, name: string, statistic: StatisticTransform): Exact {
    const values = this.known.get(name) ?? once(() => this.invert(statistic));
    this.known.set(name, values);
    return values().get(mark) as Exact;
  }

  private invert(statistic: StatisticTransform): Map<number, Exact> {
    const { transform, marks } = this;
    const coefficients = invert(
      (point) => statistic(transform.at(point), point.oneMinusZ),
      marks.map((mark) => mark - 1),
      { onStep: this.onStep },
    );
    const last = marks.reduce((a, b) => Math.max(a, b));
    return new Map(
      coefficients.map(({ values: [value], errors: [error] }, i) => {
        // The inversion sees noise, but not the leak that rounded blocks have at every step.
        const bias = (transform.defect * marks[i]) / last + (4 * marks[i] + transform.mostVisits) * Number.EPSILON;
        return [marks[i], { value, error: error + bias * Math.abs(value) }];
      }),
    );
  }
}

function distributionAtMark(inverter: Inverter, quantity: string, mark: number): DiscreteDistribution {
  const value = (name: string, level: StatisticTransform, phaseWeight: (phase: number) => number): Exact =>
    inverter.valueAt(mark, name, quantity === "level" ? level : overPhases(phaseWeight));
  const mean = (): Exact => value("mean", levelMean, (phase) => phase);
  const tail = (k: number): Exact => value(`tail ${k}`, levelTail(k), (phase) => Number(phase > k));
  return {
    mean,
    sd: () =>
      sdFromMoments(
        mean(),
        value("square", levelSquare, (phase) => phase * phase),
      ),
    pmf: (k) => value(`pmf ${k}`, levelPmf(k), (phase) => Number(phase === k)),
    tail,
    quantile: (q) => quantileFromTail(tail, q, Math.max(Math.round(mean().value), 0)),
  };
}

function answer(measure: TransientMeasure, transform: TreeTransform, inverter: Inverter): Exact {
  const { quantity, index } = measure;
  const chance = transform.marksAreSure()
    ? undefined
    : inverter.valueAt(
        index,
        "chance",
        overPhases(() => 1),
      );
  if (chance && 1 - chance.value > 1e-12 + chance.error) {
    const problem = `marked step ${index} occurs only with probability ${formatNumber(Math.max(chance.value - chance.error, 0), 6)}`;
    if (quantity === "markTime") return { value: Number.POSITIVE_INFINITY, error: 0, note: `infinite: ${problem}` };
    throw new ScenarioError({
      path: "marks",
      problem: `${problem}, so ${measure.key} is not defined`,
      fix: "Mark steps that the process keeps making.",
    });
  }
  if (quantity === "markTime") {
    if (transform.hasFiniteGaps()) return inverter.valueAt(index, "time", markTime);
    throw new BeyondReachError(
      "the mean time between marks is infinite, or too long to compute; mark more of the steps",
    );
  }
  return statisticOf(distributionAtMark(inverter, quantity, index), measure);
}

/** The `@n` measures, as coefficients of generating functions in n. Their cost grows only like log n. */
export function transientTree(
  reachability: Reachability,
  measures: readonly TransientMeasure[],
  progress: ReportProgress,
): Answer[] {
  const transform = new TreeTransform(reachability, lastIndex(measures));
  if (transform.pointsLeft < 100) {
    const { root, up } = reachability.tree;
    throw new BeyondReachError(
      `@n measures would take minutes with ${root.whole.rows} phases and ${up.length} children; simulate the scenario`,
    );
  }
  const kindOf = ({ quantity, statistic, argument }: TransientMeasure): string =>
    `${quantity} ${statistic} ${argument}`;
  return inGroups(measures, kindOf, (_, alike) => {
    const marks = alike.map(({ index }) => index);
    const inverter = new Inverter(transform, marks, (extent) => progress(`${alike[0].quantity}@n`, extent));
    return alike.map((measure) => attempt(() => answer(measure, transform, inverter)));
  });
}

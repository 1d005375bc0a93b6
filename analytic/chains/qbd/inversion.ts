import { memoize, once } from "../../../scenario/once.js";
import type { Complex } from "../../linalg/index.js";
import { type DiscreteDistribution, quantileFromTail, sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { LinearStatistics } from "../../numerics/matrix-geometric.js";
import { findRoot, type Sample } from "../../numerics/roots.js";
import { type Part, partRead, statisticOf } from "../../numerics/statistics.js";
import type { Budget } from "../../numerics/work.js";
import { contourPoint } from "../../transforms/contour.js";
import { type ContourPoint, type InversionOptions, invert } from "../../transforms/invert.js";
import type { Question } from "../questions.js";
import type { Clock } from "./clock.js";

/** Σ (a quantity at mark n) z^(n − 1). It charges its work to the budget. */
export type Transform<Value> = (point: ContourPoint, budget: Budget) => Value;

/** A transform, with the angles besides 0 at which it is known to be singular (none). */
export interface Invertible<Value> {
  transform: Transform<Value>;
  directions?: readonly number[];
  /** If given, the index of a question is a time, and not a mark. */
  clock?: Clock;
}

/** The most bytes that the solutions kept for one chain may take. */
const MEMORY = 1e8;

/** Keeps the solutions at the points of a circle, since other statistics ask for the same points. */
export function cachedTransform<Value>(
  solve: (point: ContourPoint) => Value,
  work: number,
  entries: number,
): Transform<Value> {
  const known = new Map<string, Value>();
  const room = MEMORY / (16 * entries + 4000);
  let isWarm = false;
  return (point, budget) => {
    const key = `${point.oneMinusZ.re} ${point.oneMinusZ.im}`;
    const kept = known.get(key);
    budget.spend(kept === undefined ? work : entries + 5000);
    const value = kept ?? solve({ ...point, follows: point.follows && isWarm });
    isWarm = kept === undefined;
    if (known.size < room) known.set(key, value);
    return value;
  };
}

/** For each mark, the components of a transform. Rounding in the drift shows √n-fold in a nearly critical chain. */
export function valuesAtMarks(
  transform: (point: ContourPoint) => Complex[],
  marks: readonly number[],
  { clock, ...options }: InversionOptions & { clock?: Clock } = {},
): (mark: number, component?: number) => Exact {
  if (clock) {
    const found = valuesAtMarks(transform, [...clock.marksAt(marks)], options);
    return (time, component) => clock.average(time, (mark) => found(mark, component));
  }
  const accuracy = 1e-14 + 4 * Number.EPSILON * Math.sqrt(marks.reduce((a, b) => Math.max(a, b)));
  const indices = marks.map((mark) => mark - 1);
  const coefficients = invert(transform, indices, { accuracy, budget: 4e5, ...options });
  const byMark = new Map(marks.map((mark, i) => [mark, coefficients[i]]));
  return (mark, component = 0) => {
    const { values, errors } = byMark.get(mark) ?? coefficients[0];
    return { value: values[component], error: errors[component] };
  };
}

/**
 * In a periodic chain the transform of a far level has narrow peaks away from z = 1, and is next to 0 around them. The
 * peaks of nearer levels lie at the same angles and are wider, so asking for those too leads the inversion there.
 */
function withNearerLevels(levels: readonly number[]): number[] {
  const all = new Set(levels);
  for (let k = levels.reduce((a, b) => Math.max(a, b)); k > 16; ) {
    k = Math.max(Math.floor(k / 32), 16);
    all.add(k);
  }
  return [...all];
}

export type ProbabilityKind = "pmf" | "tail";

/** About where a tail falls to `level`, from a few of its values: each one costs an inversion. */
function crossing(tail: DiscreteDistribution["tail"], level: number, from: number, firstStride: number): number {
  const excess = (x: number): number => {
    const { value, error } = x < 0 ? { value: 1, error: 0 } : tail(Math.floor(x));
    return Math.log(Math.max(value, error, Number.MIN_VALUE) / level);
  };
  const sample = (x: number): Sample => ({ x, y: excess(x) });
  let near = sample(from);
  let stride = near.y > 0 ? firstStride : -firstStride;
  for (let trial = 0; trial < 12; trial++, stride *= 1.5) {
    const far = sample(Math.max(near.x + stride, -1));
    if (far.y > 0 !== near.y > 0) return Math.max(Math.round(findRoot(excess, near, far, 0.5).value), 0);
    near = far;
  }
  return Math.max(Math.round(near.x), 0);
}

/** exp(−damping) must stay a number. */
const MOST_DAMPING = 600;

/**
 * Tiny probabilities of levels near `level`, with digits of their own. On the usual circle they drown in the larger
 * values of later marks. So the circle shrinks towards the saddle point, where the terms near this mark make up the
 * whole sum.
 */
export function rareProbabilities(
  { transform, directions = [], clock }: Invertible<LinearStatistics>,
  budget: Budget,
  { kind, mark, level }: { kind: ProbabilityKind; mark: number; level: number },
): (k: number) => Exact {
  const bound = (damping: number): number =>
    Math.exp(damping) *
    transform(contourPoint(damping / (clock?.lastMark(mark) ?? mark), 0, false), budget)[kind](level).re;
  let damping = 2;
  while (1.2 * damping < MOST_DAMPING && bound(1.2 * damping) < bound(damping)) damping *= 1.2;
  return (k) => {
    const levels = withNearerLevels([k]);
    const atLevels = (distribution: LinearStatistics): Complex[] => levels.map((place) => distribution[kind](place));
    const found = valuesAtMarks((point) => atLevels(transform(point, budget)), [mark], {
      directions,
      clock,
      damping,
      negligible: 0,
    });
    const { value, error } = found(mark);
    return { value: Math.max(value, 0), error: error + Math.exp(damping) * 1e-300 };
  };
}

/** The usual circle resolves tails down to this size in any chain. */
const SMALLEST_SURE_TAIL = 1e-7;

function quantileOf(
  distribution: DiscreteDistribution,
  q: number,
  rareTails: (near: number) => DiscreteDistribution["tail"],
): Exact {
  const [mean, stride] = [distribution.mean().value, Math.max(distribution.sd().value, 1)];
  const near = crossing(distribution.tail, Math.max(1 - q, SMALLEST_SURE_TAIL), mean, stride);
  const tail =
    distribution.tail(near).error < 1e-6 * (1 - q) || 1 - q >= SMALLEST_SURE_TAIL ? distribution.tail : rareTails(near);
  return quantileFromTail(tail, q, 1 - q < SMALLEST_SURE_TAIL ? crossing(tail, 1 - q, near, stride) : near);
}

/** Answers questions about a distribution at marks by inverting its transform. All the marks share each inversion. */
export function invertedAnswers(
  invertible: Invertible<LinearStatistics>,
  questions: readonly Question[],
  budget: Budget,
): (question: Question) => Exact {
  const { transform, directions = [], clock } = invertible;
  const marksOf = (asked: readonly Question[]): number[] => asked.map(({ index }) => index);
  const about = (...parts: Part[]): Question[] => questions.filter((question) => parts.includes(partRead(question)));
  const moments = once(() => {
    const both = (distribution: LinearStatistics): Complex[] => [distribution.mean(), distribution.square()];
    // The variance may be a small difference of the two.
    const options = about("sd").length > 0 ? { directions, clock, tolerance: 1e-13 } : { directions, clock };
    return valuesAtMarks((point) => both(transform(point, budget)), marksOf(about("mean", "sd", "search")), options);
  });
  const chances = (kind: ProbabilityKind, levels: number[], marks: number[]): ((mark: number, k: number) => Exact) => {
    const all = withNearerLevels(levels);
    const atLevels = (distribution: LinearStatistics): Complex[] => all.map((k) => distribution[kind](k));
    const found = valuesAtMarks((point) => atLevels(transform(point, budget)), marks, { directions, clock });
    return (mark, k) => found(mark, all.indexOf(k));
  };
  const asked = (kind: ProbabilityKind): ((mark: number, k: number) => Exact) => {
    const levels = about(kind).map(({ argument }) => Math.max(Math.floor(argument), 0));
    return chances(kind, levels, marksOf(about(kind)));
  };
  const [pmfs, tails] = [once(() => asked("pmf")), once(() => asked("tail"))];
  const searched = memoize((k: number) => chances("tail", [k], marksOf(about("search"))));

  return (question) => {
    const mark = question.index;
    const distribution: DiscreteDistribution = {
      mean: () => moments()(mark),
      sd: () => sdFromMoments(moments()(mark), moments()(mark, 1)),
      pmf: (k) => pmfs()(mark, k),
      tail: (k) => tails()(mark, k),
      quantile: (q) => quantileOf({ ...distribution, tail: (k) => searched(k)(mark, k) }, q, rareTails),
    };
    const rareTails = (level: number) => rareProbabilities(invertible, budget, { kind: "tail", mark, level });
    return statisticOf(distribution, question);
  };
}

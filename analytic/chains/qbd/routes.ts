// The state just before mark n, from yₙ₊₁ = yₙ·marked·(I − unmarked)⁻¹ or from
// Σ yₙzⁿ⁻¹ = initial·(I − unmarked − z·marked)⁻¹. See docs/methods/transients.md.

import { memoize, once } from "../../../scenario/once.js";
import type { Complex } from "../../linalg/index.js";
import type { DiscreteDistribution } from "../../numerics/discrete-distribution.js";
import { type Answer, attempt, type Exact } from "../../numerics/exact.js";
import type { LinearStatistics } from "../../numerics/matrix-geometric.js";
import { type Part, partRead, statisticOf } from "../../numerics/statistics.js";
import { Budget, WORK_LIMIT } from "../../numerics/work.js";
import { leastPoints } from "../../transforms/invert.js";
import { lastIndex, type Question } from "../questions.js";
import type { Clock } from "./clock.js";
import {
  type Invertible,
  invertedAnswers,
  type ProbabilityKind,
  rareProbabilities,
  valuesAtMarks,
} from "./inversion.js";

/** Something followed from one mark to the next. */
export interface Walk<Value> {
  /** Goes on to the next mark, and gives the work that this took. */
  advance(): number;
  /** For the questions of this index, once the walk has got as far as they need. */
  read(index: number): Value;
}

/** The two ways to a quantity at mark n. The walk's work grows with n; the transform's hardly does. */
export interface Routes<Value, Transformed> extends Invertible<Transformed> {
  /** `cutoff` is the mass that it may drop at each mark. */
  walk(cutoff: number): Walk<Value>;
  /** The work of the transform at one point. */
  pointWork: number;
}

/** About what the inversions for a statistic cost, in points. A quantile takes many. */
const USUAL_POINTS: Record<Part, number> = { mean: 300, sd: 400, pmf: 1200, tail: 1200, search: 8000 };
/** No walk goes from one mark to the next with less work. */
const LEAST_MARK_WORK = 1000;
const CUTOFF = 1e-25;
const DEEP_CUTOFF = 1e-280;
/** What the walk may take to give a tiny probability its digits. */
const DEEP_WORK = 2e9;

/** A probability whose error is not small beside it. */
export const lacksDigits = (question: Pick<Question, "statistic">, answer: Answer): boolean =>
  ["pmf", "tail"].includes(partRead(question)) && !(answer instanceof Error) && answer.error > 1e-8 * answer.value;

/** Of two answers to one question, the one with the smaller error. */
export function better(first: Answer, second: Answer): Answer {
  return first instanceof Error || (!(second instanceof Error) && second.error < first.error) ? second : first;
}

/** A probability below its own error is known only to be that small, and its digits would mislead. */
const withoutNoise = (answer: Answer): Answer =>
  answer instanceof Error || answer.value > answer.error ? answer : { value: 0, error: answer.value + answer.error };

const markFor = (index: number, clock?: Clock): number => clock?.lastMark(index) ?? index;

/** A walk that keeps the distributions at the marks that make up these times, until the times are past. */
function walkInTime(
  walk: Walk<DiscreteDistribution>,
  clock: Clock,
  times: readonly number[],
): Walk<DiscreteDistribution> {
  const needed = clock.marksAt(times);
  const kept = new Map<number, DiscreteDistribution>();
  let marks = 0;
  return {
    advance() {
      const work = walk.advance();
      if (needed.has(++marks)) {
        const distribution = walk.read(marks);
        kept.set(marks, { ...distribution, mean: once(distribution.mean), sd: once(distribution.sd) });
      }
      return work;
    },
    read(time) {
      for (const mark of kept.keys()) {
        if (mark >= clock.firstMark(time)) break;
        kept.delete(mark);
      }
      return clock.distributionAt(time, (mark) => kept.get(mark) as DiscreteDistribution);
    },
  };
}

/** Answers the questions in the order of their marks, and stops as soon as the next one would pass the allowance. */
function walkThrough<Value>(
  start: () => Walk<Value>,
  questions: readonly Question[],
  allowance: number,
  answer: (value: Value, question: Question) => Exact,
  clock?: Clock,
): Map<Question, Answer> {
  const answers = new Map<Question, Answer>();
  const walk = once(start);
  attempt(() => {
    let [mark, spent, latest] = [0, 0, LEAST_MARK_WORK];
    const reader = () => memoize((index: number) => walk().read(index));
    let value = reader();
    for (const question of questions.toSorted((a, b) => a.index - b.index)) {
      const last = markFor(question.index, clock);
      for (; mark < last; mark++) {
        if (spent + (last - mark) * latest > allowance) return;
        latest = walk().advance();
        spent += latest;
        value = reader();
      }
      const atMark = value(question.index);
      answers.set(
        question,
        attempt(() => answer(atMark, question)),
      );
    }
  });
  return answers;
}

/**
 * Walks while that is less work than inverting, and inverts for the marks beyond. Where the inversion is out of reach,
 * the walk has another try with all the work allowed.
 */
function byEitherRoute<Value>(
  { walk, pointWork, directions = [], clock }: Routes<Value, unknown>,
  questions: readonly Question[],
  read: (value: Value, question: Question) => Exact,
  inverted: (rest: readonly Question[], budget: Budget) => (question: Question) => Exact,
): Answer[] {
  const points = questions.reduce((most, question) => Math.max(most, USUAL_POINTS[partRead(question)]), 0);
  const allowance = Math.min(points * (1 + directions.length) * pointWork, WORK_LIMIT);
  const walked = walkThrough(() => walk(CUTOFF), questions, allowance, read, clock);
  const rest = questions.filter((question) => !walked.has(question));
  const budget = new Budget();
  const invert = once(() => {
    budget.expect(leastPoints(markFor(lastIndex(rest), clock), directions) * pointWork);
    return inverted(rest, budget);
  });
  const answers = questions.map((question) => walked.get(question) ?? attempt(() => invert()(question)));
  if (allowance === WORK_LIMIT) return answers;
  const failed = questions.filter((_, i) => answers[i] instanceof Error);
  const retried = walkThrough(() => walk(CUTOFF), failed, WORK_LIMIT, read, clock);
  return questions.map((question, i) => retried.get(question) ?? answers[i]);
}

/** A quantity that has only a mean. */
export function meansAtMarks(routes: Routes<Exact, Complex>, questions: readonly Question[]): Answer[] {
  return byEitherRoute(
    routes,
    questions,
    (mean) => mean,
    (rest, budget) => {
      const marks = rest.map(({ index }) => index);
      const found = valuesAtMarks((point) => [routes.transform(point, budget)], marks, {
        directions: routes.directions ?? [],
      });
      return ({ index }) => found(index);
    },
  );
}

/** Any statistics of a distribution. Probabilities too small for the first try get a second that keeps their digits. */
export function statisticsAtMarks(
  atMarks: Routes<DiscreteDistribution, LinearStatistics>,
  questions: readonly Question[],
  clock?: Clock,
): Answer[] {
  const times = questions.map(({ index }) => index);
  const routes = clock
    ? { ...atMarks, clock, walk: (cutoff: number) => walkInTime(atMarks.walk(cutoff), clock, times) }
    : atMarks;
  const { walk, directions, pointWork } = routes;
  const answers = byEitherRoute(routes, questions, statisticOf, (rest, budget) =>
    invertedAnswers(routes, rest, budget),
  );
  const rare = questions.filter((question, i) => lacksDigits(question, answers[i]));
  const walked = walkThrough(
    () => walk(DEEP_CUTOFF),
    rare,
    Math.min(DEEP_WORK + USUAL_POINTS.mean * pointWork, WORK_LIMIT),
    statisticOf,
    clock,
  );
  const budget = new Budget(4 * DEEP_WORK);
  const invertRare = (question: Question): Exact => {
    const { index: mark, argument } = question;
    budget.expect(leastPoints(markFor(mark, clock), directions) * pointWork);
    const level = Math.floor(argument);
    return rareProbabilities(routes, budget, { kind: partRead(question) as ProbabilityKind, mark, level })(level);
  };
  return questions.map((question, i) =>
    lacksDigits(question, answers[i])
      ? withoutNoise(better(answers[i], walked.get(question) ?? attempt(() => invertRare(question))))
      : answers[i],
  );
}

import { expect } from "vitest";
import { invertedAnswers } from "../../../../analytic/chains/qbd/inversion.js";
import { statisticOf } from "../../../../analytic/numerics/statistics.js";
import { Budget } from "../../../../analytic/numerics/work.js";

/** A birth-death chain with one phase. */
export const walk = (up, down, others = {}) => ({
  model: "qbd",
  up: [[up]],
  local: [[1 - up - down]],
  down: [[down]],
  boundary: { local: [[1 - up]], up: [[up]], down: [[down]] },
  ...others,
});

/** Two answers differ by no more than their errors, and those are small. */
export function expectSame(first, second, limit = 1e-7) {
  expect(Math.abs(first.value - second.value)).toBeLessThanOrEqual(first.error + second.error);
  expect(first.error + second.error).toBeLessThanOrEqual(limit * Math.max(1, Math.abs(first.value)));
}

/** A result holds a known value within its own error, which is small beside it. */
export function expectExact({ exact, exactError, note }, truth, limit = 1e-9) {
  expect(exact, note).toBeTypeOf("number");
  expect(Math.abs(exact - truth)).toBeLessThanOrEqual(exactError + 4e-16 * truth);
  expect(exactError).toBeLessThanOrEqual(limit * truth);
}

export function walkedTo(routes, index) {
  const steps = routes.walk(1e-25);
  for (let mark = 0; mark < index; mark++) steps.advance();
  return steps.read();
}

/** The walk and the inversion give the same distribution at a mark. */
export function expectRoutesAgree(routes, index, place) {
  const questions = Object.entries({ mean: 0, sd: 0, pmf: place, tail: place }).map(([statistic, argument]) => ({
    index,
    statistic,
    argument,
  }));
  const inverted = invertedAnswers(routes, questions, new Budget());
  const distribution = walkedTo(routes, index);
  for (const question of questions) {
    expectSame(statisticOf(distribution, question), inverted(question), question.statistic === "sd" ? 1e-3 : 1e-7);
  }
}

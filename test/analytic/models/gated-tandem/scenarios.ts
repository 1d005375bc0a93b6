import { expect } from "vitest";
import { solution } from "../../../support/exact.js";

/** One service of each type. Every mean is 1. */
export const SERVICES = {
  exponential: { type: "exponential", mean: 1 },
  erlang: { type: "erlang", phases: 3, mean: 1 },
  deterministic: { type: "deterministic", mean: 1 },
  hyperexponential: { type: "hyperexponential", probabilities: [0.75, 0.25], means: [0.6, 2.2] },
  "phase-type": {
    type: "phase-type",
    initial: [1, 0],
    generator: [
      [-3, 3],
      [2, -8],
    ].map((row) => row.map((rate) => (rate * 11) / 18)),
  },
};

export const tandem = (rate, service, keys = {}) => ({
  model: "gated-tandem",
  arrivals: { type: "poisson", rate },
  service: SERVICES[service] ?? service,
  dataMean: 0.5,
  ...keys,
});

/** The result of each measure, in order. */
export async function results(scenario, measures, method = "best") {
  const solved = await solution(scenario, measures, method);
  return measures.map((key) => ({ key, ...solved.measures[key] }));
}

/** Two results must meet within the errors that they give for themselves. A plain number has none. */
export function expectToMeet(result, other) {
  const { exact, exactError } = typeof other === "number" ? { exact: other, exactError: 0 } : other;
  expect([result.exact, exact], `${result.key}: ${result.note}`).toEqual([expect.any(Number), expect.any(Number)]);
  expect(Math.abs(result.exact - exact), `${result.key} is ${result.exact}`).toBeLessThanOrEqual(
    result.exactError + exactError,
  );
}

export async function expectSameResults(first, second, measures) {
  const others = await results(second, measures);
  for (const [i, result] of (await results(first, measures)).entries()) expectToMeet(result, others[i]);
}

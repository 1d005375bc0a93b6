import { expect } from "vitest";
import { streamsOf } from "../../sim/random.js";
import { simulatorOf } from "../../sim/registry.js";
import { pointOf } from "./exact.js";

/** A sound test fails with about this probability for each check, whatever the seed. */
export const SURE = 1 - 1e-6;

export const poisson = (rate) => ({ type: "poisson", rate });

/** One replication, open on this thread and restarted. */
export async function processOf(scenario, { observers = {}, transient = true, seed = "1" } = {}) {
  const checked = (await pointOf(scenario)).scenario;
  const simulator = await simulatorOf(checked.model).create(checked, {});
  const process = simulator.open({ streams: streamsOf(seed, 0), observers, transient, checked: true });
  process.restart();
  return process;
}

/** Compares the mean of independent values with its expectation, within five standard errors. */
export function expectMean(values, expected) {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
  expect(Math.abs(mean - expected), `mean ${mean}, expected ${expected}`).toBeLessThanOrEqual(
    5 * Math.sqrt(variance / values.length) + 1e-12,
  );
}

export function expectWithin({ low, high, note }, value) {
  expect(low, note).toBeLessThanOrEqual(value);
  expect(high, note).toBeGreaterThanOrEqual(value);
}

/** Every verdict that is not "agree", with where it is. */
export function allButAgreement({ results }) {
  return results.flatMap(({ scenario, measures, error }) => [
    ...(error ? [error.message] : []),
    ...Object.entries(measures).flatMap(([key, { verdict, note }]) =>
      verdict === "agree" ? [] : `${JSON.stringify(scenario)} ${key}: ${verdict}, ${note}`,
    ),
  ]);
}

import fc from "fast-check";
import { expect, test } from "vitest";
import { solve, validate } from "../../index.js";
import { CHAINS, CHANNELS } from "../support/random-scenarios.js";
import { allButAgreement, SURE } from "../support/simulated.js";

test.for(Object.entries({ ...CHANNELS, ...CHAINS }))(
  "solver and simulator agree on random scenarios: %s",
  async ([, kind]) => {
    const scenarios = fc.sample(kind, { seed: 2, numRuns: 8, unbiased: true });
    expect(allButAgreement(await validate(scenarios, { precision: 0.06, confidence: SURE }))).toEqual([]);
  },
);

test("the tour has an exact value for all but backoff with several stations", async () => {
  const { results } = await solve("tour");
  const unsolved = results.filter(({ measures }) => Object.values(measures).some(({ exact }) => exact === null));
  expect(unsolved.map(({ scenario }) => scenario.model)).toEqual(["exponential-backoff"]);
});

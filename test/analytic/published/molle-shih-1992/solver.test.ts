import { expect, test } from "vitest";
import { delayOf, lengthRows } from "../../../../analytic/published/molle-shih-1992/chain.js";
import { solution } from "../../../support/exact.js";
import { expectWithinErrors, poisson } from "../../models/gated-tree/support.js";

async function delayBy(method, scenario) {
  const { measures } = await solution(scenario, ["delay", "delay.sd"], method);
  return Object.values(measures).map(({ exact, exactError }) => ({ value: exact, error: exactError }));
}

test.for([
  ["sta", 0],
  ["sta", 0.1],
  ["sta", 0.3],
  ["mta", 0.05],
  ["mta", 0.25],
])("the published method agrees with the default on %s at %f", async ([model, rate]) => {
  const scenario = { model, arrivals: poisson(rate) };
  expectWithinErrors(await delayBy("published", scenario), await delayBy("best", scenario), 1e-6);
});

test("the tail estimates make up for most of what a short chain loses", () => {
  // With 25 lengths the tails hold 0.011 of the mean and about 0.6 of the variance (Molle and Shih, Tables 1 and 2).
  const { mean, variance } = delayOf(false, 0.25, lengthRows(false, 0.25, 26), 25);
  expect(Math.abs(mean - 4.18393648)).toBeLessThan(0.002);
  expect(Math.abs(variance - 32.0275493)).toBeLessThan(0.1);
});

test.for([
  [{ window: 3 }, "delay", /only gated access/],
  [{ split: [0.4, 0.6] }, "delay", /only a fair binary split/],
  [{ arrivals: { type: "bernoulli", rate: 0.2 } }, "delay", /only Poisson/],
  [{ arrivals: poisson(0.346) }, "delay", /far more than 1000 interval lengths/],
  [{}, "delay.tail(5)", /only the mean and sd/],
])("the published method declines %j with %s", async ([keys, measure, reason]) => {
  const { measures } = await solution({ model: "sta", arrivals: poisson(0.2), ...keys }, [measure], "published");
  expect(measures[measure]).toEqual({ exact: null, note: expect.stringMatching(reason) });
});

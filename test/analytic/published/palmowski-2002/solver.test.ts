import { expect, test } from "vitest";
import { solution } from "../../../support/exact.js";
import { expectToMeet, results, tandem } from "../../models/gated-tandem/scenarios.js";

const truncated = (rate, service, keys) => tandem(rate, service, { coupling: "published", maxBatch: 3, ...keys });

test.for([
  [0.5, { type: "erlang", phases: 2, mean: 1 }, 0.5, 0.5, 4],
  [0.6, "exponential", 1.2, 0, 1],
  [0.6, "exponential", 1.2, 0, 5],
  [0.01, "erlang", 0.5, 0.99, 3],
  [2, "exponential", 0.1, 0.2, 6],
  [0.66, "erlang", 1.2, 0.5, 3],
  [5e5, { type: "erlang", phases: 20, mean: 1e-6 }, 4e-7, 0.3, 2],
])("the root method meets the default: rate %d, %j, data %d, update %d, maxBatch %d", async (row) => {
  const [rate, service, dataMean, update, maxBatch] = row;
  const scenario = truncated(rate, service, { dataMean, update, maxBatch });
  const measures = ["", ".sd", ".tail(0)", `.tail(${2 * dataMean})`, ".quantile(0.999)"].map(
    (statistic) => `waiting2${statistic}`,
  );
  const best = await results(scenario, measures);
  for (const [i, result] of (await results(scenario, measures, "published")).entries()) {
    expectToMeet(result, best[i]);
    expect(result.exactError + best[i].exactError).toBeLessThan(1e-4 * result.exact);
  }
});

test("both methods find the same overload", async () => {
  const scenario = truncated(0.8, "erlang", { dataMean: 1.5, update: 0.5 });
  const [best, published] = [
    await solution(scenario, ["waiting2"]),
    await solution(scenario, ["waiting2"], "published"),
  ];
  expect(published.stable).toBe(false);
  expect(published.instability).toBe(best.instability);
});

test.for([
  ["waiting2", { maxBatch: undefined }, /maxBatch of at most 12/],
  ["waiting2", { maxBatch: 13 }, /maxBatch of at most 12/],
  ["waiting2", { coupling: "physical" }, /coupling: published/],
  ["waiting2", { service: { type: "deterministic", mean: 1 } }, /Erlang or exponential/],
  ["waiting2", { update: 1 }, /update below 1/],
  ["gateCount", {}, /only waiting2/],
  ["capacity", {}, /no capacity/],
])("the root method declines %s with %j", async ([key, keys, reason]) => {
  const [result] = await results(truncated(0.3, "erlang", keys), [key], "published");
  expect(result).toEqual({ key, exact: null, note: expect.stringMatching(reason) });
});

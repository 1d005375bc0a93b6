import { expect, test } from "vitest";
import { bulk, expectCovered, measured, poisson, solved } from "../../models/ctm/cases.js";

const MEASURES = [
  ...["throughput", "idle", "collision", "drift", "transmissions", "firstAttempt", "delay"],
  ...["backlog", "stackDepth"].flatMap((name) =>
    ["", ".sd", ".pmf(2)", ".tail(9)", ".quantile(0.999)"].map((s) => name + s),
  ),
];

test.for([
  { arrivals: poisson(0.3) },
  { arrivals: poisson(1e-4), initialCollision: 50 },
  { arrivals: bulk([2, 1], 15), split: [0.4, 0.6] },
  { arrivals: { type: "erlang", phases: 2, rate: 0.25 } },
])("the published method agrees with the default on %j", async (scenario) => {
  const [best, published] = [await measured(scenario, MEASURES), await measured(scenario, MEASURES, "published")];
  for (const key of MEASURES) {
    expectCovered(published[key], best[key].exact, best[key].exactError);
    expect(published[key].exactError).toBeLessThan(1e-4);
  }
});

test("the published reset chain agrees with the default, initial collision included", async () => {
  const scenario = { arrivals: poisson(0.3), initialCollision: 3 };
  const keys = ["throughput@6", "backlog@6", "successTime@4", "collisionTime@4"];
  const [best, published] = [await measured(scenario, keys), await measured(scenario, keys, "published")];
  for (const key of keys) expectCovered(published[key], best[key].exact, best[key].exactError);
});

test("the published method finds an overload", async () => {
  expect((await solved({ arrivals: poisson(0.37) }, ["delay"], "published")).stable).toBe(false);
});

test.for([
  [{ split: [0.3, 0.3, 0.4] }, "delay"],
  [{ skipDoomed: true }, "throughput@5"],
  [{}, "delay.sd"],
  [{}, "capacity"],
])("the published method does not cover %j %s, and says so", async ([keys, key]) => {
  const { [key]: result } = await measured({ arrivals: poisson(0.2), ...keys }, [key], "published");
  expect(result).toEqual({ exact: null, note: expect.stringMatching(/--method best/) });
});

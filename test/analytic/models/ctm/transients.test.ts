import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyArrivals, anyRules, bulk, expectCovered, measured, poisson } from "./cases.js";
import { enumerateSlots } from "./enumerate.js";

test.for([
  [{}, 6],
  [{ skipDoomed: true, channel: { reception: 2 } }, 2],
  [{ skipDoomed: false, channel: { reception: 2, errorRate: 0.3, capture: 0.6 } }, 2],
])("the first slots match a count of every history: %j", ([keys, numRuns]) =>
  fc.assert(
    fc.asyncProperty(anyArrivals(2), anyRules, fc.nat(3), async (arrivals, rules, initialCollision) => {
      const scenario = { arrivals, ...rules, initialCollision, ...keys };
      const counted = enumerateSlots(scenario, rules.split.length === 2 ? 5 : 4);
      const found = await measured(scenario, Object.keys(counted));
      for (const [key, value] of Object.entries(counted)) expectCovered(found[key], value, 1e-13);
    }),
    { seed: 2, numRuns },
  ),
);

test("a late slot is in the steady state", async () => {
  const quantities = ["idle", "collision", "backlog"];
  const scenario = { arrivals: poisson(0.3), skipDoomed: true, initialCollision: 5 };
  const found = await measured(scenario, [...quantities, ...quantities.map((name) => `${name}@10000000`)]);
  for (const name of quantities) expectCovered(found[`${name}@10000000`], found[name].exact, found[name].exactError);
});

test("in overload, the backlog grows by the packets that are not delivered", async () => {
  const found = await measured({ arrivals: poisson(0.8) }, ["throughput@5000..5001", "backlog@5000", "backlog@5002"]);
  const [first, second, before, after] = Object.values(found).map(({ exact }) => exact);
  expect(after - before).toBeCloseTo(2 * 0.8 - first - second, 5);
});

test("a periodic input keeps its rhythm forever", async () => {
  const found = await measured({ arrivals: bulk([1, 0], 1, [1, 0, 0]) }, ["throughput@30001..30003"]);
  for (const [i, result] of Object.values(found).entries()) expectCovered(result, i === 0 ? 1 : 0);
});

describe("times", () => {
  test("rare collisions keep their digits", async () => {
    // A first collision takes 1/P(batch > 1) slots, to the last digit.
    const rate = 1e-6;
    const { "collisionTime@1": first } = await measured({ arrivals: poisson(rate) }, ["collisionTime@1"]);
    expectCovered(first, 1 / (Math.exp(-rate) * (rate ** 2 / 2 + rate ** 3 / 6 + rate ** 4 / 24)));
    expect(first.exactError / first.exact).toBeLessThan(1e-9);
  });

  test("successes without collisions come at the arrivals' times", async () => {
    const found = await measured({ arrivals: { type: "bernoulli", rate: 0.25 } }, ["successTime@1000000"]);
    expectCovered(found["successTime@1000000"], 4e6);
  });

  const conflict = { arrivals: poisson(0), initialCollision: 8 };
  test.for([
    [conflict, "successTime@9"],
    [conflict, "collisionTime@8"],
    [{ ...conflict, split: [0.2, 0.3, 0.5] }, "collisionTime@5"],
    [{ arrivals: { type: "bernoulli", rate: 0.5 } }, "collisionTime@1"],
    [{ arrivals: { type: "bernoulli", rate: 0.5 }, initialCollision: 3 }, "collisionTime@3"],
    [{ arrivals: { type: "dbmap", matrices: [[[0]], [[0]], [[1]]] } }, "successTime@1"],
    [{ arrivals: bulk([1, 0, 0, 0], 1, [1, 0, 0, 0, 0]), initialCollision: 1 }, "collisionTime@2"],
  ])("in %j, %s may never come", async ([scenario, key]) => {
    const { [key]: time } = await measured(scenario, [key]);
    expect(time).toEqual({ exact: null, note: expect.stringMatching(/infinite/) });
  });

  test("a collision that the arrivals force has a finite time", async () => {
    const forced = { arrivals: bulk([1, 0, 0, 0], 1, [1, 0, 0, 0, 0]), initialCollision: 1 };
    expectCovered((await measured(forced, ["collisionTime@1"]))["collisionTime@1"], 1);
    // After slot 1, slot 2 is a collision unless both senders join the second group. Then slot 3 is.
    const saturated = { arrivals: { type: "bernoulli", rate: 1 }, initialCollision: 1 };
    expectCovered((await measured(saturated, ["collisionTime@2"]))["collisionTime@2"], 2.25);
  });
});

import { describe, expect, test } from "vitest";
import { bulk, expectCovered, measured, poisson, solved } from "./cases.js";

// Solved apart from this code, on dense matrices in 90-digit arithmetic (mpmath); the sd by finite differences.
test.for([
  [4.5e-9, { errorRate: 0.99999999 }, { collision: 0.4499999972888583, "delay.sd": 7409452855.635062 }],
  [0.3274, { errorRate: 0.15 }, { delay: 60413.69556466649, "delay.sd": 10747960.220242437 }],
  [0.5, { reception: 20 }, { collision: 5.7926893424065996e-27, backlog: 6.089148348265649e-26 }],
  [0.5, { capture: 1 }, { firstAttempt: 0.720661482904906, capacity: 0.8399325359052151 }],
  [2e-7, { errorRate: 0.999999 }, { capacity: 5.000000000141279e-7 }],
])("the stated error bounds the true one at load %d with %j", async ([rate, channel, truths]) => {
  const found = await measured({ arrivals: poisson(rate), channel }, Object.keys(truths));
  for (const [key, truth] of Object.entries(truths)) {
    expectCovered(found[key], truth);
    expect(found[key].exactError, key).toBeLessThan(1e-4 * truth);
  }
});

test("batches within the reception never collide, at a load above 1", async () => {
  const scenario = { arrivals: bulk([3, 2], 1), channel: { reception: 3 } };
  const { stable, measures } = await solved(scenario, ["idle", "delay", "capacity"]);
  expect(stable).toBe(true);
  expectCovered(measures.idle, 1 / 3);
  expectCovered(measures.delay, 1);
  expectCovered(measures.capacity, 5 / 3);
});

test("a slot's throughput may exceed 1", async () => {
  const scenario = { arrivals: poisson(0), initialCollision: 3, channel: { reception: 3, errorRate: 0.25 } };
  expectCovered((await measured(scenario, ["throughput@1"]))["throughput@1"], 2.25);
});

test("a reception that no batch comes near needs no cap above it", async () => {
  const found = await measured({ arrivals: poisson(0.5), channel: { reception: 1e6 } }, ["idle", "backlog.tail(0)"]);
  expectCovered(found.idle, Math.exp(-0.5));
  expect(found["backlog.tail(0)"]).toMatchObject({ exact: 0, note: expect.stringMatching(/too small/) });
});

test("at load 0, a packet on its own waits for the empty groups before it after each error", async () => {
  const scenario = { arrivals: poisson(0), split: [0.2, 0.3, 0.5], channel: { errorRate: 0.2 } };
  const found = await measured(scenario, ["delay", "delay.pmf(3)", "transmissions", "collision"]);
  expectCovered(found.delay, 1 + (0.2 / 0.8) * (0.2 * 1 + 0.3 * 2 + 0.5 * 3));
  expectCovered(found["delay.pmf(3)"], 0.8 * (0.2 * 0.3 + (0.2 * 0.2) ** 2));
  expectCovered(found.transmissions, 1 / 0.8);
  expect(found.collision.exact).toBe(0);
});

describe("with no arrivals, only the events that every history holds have a finite time", () => {
  test.for([
    [{ reception: 3 }, "successTime", 3],
    [{ reception: 3 }, "collisionTime", 2],
    [{ capture: 0.5 }, "successTime", 1],
    [{ capture: 0.5 }, "collisionTime", 4],
    [{ errorRate: 0.5 }, "successTime", 8],
    [{ errorRate: 0.5, reception: 4 }, "collisionTime", 1],
  ])("%j and eight packets: %s up to %d", async ([channel, quantity, sure]) => {
    const keys = [sure, sure + 1].map((n) => `${quantity}@${n}`);
    const found = await measured({ arrivals: poisson(0), initialCollision: 8, channel }, keys);
    expect(found[keys[0]].exact).toBeGreaterThan(sure - 1e-9);
    expect(found[keys[0]].exactError).toBeLessThan(1e-6);
    expect(found[keys[1]]).toEqual({ exact: null, note: expect.stringMatching(/infinite/) });
  });
});

test("errors alone bring the first collision of Bernoulli arrivals", async () => {
  const scenario = { arrivals: { type: "bernoulli", rate: 0.25 }, channel: { errorRate: 0.1 } };
  expectCovered((await measured(scenario, ["collisionTime@1"]))["collisionTime@1"], 40);
});

test("a mean time that rests on very rare sample paths says so", async () => {
  const scenario = { arrivals: poisson(11), channel: { reception: 32 }, initialCollision: 70 };
  const found = await measured(scenario, ["collisionTime@1", "collisionTime@3"]);
  // From a sum over the stacks that two collisions can leave. Without the wait of 1.5e7 slots in an empty system it is 3.271474.
  expectCovered(found["collisionTime@3"], 3.9171424, 1e-7);
  expect(found["collisionTime@3"].note).toMatch(/^0\.65 of this mean .* 4\.2e-8/);
  expect(found["collisionTime@1"].note).toBeUndefined();
});

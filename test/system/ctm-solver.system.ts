import { expect, test } from "vitest";
import { validate } from "../../index.js";
import { expectCovered, measured, poisson, withCopies } from "../analytic/models/ctm/cases.js";

const twoPhases = (rates, leave, enter) => ({
  rates,
  transitions: [
    [1 - leave, leave],
    [enter, 1 - enter],
  ],
});

const BURSTY = twoPhases([0.8, 0.1], 0.05, 0.005);
const TAILS = ["delay.tail(20)", "delay.tail(300)", "delay.quantile(0.995)"];
const TRANSIENTS = ["throughput@300", "backlog@300", "collision@7", "successTime@40", "collisionTime@3"];

// The linear systems of two phases are factored, and those of six are iterated.
test.for([
  ["an overloaded phase", BURSTY, {}, [...TAILS, ...TRANSIENTS]],
  ["three biased groups with skipping", BURSTY, { split: [0.2, 0.3, 0.5], skipDoomed: true }, TAILS],
  ["a whole channel", BURSTY, { channel: { reception: 2, errorRate: 0.2, capture: 0.3 } }, [...TAILS, "backlog@9"]],
  ["an initial collision", BURSTY, { initialCollision: 9 }, ["throughput@2", "backlog@30", "successTime@9"]],
  ["rare collisions", twoPhases([3e-5, 1e-5], 0.1, 0.2), {}, ["collision@20", "backlog@20", "collisionTime@4"]],
])("copies of the phases change nothing, with %s", async ([, traffic, rules, keys]) => {
  const few = await measured({ ...rules, arrivals: withCopies(traffic, 1) }, keys);
  const many = await measured({ ...rules, arrivals: withCopies(traffic, 3) }, keys);
  for (const key of keys) {
    expectCovered(many[key], few[key].exact, few[key].exactError);
    expect(many[key].exactError, key).toBeLessThan(1e-4 * few[key].exact);
  }
});

test.for([0.5, 0.8, 0.99, 0.99999])(
  "the quantile %d under a slow overloaded phase agrees with the tails",
  async (q) => {
    const arrivals = withCopies(twoPhases([1, 0.1], 1e-4, 1e-5), 1);
    const key = `delay.quantile(${q})`;
    const { exact, exactError } = (await measured({ arrivals }, [key]))[key];
    expect(exactError).toBeLessThan(1e-4 * exact);
    const keys = [exact - exactError - 1, exact + exactError].map((k) => `delay.tail(${k})`);
    const [before, after] = Object.values(await measured({ arrivals }, keys));
    expect(before.exact).toBeGreaterThan(1 - q);
    expect(after.exact).toBeLessThanOrEqual(1 - q);
  },
);

test("a capacity that would take minutes is refused", async () => {
  const { capacity } = await measured({ arrivals: poisson(1), channel: { reception: 2000 } }, ["capacity"]);
  expect(capacity).toMatchObject({ exact: null, undecided: true, note: expect.stringContaining("smaller reception") });
});

test("a mean that rests on paths too rare to simulate is not called a disagreement", async () => {
  const scenario = {
    ...{ model: "ctm", arrivals: { type: "poisson", rate: 11 }, channel: { reception: 32 } },
    ...{ initialCollision: 70, measures: ["collisionTime@3"] },
  };
  const { exact, high, verdict, unsettled } = (await validate(scenario)).results[0].measures["collisionTime@3"];
  expect(high).toBeLessThan(exact);
  expect({ verdict, unsettled }).toEqual({ verdict: "unchecked", unsettled: true });
});

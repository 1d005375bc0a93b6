import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { steadyMeasures } from "../../../../analytic/models/ctm/steady-measures.js";
import { CtmSteadyState } from "../../../../analytic/models/ctm/steady-state.js";
import { pointOf } from "../../../support/exact.js";
import { anyArrivals, anyRules, bulk, expectCovered, measured, poisson, solved } from "./cases.js";

const upTo = (last, measure) => Array.from({ length: last + 1 }, (_, k) => measure(k));

describe("identities", () => {
  test("slots add up, and each collision opens Q groups unless some are skipped", () =>
    fc.assert(
      fc.asyncProperty(anyArrivals(60), anyRules, async (arrivals, rules) => {
        const keys = ["idle", "throughput", "collision", "drift"];
        const { idle, throughput, collision, drift } = await measured({ arrivals, ...rules }, keys);
        expectCovered(idle, 1 - throughput.exact - collision.exact, collision.exactError);
        const unskipped = 1 - rules.split.length * collision.exact;
        if (rules.skipDoomed) expect(drift.exact).toBeLessThan(unskipped);
        else expectCovered(drift, unskipped, 3 * collision.exactError);
      }),
      { seed: 1, numRuns: 15 },
    ));

  test.for(["delay", "backlog", "stackDepth"])("the tails of %s sum to its mean and sd", async (quantity) => {
    const scenario = { arrivals: bulk([2], 150), split: [0.3, 0.3, 0.4], skipDoomed: true };
    const tails = upTo(200, (k) => `${quantity}.tail(${k})`);
    const found = await measured(scenario, [quantity, `${quantity}.sd`, ...tails]);
    const sum = (weight) => tails.reduce((total, key, k) => total + weight(k) * found[key].exact, 0);
    const mean = sum(() => 1);
    expect(found[quantity].exact).toBeCloseTo(mean, 8);
    expect(found[`${quantity}.sd`].exact).toBeCloseTo(Math.sqrt(sum((k) => 2 * k + 1) - mean ** 2), 6);
  });

  test("phases that share one rate are Poisson arrivals", async () => {
    const transitions = [
      [0, 1, 0, 0],
      [0, 0, 1, 0],
      [0, 0, 0, 1],
      [1, 0, 0, 0],
    ];
    const keys = ["delay", "delay.sd", "backlog.tail(30)", "stackDepth.sd", "capacity"];
    const plain = await measured({ arrivals: poisson(0.3) }, keys);
    const periodic = await measured({ arrivals: { type: "mmpp", rates: [0.3, 0.3, 0.3, 0.3], transitions } }, keys);
    for (const key of keys) expectCovered(periodic[key], plain[key].exact, plain[key].exactError);
  });
});

describe("error estimates", () => {
  test.for([
    { arrivals: poisson(0.25) },
    { arrivals: poisson(0.3601) },
    { arrivals: poisson(0.001) },
    { arrivals: poisson(0.03), split: [0.99, 0.01] },
    { arrivals: bulk([7], 40), skipDoomed: true },
    { arrivals: { type: "ipp", rate: 2.4, meanOn: 3000, meanOff: 21000 } },
  ])("cover the change under twice the cap: %j", async (keys) => {
    const distributions = ["backlog", "stackDepth"].flatMap((name) => [
      name,
      `${name}.sd`,
      `${name}.tail(5)`,
      `${name}.tail(40)`,
    ]);
    const asked = ["collision", "drift", "transmissions", "firstAttempt", "delay", "delay.sd", ...distributions];
    const { scenario, measures } = await pointOf({ model: "ctm", ...keys, measures: asked });
    const found = await measured(keys, asked);
    const process = arrivalProcess(scenario.arrivals);
    const fine = steadyMeasures(new CtmSteadyState(process, scenario, process.phases > 1 ? 90 : 60), () => {});
    for (const measure of measures) expectCovered(found[measure.key], fine(measure).value);
    expect(found.delay.exactError).toBeLessThan(1e-8 * found.delay.exact);
  });

  test("a far tail, which is extrapolated, continues the near ones", async () => {
    const found = await measured(
      { arrivals: poisson(0.36017) },
      upTo(3, (k) => `backlog.tail(${100 * 10 ** k})`),
    );
    const [a, b, c, d] = Object.values(found).map(({ exact }) => Math.log(exact));
    expect((d - c) / 90_000 / ((b - a) / 900)).toBeCloseTo(1, 3);
  });
});

describe("edges", () => {
  test("a tiny load keeps its relative accuracy", async () => {
    // Two packets meet with probability λ²/2, and then collide twice on average.
    const { collision, delay } = await measured({ arrivals: poisson(1e-30) }, ["collision", "delay"]);
    expect(collision.exact / 1e-60).toBeCloseTo(1, 12);
    expectCovered(delay, 1);
  });

  test("at load 0 a packet is on its own, and the capacity is still defined", async () => {
    const { delay, backlog, capacity } = await measured({ arrivals: poisson(0) }, ["delay", "backlog", "capacity"]);
    expect([delay.exact, backlog.exact]).toEqual([1, 0]);
    expect(delay.note).toMatch(/no packets arrive/);
    expectCovered(capacity, 0.360177027958, 1e-12);
  });

  test("stability changes at the capacity, which is itself unstable", async () => {
    const { capacity } = await measured({ arrivals: poisson(0.3) }, ["capacity"]);
    const at = (offset) => solved({ arrivals: poisson(capacity.exact + offset) }, ["delay"]);
    expect((await at(-1e-10)).measures.delay.exact).toBeGreaterThan(1e9);
    expect((await at(0)).instability).toMatch(/is the capacity/);
    expect((await at(1e-10)).instability).toMatch(/0\.360177028058 is above the capacity 0\.360177027958/);
  });

  test("arrivals that stay stable up to their highest load have that as their capacity", async () => {
    const { stable, measures } = await solved({ arrivals: bulk([2, 0, 0, 0, 0, 0], 1) }, ["capacity"]);
    expect(stable).toBe(true);
    expectCovered(measures.capacity, 2 / 7);
  });

  test("a huge load is unstable, without a cap that could hold it", async () => {
    const { instability, measures } = await solved({ arrivals: poisson(1e6) }, ["delay", "throughput@5"]);
    expect(instability).toMatch(/above the capacity 0.360177/);
    expect(measures["throughput@5"]).toMatchObject({ undecided: true, note: expect.stringMatching(/simulate/) });
  });

  test("dbmap arrivals can be unstable, though they have no capacity", async () => {
    const arrivals = { type: "dbmap", matrices: [[[0.7]], [[0]], [[0.3]]] };
    const { instability, measures } = await solved({ arrivals }, ["capacity"]);
    expect(instability).toMatch(/at the load 0.6/);
    expect(measures.capacity.note).toMatch(/not defined for dbmap/);
  });
});

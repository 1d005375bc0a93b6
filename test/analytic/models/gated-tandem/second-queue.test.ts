import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { countNodes } from "../../../../analytic/models/gated-tandem/counts.js";
import { ROUNDS, rounds, tailOf } from "../../../../analytic/models/gated-tandem/rounds.js";
import { secondQueueDistribution } from "../../../../analytic/models/gated-tandem/second-queue.js";
import { createSolver } from "../../../../analytic/models/gated-tandem/solver.js";
import { toTandem } from "../../../../analytic/models/gated-tandem/tandem.js";
import { UnboundedGate } from "../../../../analytic/models/gated-tandem/unbounded-gate.js";
import { pointOf } from "../../../support/exact.js";
import { expectSameResults, results, tandem } from "./scenarios.js";

async function problemOf(scenario) {
  const problem = toTandem((await pointOf(scenario)).scenario);
  return [problem, new UnboundedGate(problem, () => {}).chances()];
}

describe("the error estimate", () => {
  test.for([
    [0.25, "exponential", 0.8, 0, "physical"],
    [0.15, "erlang", 0.6, 1.5, "physical"],
    [0.2, "hyperexponential", 2, 0.9, "published"],
    [0.001, "phase-type", 0.1, 1.5, "published"],
    [0.49, "deterministic", 2, 0.05, "published"],
    [0.2, "deterministic", 0.5, 2.5, "published"],
  ])(
    "holds against a finer run: load %d, %s, data %d, update %d, %s",
    async ([load, name, dataMean, update, coupling]) => {
      const [problem, chances] = await problemOf(tandem(load, name, { dataMean, update, coupling }));
      let terms = 0;
      const distribution = secondQueueDistribution(problem, chances, (stage) => {
        terms = Number(stage.match(/(\d+) terms/)?.[1]);
      });
      const finer = rounds(problem, chances, () => {})(Math.min(ROUNDS.indexOf(terms) + 2, ROUNDS.length - 2));
      expect(finer.basis.terms).toBeGreaterThan(terms);
      const holds = ({ value, error }, better) => expect(Math.abs(value - better)).toBeLessThanOrEqual(error);
      holds(distribution.mean(), finer.mean);
      holds(distribution.sd(), Math.sqrt(finer.square - finer.mean ** 2));
      for (const x of [0, 0.01, 0.4, 0.5, 1, 1.5, 3, 10, 30]) holds(distribution.tail(x), tailOf(finer, x));
      expect(distribution.mean().error).toBeLessThan(1e-5 * distribution.mean().value);
      if (name === "deterministic" && update > 1)
        expect(distribution.note).toMatch(/deterministic service.*error is larger/);
      else expect(distribution.note).toBeUndefined();
    },
  );
});

describe("limits that are known", () => {
  test.for(["physical", "published"])("with instant service at queue 1, the %s queue 2 is M/M/1", async (coupling) => {
    const scenario = tandem(0.6, { type: "erlang", phases: 2, mean: 1e-9 }, { dataMean: 1, update: 0.5, coupling });
    const [mean, sd, tail] = await results(scenario, ["waiting2", "waiting2.sd", "waiting2.tail(5)"]);
    expect(mean.exact).toBeCloseTo(0.6 / 0.4, 7);
    expect(sd.exact).toBeCloseTo(Math.sqrt(0.6 * 1.4) / 0.4, 6);
    expect(tail.exact).toBeCloseTo(0.6 * Math.exp(-0.4 * 5), 7);
  });

  test("under a tiny load, a batch waits only if the one before it came just earlier", async () => {
    // The data outlasts an idle time and a service with probability λc·b(1/c), or only a service after a gate count of 1.
    const [load, c] = [1e-9, 0.5];
    const [chance] = await results(tandem(load, "deterministic"), ["waiting2.tail(0)"]);
    expect(chance.exact / (load * (c + 1) * Math.exp(-1 / c))).toBeCloseTo(1, 6);
  });

  test("the couplings agree when the periods are independent of each other and of the work", async () => {
    // Every batch is one customer, and every stretch leaves the same distribution of the gate count.
    const keys = { dataMean: 0.7, maxBatch: 1 };
    const [physical, published] = ["physical", "published"].map((coupling) =>
      tandem(0.8, "deterministic", { ...keys, coupling }),
    );
    await expectSameResults(physical, published, ["waiting2", "waiting2.sd", "waiting2.tail(1)"]);
  });

  test("a wait that practically never happens is 0 within a tiny error", async () => {
    const [mean, quantile] = await results(tandem(0.5, "deterministic", { dataMean: 0.01 }), [
      "waiting2",
      "waiting2.quantile(0.999)",
    ]);
    expect(mean.exact + mean.exactError).toBeLessThan(1e-11);
    expect(quantile.exact).toBe(0);
  });
});

test("more data never shortens the wait, and a quantile has the tail that it should", async () => {
  const share = fc.double({ min: 0.1, max: 1, noNaN: true });
  const cases = fc.tuple(share, share, share, fc.constantFrom("physical", "published"), fc.constantFrom(1, 3, 5));
  const property = fc.asyncProperty(cases, async ([load, data, update, coupling, maxBatch]) => {
    const scenario = (dataMean) => tandem(load / 2, "exponential", { dataMean, update, coupling, maxBatch });
    const [quantile] = await results(scenario(data), ["waiting2.quantile(0.999)"]);
    const tailAt = async (dataMean) =>
      (await results(scenario(dataMean), [`waiting2.tail(${quantile.exact})`]))[0].exact;
    expect(await tailAt(data)).toBeCloseTo(0.001, 10);
    expect(await tailAt(1.01 * data)).toBeGreaterThan(0.001);
  });
  await fc.assert(property, { seed: 2, numRuns: 3 });
});

test("next to capacity a few hundred gate counts stand for thousands", async () => {
  const [, chances] = await problemOf(tandem(0.99, "exponential"));
  const nodes = countNodes(chances, 1, 1e-13);
  const moment = (order) => nodes.reduce((sum, { count, chance }) => sum + chance * count ** order, 0);
  expect(nodes.at(-1).count).toBeGreaterThan(2000);
  expect(nodes.length).toBeLessThan(400);
  expect(moment(0)).toBeCloseTo(1, 10);
  expect(moment(1)).toBeCloseTo((chances[0] * 0.99) / 0.01, 7);
});

test("a load too close to capacity is declined before any iteration", async () => {
  const { scenario, measures } = await pointOf({
    ...tandem(0.5 - 1e-8, "erlang", { dataMean: 2 }),
    measures: ["waiting2"],
  });
  const stages = [];
  const solver = createSolver(scenario, (stage) => stages.push(stage));
  expect(() => solver.steady(measures[0])).toThrow(/this close to capacity/);
  expect(stages).toEqual(["sizing the problem"]);
});

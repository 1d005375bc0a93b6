import { describe, expect, test } from "vitest";
import { solution } from "../../../support/exact.js";
import { testExactReferences } from "../../../support/reference.js";
import { expectSameResults, expectToMeet, results, SERVICES, tandem } from "./scenarios.js";

testExactReferences("gated-tandem");

describe("units and ways to write a service", () => {
  const inUnits = (service, unit) => ({
    ...service,
    ...(service.mean && { mean: service.mean * unit }),
    ...(service.means && { means: service.means.map((mean) => mean * unit) }),
    ...(service.generator && { generator: service.generator.map((row) => row.map((rate) => rate / unit)) }),
  });

  test.for(Object.keys(SERVICES))("%s service gives the same answers in any unit of time", async (name) => {
    const times = ["gatePeriod.sd", "waiting1.quantile(0.9)", "sojourn1", "waiting2", "waiting2.quantile(0.99)"];
    const solveIn = async (unit) => {
      const scenario = tandem(0.3 / unit, inUnits(SERVICES[name], unit), {
        dataMean: 0.5 * unit,
        update: 0.4,
        coupling: "published",
      });
      const solved = await results(scenario, [...times, `sojourn1.tail(${3 * unit})`, "capacity"]);
      const factors = [...times.map(() => 1 / unit), 1, unit];
      return solved.map(({ key, exact, exactError }, i) => ({
        key,
        exact: exact * factors[i],
        exactError: exactError * factors[i],
      }));
    };
    const [short, long] = [await solveIn(1e-6), await solveIn(1e4)];
    for (const [i, result] of short.entries()) {
      expectToMeet(result, long[i]);
      expect(result.exactError).toBeLessThan(1e-6 * result.exact);
    }
  });

  const measures = ["gateCount.pmf(2)", "gatePeriod.tail(2)", "waiting1.tail(2)", "sojourn1.sd", "waiting2"];

  test("an Erlang service may be written as a phase-type one", async () => {
    const generator = "[-3 3 0; 0 -3 3; 0 0 -3]";
    const asPhases = { type: "phase-type", initial: [1, 0, 0], generator };
    await expectSameResults(tandem(0.4, "erlang", { update: 0.3 }), tandem(0.4, asPhases, { update: 0.3 }), measures);
  });

  test("phases that are never entered change nothing, however slow or fast", async () => {
    const padded = { type: "hyperexponential", probabilities: [0, 1, 0], means: [1e9, 1, 1e-9] };
    await expectSameResults(tandem(0.4, "exponential"), tandem(0.4, padded), measures);
  });
});

describe("stability", () => {
  test("an overloaded tandem names the queue that sets its capacity", async () => {
    const second = await solution(tandem(0.6, "erlang", { dataMean: 2 }), ["waiting1", "capacity"]);
    expect(second.instability).toBe("the load 0.6 is above the capacity 0.5, which is set by queue 2");
    expect(second.measures).toMatchObject({ waiting1: { exact: null }, capacity: { exact: 0.5 } });
    expect((await solution(tandem(1.1, "erlang"), ["waiting1"])).instability).toMatch(
      /capacity 1, which is set by queue 1/,
    );
  });

  test.for(Object.keys(SERVICES))(
    "%s service at a load of exactly 1 is unstable, whatever the rounding",
    async (name) => {
      expect((await solution(tandem(1, name), ["waiting1"])).instability).toMatch(/equals the capacity 1/);
    },
  );

  test("with maxBatch only queue 2 decides", async () => {
    // With at most one arrival in a service of 1, the gate is empty 1 time in 1 + λ, and a period lasts 1 + 1/12.
    const scenario = (dataMean) => tandem(3, "deterministic", { dataMean, maxBatch: 1 });
    expect((await solution(scenario(13 / 12 - 1e-9), ["gatePeriod"])).measures.gatePeriod.exact).toBeCloseTo(
      13 / 12,
      14,
    );
    expect((await solution(scenario(13 / 12), ["gatePeriod"])).stable).toBe(false);
  });
});

describe("maxBatch", () => {
  test.for([4, 1e6])("of %d declines what is not covered, without leaving it undecided", async (maxBatch) => {
    const measures = ["waiting1", "sojourn1.sd", "gatePeriod.tail(1)", "capacity"];
    for (const result of await results(tandem(0.5, "erlang", { maxBatch }), measures)) {
      expect(result).toEqual({ key: result.key, exact: null, note: expect.stringContaining("maxBatch") });
    }
  });

  test("changes nothing if it is never reached", async () => {
    const measures = ["batchSize.sd", "gatePeriod.sd", "waiting2"];
    await expectSameResults(tandem(0.3, "erlang", { maxBatch: 1e6 }), tandem(0.3, "erlang"), measures);
  });

  test("is beyond reach if it is huge and batches fill it", async () => {
    const [result] = await results(tandem(2, "erlang", { maxBatch: 1e6 }), ["gateCount"]);
    expect(result).toMatchObject({ exact: null, undecided: true, note: expect.stringContaining("at most 1000") });
  });
});

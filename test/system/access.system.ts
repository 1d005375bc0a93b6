import { expect, test } from "vitest";
import { compare, optimize, simulate, validate } from "../../index.js";
import { referenceCases } from "../support/reference.js";
import { poisson, SURE } from "../support/simulated.js";

const saturated = (stations) => ({ type: "saturated", stations });

test.for(referenceCases("modern-access"))("the simulator meets the reference values: $name", async (one) => {
  const measures = Object.keys(one.expect).filter(
    (key) => !/quantile|tail|pmf|loss/.test(key) || (one.expect[key] > 0.01 && one.expect[key] < 1),
  );
  const [result] = (await simulate({ ...one.scenario, measures }, { precision: 0.1, confidence: SURE })).results;
  for (const key of measures) {
    const { low, high, unsettled } = result.measures[key];
    const slack = one.rtol * one.expect[key];
    expect([unsettled, low <= one.expect[key] + slack, high >= one.expect[key] - slack], key).toEqual([
      undefined,
      true,
      true,
    ]);
  }
});

test("a burst that does not clear is not cut short", async () => {
  const scenario = { model: "framed-aloha", arrivals: { type: "burst", packets: 300 }, frame: 4 };
  const [{ measures }] = (await simulate(scenario)).results;
  for (const { estimate, undecided, note } of Object.values(measures))
    expect([estimate, undecided, note]).toEqual([
      null,
      true,
      expect.stringMatching(/^the burst may never clear.*300 packets/),
    ]);
});

test("a claim on a burst that does not clear is inconclusive", async () => {
  const scenario = { model: "rach", arrivals: { type: "burst", packets: 500 }, preambles: 2, backoff: 2 };
  expect((await validate({ ...scenario, claims: { clearTime: "900.0" } })).verdict).toBe("inconclusive");
});

test("threshold ALOHA that stays where it starts gives both regimes, and accuses nobody", async () => {
  const scenario = { model: "threshold-aloha", arrivals: saturated(200), probability: 0.03, threshold: 560 };
  const [{ measures }] = (await validate({ ...scenario, measures: ["throughput"] }, { slots: 1e6 })).results;
  const { verdict, reason, estimate, otherRegime } = measures.throughput;
  expect([verdict, reason]).toEqual(["inconclusive", "two-regimes"]);
  expect(otherRegime.estimate).toBeGreaterThan(1.5 * estimate);
});

test("frames that follow the backlog are stable at a load of 0.25, and not at 0.5", async () => {
  const scenario = { model: "framed-aloha", arrivals: poisson(0), frame: 16, perCollision: 2.39, measures: ["delay"] };
  const { results } = await simulate({ ...scenario, sweep: { "arrivals.rate": [0.25, 0.5] } }, { precision: 0.1 });
  expect(results.map(({ stable }) => stable)).toEqual([true, false]);
});

test("compare and optimize take bursts and saturated stations", async () => {
  const burst = { model: "rach", arrivals: { type: "burst", packets: 40 }, preambles: 8, measures: ["clearTime"] };
  const { comparisons } = await compare({ ...burst, sweep: { backoff: [2, 30] } }, { by: "backoff" });
  expect(comparisons.map(({ finding }) => finding)).toEqual(["higher"]);
  const aloha = { model: "slotted-aloha", arrivals: saturated(8), stations: 8, probability: 0.3 };
  const { optima } = await optimize(aloha, { vary: "probability=0.01..0.5", minimize: "age" });
  expect(optima[0].keys.probability).toBeCloseTo(1 / 8, 2);
});

test("a frame of millions of packets is too large to simulate, and is not unstable", async () => {
  const { stable, measures } = (await simulate({ model: "irsa", frame: 1e6, arrivals: poisson(2.2) })).results[0];
  expect(stable).toBeUndefined();
  expect(measures.loss.note).toContain("memory");
});

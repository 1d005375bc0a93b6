import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { jackknife, studentFactor } from "../../../runs/statistics/jackknife.js";
import { estimateAll, talliesFor } from "../../../runs/statistics/measures.js";
import { hasSettled, mserTruncation, samplePoints, steadyGrowth } from "../../../runs/statistics/settling.js";
import { Random, streamState } from "../../../sim/random.js";
import { Tally } from "../../../sim/tally.js";
import { expectWithin, SURE } from "../../support/simulated.js";

const randomFor = (replication) => new Random(streamState("1", replication, "test"));

test("the jackknife of a plain mean is the textbook standard error", () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: 3, maxLength: 40 }),
    (values) => {
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1);
      const { standardError } = jackknife([values, values.map(() => 1)], (sum, count) => sum / count);
      expect(standardError).toBeCloseTo(Math.sqrt(variance / values.length), 8);
    },
  );
  fc.assert(property, { seed: 1 });
});

test("ratios are pooled before dividing", () => {
  expect(
    jackknife(
      [
        [1, 0, 9],
        [1, 1, 98],
      ],
      (sum, count) => sum / count,
    ).value,
  ).toBe(0.1);
});

test("Student's factor matches the tables", () => {
  expect(studentFactor(0.99, 31)).toBeCloseTo(2.75, 3);
  expect(studentFactor(0.9, 11)).toBeCloseTo(1.8125, 3);
});

describe("the warm-up's judgement of a reflected walk", () => {
  const samplesOf = (rising, length) => {
    const points = [...samplePoints(length / 2), ...samplePoints(length)];
    const rows = Array.from({ length: 32 }, (_, replication) => {
      const random = randomFor(replication);
      const row = [];
      for (let step = 1, level = 0; step <= length; step++) {
        level = Math.max(0, level + (random.chance(rising) ? 1 : -1));
        if (step === points[row.length]) row.push(level);
      }
      return row;
    });
    return { earlier: rows.map((row) => row.slice(0, 32)), latest: rows.map((row) => row.slice(32)) };
  };

  test("a downward drift settles within a few doublings", () => {
    expect([1024, 2048, 4096, 8192].some((length) => hasSettled(samplesOf(0.3, length)))).toBe(true);
  });

  test("a critical walk neither settles nor grows", () => {
    const samples = samplesOf(0.5, 2 ** 15);
    expect([hasSettled(samples), steadyGrowth(samples, 2 ** 15)]).toEqual([false, undefined]);
  });

  test("an upward drift grows, at its rate", () => {
    const samples = samplesOf(0.7, 2 ** 15);
    expect([hasSettled(samples), steadyGrowth(samples, 2 ** 15)]).toEqual([false, expect.closeTo(0.4, 1)]);
  });

  test("MSER cuts off a start-up", () => {
    expect(mserTruncation([9, 7, 5, ...Array.from({ length: 40 }, (_, i) => i % 2)])).toBe(3);
  });
});

describe("estimates from independent observations", () => {
  const estimate = (statistic, argument, draw, { values = "real", count = 2000, precision = 0.05 } = {}) => {
    const measures = [{ key: "x", quantity: "x", statistic, argument }];
    const tallySpecs = talliesFor(measures, precision);
    const replications = Array.from({ length: 32 }, (_, number) => {
      const [tally, random] = [new Tally(tallySpecs[0].plan), randomFor(number)];
      for (let i = 0; i < count; i++) tally.add(draw(random), 1);
      return { totals: [tally.totals()] };
    });
    const request = { precision, confidence: SURE, quantities: { x: { values, steady: ["mean", "sd"] } } };
    return estimateAll(measures, request, {
      tallySpecs,
      replications,
      trials: (n) => n,
      met: () => [],
      longEnough: true,
    }).x;
  };
  const exponential = (random) => random.exponential();
  const geometric = (random) => random.geometric(0.5);

  test.for([
    ["mean", 0, 1],
    ["sd", 0, 1],
    ["tail", 2, Math.exp(-2)],
    ["quantile", 0.9, Math.LN10],
  ])("the %s of an exponential is covered, narrowly", ([statistic, argument, truth]) => {
    const interval = estimate(statistic, argument, exponential);
    expectWithin(interval, truth);
    expect(interval.high / interval.low).toBeLessThan(1.3);
  });

  test("whole values give exact pmf cells and exact quantiles, and negative ones work", () => {
    expectWithin(estimate("pmf", 0, geometric, { values: "whole" }), 0.5);
    expect(estimate("pmf", 0.5, geometric, { values: "whole" }).value).toBe(0);
    expect(estimate("quantile", 0.8, geometric, { values: "whole" })).toMatchObject({
      value: 2,
      low: 2,
      high: 2,
      precise: true,
    });
    expectWithin(
      estimate("quantile", 0.8, (random) => 10_000 * (1 + geometric(random)), { values: "whole" }),
      30_000,
    );
    expectWithin(
      estimate("quantile", 0.1, (random) => -random.exponential()),
      -Math.LN10,
    );
  });

  test("an event never seen gets an upper bound, which is precise once below the precision squared", () => {
    expect(estimate("tail", 100, exponential)).toMatchObject({
      value: 0,
      low: 0,
      high: expect.closeTo(14.5 / 64_000, 5),
      precise: true,
    });
    expect(estimate("tail", 100, exponential, { precision: 0.01 }).precise).toBe(false);
  });

  test("a few events give a wide interval that is not called precise", () => {
    const interval = estimate("tail", 8, exponential);
    expectWithin(interval, Math.exp(-8));
    expect(interval).toMatchObject({ sparse: true, precise: false });
  });

  test("a quantile below all that was seen is not bounded from below by the data", () => {
    expectWithin(estimate("quantile", 1e-9, exponential), 1e-9);
  });

  test("a constant has an interval of some width", () => {
    const { value, low, high } = estimate("mean", 0, () => 0.3);
    expect(low < value && value < high).toBe(true);
  });

  test("a quantile beyond the data has no estimate, and neither has a value that is not a number", () => {
    expect(estimate("quantile", 1 - 1e-9, exponential)).toMatchObject({
      value: null,
      note: expect.stringContaining("extreme quantile"),
    });
    expect(estimate("mean", 0, () => Number.NaN)).toMatchObject({
      value: null,
      note: expect.stringContaining("finite"),
    });
  });

  test("a heavy tail is not believed while single replications dominate", () => {
    expect(estimate("mean", 0, (random) => (random.chance(1e-3) ? 1e4 : 1)).reliable).toBe(false);
  });
});

import { randomLcg, randomNormal } from "d3-random";
import { describe, expect, test } from "vitest";
import { driftOf } from "../../../runs/statistics/backlog-drift.js";
import { bracketOf, DECISIVE, nextAttempt, withFinding } from "../../../runs/statistics/capacity-search.js";
import { samplePoints } from "../../../runs/statistics/settling.js";

const LENGTH = 2 ** 16;
const POINTS = [...samplePoints(LENGTH / 2), ...samplePoints(LENGTH)];
const normal = randomNormal.source(randomLcg(0.5))();

/** 32 Brownian paths with this standard deviation in a step, at the sample points. */
const walks = (sd) =>
  Array.from({ length: 32 }, () => {
    let sum = 0;
    return POINTS.map((time, i) => (sum += sd * Math.sqrt(time - (POINTS[i - 1] ?? 0)) * normal()));
  });
const sampled = (rows, level) => {
  const all = rows.map((row, r) => row.map((value, i) => value + level(POINTS[i], r, i)));
  return { earlier: all.map((row) => row.slice(0, 32)), latest: all.map((row) => row.slice(32)) };
};

describe("the drift of a backlog", () => {
  test("is found through bursts, with the error of the service alone", () => {
    const bursts = walks(20);
    const backlog = sampled(walks(1), (time, r, i) => 1e5 - 0.01 * time + bursts[r][i]);
    const arrivals = { ...sampled(bursts, (time) => 0.4 * time), perStep: 0.4 };
    const { value, standardError, isClear } = driftOf(backlog, LENGTH, arrivals);
    // The difference of the two means has the variance T/4, and they lie 3T/8 apart.
    const expected = Math.sqrt(LENGTH / 4 / 32) / (0.375 * LENGTH);
    expect(Math.abs(value + 0.01)).toBeLessThan(5 * expected);
    expect(Math.abs(Math.log(standardError / expected))).toBeLessThan(Math.LN2);
    expect([isClear, driftOf(backlog, LENGTH).standardError > 5 * standardError]).toEqual([true, true]);
  });

  test.for([300, 5000, 15_000, 40_000])("is not taken from the sawtooth of a frame of %i slots", (frame) => {
    const backlog = sampled(walks(0.01), (time) => 1e4 + (time % frame) / 2);
    const { value, standardError } = driftOf(backlog, LENGTH);
    expect(Math.abs(value)).toBeLessThan(DECISIVE * standardError);
  });

  test("is marked where one queue has drained and left another", () => {
    const isBent = (level) => driftOf(sampled(walks(1), level), LENGTH).isBent;
    expect([isBent((time) => 1e5 - Math.min(time, LENGTH / 2)), isBent((time) => 1e5 - time)]).toEqual([true, false]);
  });

  test("is marked where the empty system may have caused it", () => {
    const reflected = walks(1).map((row) => row.map(Math.abs));
    const backlog = sampled(reflected, () => 0);
    expect(driftOf(backlog, LENGTH).isClear).toBe(false);
  });
});

/** A whole search, on trials that give this drift with the noise of a unit variance. */
function search(driftAt, { precision = 0.01, noise = 1, isUsers = false } = {}) {
  const loads = { overload: 1.1, highest: Infinity, packetsPerStep: (load) => load };
  let findings = [];
  for (let next = nextAttempt([], loads, precision); next; next = nextAttempt(findings, loads, precision)) {
    expect(findings.length).toBeLessThan(80);
    expect(next.length * (Math.min(0.01, precision) * Math.min(1, bracketOf(findings).low)) ** 2).toBeLessThan(1e3);
    const standardError = noise * Math.sqrt(1.78 / 32 / next.length);
    const value = driftAt(next) + standardError * normal();
    const margin = (next.kind === "settle" ? 5 : 1) * DECISIVE * standardError;
    const stable = Math.abs(value) > margin ? value < 0 : undefined;
    const isProvisional = isUsers && next.kind !== "settle" && stable !== undefined;
    const found = { ...next, steps: next.length, stepCost: 2, stable, drift: { value, standardError }, isProvisional };
    findings = withFinding(findings, found);
  }
  return bracketOf(findings);
}

describe("the search for the capacity", () => {
  const SHAPES = {
    straight: (excess) => excess,
    kinked: (excess) => (excess > 0 ? 3 : 0.5) * excess,
    concave: (excess) => Math.tanh(10 * excess) / 10,
    "a jump": (excess) => (excess > 0 ? 0.3 : excess),
  };

  test.for(Object.keys(SHAPES))("ends with a narrow bracket that holds it, if the drift is %s", (shape) => {
    for (const capacity of [0.004, 0.07, 0.36, 0.55, 1.1, 1.33, 7.3]) {
      for (const precision of [0.003, 0.01, 0.3]) {
        const { low, high } = search(({ load }) => SHAPES[shape](load - capacity), { precision });
        expect([low <= capacity, capacity <= high]).toEqual([true, true]);
        expect(high - low).toBeLessThanOrEqual(precision * Math.min(1, low + high));
      }
    }
  });

  test("overrules short trials, whose small backlog was served worse", () => {
    for (let bias = 0; bias <= 500; bias += 20) {
      const { low, high } = search(({ load, length }) => load - 0.8 + bias / length, { noise: 0.3 });
      // The last trials build up 10,000 packets, which takes a length of 200,000.
      expect([low < 0.8, 0.8 - bias / 2e5 < high]).toEqual([true, true]);
    }
  });

  test("ends after one check of a user's protocol that passes it", () => {
    const { low, high } = search(({ load }) => load - 0.4, { isUsers: true });
    expect([low < 0.4, 0.4 < high]).toEqual([true, true]);
  });

  test.for([
    [1000, 0.92],
    [9000, 1.1],
  ])("after a check that settles at %i packets, where the upper end held 12,000, that end is %f", ([backlog, high]) => {
    const trial = { length: LENGTH, steps: LENGTH, stepCost: 2 };
    const findings = [
      { ...trial, load: 1.1, stable: false, backlog: 2e4 },
      { ...trial, load: 0.91, stable: true, backlog: 1e4, isProvisional: true },
      { ...trial, load: 0.92, stable: false, backlog: 12_000, isProvisional: true },
    ];
    const check = { ...trial, load: 0.91, kind: "check", stable: true, backlog };
    expect(bracketOf(withFinding(findings, check)).high).toBe(high);
  });

  test("withdraws the drifts of a user's protocol if a small backlog grows at the lower end", () => {
    const { low, high } = search(({ load, kind }) => load - (kind ? 0.9 : 1), { isUsers: true });
    expect([low < 0.9, 0.9 < high, high - low <= 0.01]).toEqual([true, true, true]);
  });
});

import { Matrix as MlMatrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { reduce, stableStay } from "../../../../analytic/chains/qbd/reduction.js";
import {
  add,
  Matrix,
  maxAbs,
  multiply,
  normaliseRows,
  rowSums,
  scale,
  subtract,
  total,
} from "../../../../analytic/linalg/index.js";
import { visits } from "../../../../analytic/linalg/visits.js";
import { solveQbd } from "../../../../analytic/models/qbd/library.js";
import { binomialTerms } from "../../../../analytic/numerics/special.js";
import { NotCoveredError, ScenarioError } from "../../../../scenario/errors.js";
import { solution } from "../../../support/exact.js";
import { expectExact, walk } from "./support.js";

const results = async (scenario, measures) => Object.values((await solution(scenario, measures)).measures);

describe("the steady state", () => {
  // The level of a birth-death chain is geometric with ratio up/down.
  test.for([1e-12, 0.999, 1 - 1e-7])("loses no mass and no digits at load %d", async (load) => {
    const [up, down] = [0.25 * load, 0.25];
    const [mean, sd, empty, tail] = await results(walk(up, down), [
      "level",
      "level.sd",
      "level.pmf(0)",
      "level.tail(9)",
    ]);
    const limit = 1e-13 / (1 - load);
    expectExact(mean, load / (1 - load), limit);
    expectExact(sd, Math.sqrt(load) / (1 - load), limit);
    expectExact(empty, 1 - load, limit);
    expectExact(tail, load ** 10, limit);
  });

  test("a critical chain is called so, even if rounding tips it", async () => {
    const solved = await solution(walk(0.3, 0.1 + 0.2), ["level"]);
    expect(solved.stable).toBe(false);
    expect(solved.instability).toMatch(/exactly zero drift/);
  });

  test("a chain with two closed classes stays in the one where it starts", async () => {
    const flip = (chance) => [
      [0, chance],
      [chance, 0],
    ];
    const moves = { up: flip(0.25), local: flip(0), down: flip(0.75) };
    const chain = { model: "qbd", ...moves, boundary: { ...moves, local: "[0.75 0; 0 0.75]" }, initial: [0.9, 0.1] };
    // Level plus phase keeps its parity, and the level is even with probability 3/4.
    expectExact((await results(chain, ["phase.pmf(0)"]))[0], 0.9 * 0.75 + 0.1 * 0.25);
  });

  test.for([5, 60])("G and R solve their equations with %d phases", (phases) => {
    const block = (weight) =>
      scale(normaliseRows(Matrix.build(phases, phases, (i, j) => 1.1 + Math.sin(weight * i * j))), weight);
    const [up, local, down] = [0.39, 0.21, 0.4].map(block);
    const solved = solveQbd({ up, local, down, boundary: { up, down, local: add(local, down) } });
    const [g, r] = [solved.firstPassage(), solved.rateMatrix()];
    expect(maxAbs(subtract(add(down, multiply(local, g), multiply(up, g, g)), g))).toBeLessThan(1e-15);
    expect(maxAbs(subtract(add(up, multiply(r, local), multiply(r, r, down)), r))).toBeLessThan(1e-15);
    expect(solved.level().mean().value).toBeCloseTo(39, 9);
  });
});

test("the shift changes only the rounding, next to capacity too", () => {
  const block = (weight) =>
    scale(normaliseRows(Matrix.build(50, 50, (i, j) => 1.1 + Math.cos(weight * i * j))), weight);
  const moves = { up: block(0.399999), local: block(0.200001), down: block(0.4) };
  const plain = visits(reduce(moves, Matrix.zeros(50, 1), 1e-17).returns, rowSums(moves.down));
  expect(maxAbs(subtract(stableStay(moves), plain))).toBeLessThan(1e-14);
});

describe("at a mark", () => {
  test("in overload the variance grows with n, ten million steps on", async () => {
    const [earlier, later] = await results(walk(0.4, 0.3), ["level@10000.sd", "level@10000000.sd"]);
    expectExact(later, Math.sqrt(earlier.exact ** 2 + 0.69 * 9_990_000), 1e-5);
  });

  test("a tail keeps its digits, down to the one path that climbs at every step", async () => {
    const [highest, beyond] = await results(walk(0.3, 0.4), ["level@401.tail(399)", "level@401.tail(400)"]);
    expectExact(highest, 0.3 ** 400);
    expect(beyond.exact).toBe(0);
  });

  test("tiny tails keep their digits at a late mark", async () => {
    // The level is the binomial number of steps up.
    const chances = binomialTerms(300_000, 0.002);
    const tail = (k) => total(chances.subarray(k + 1));
    const [deep, quantile] = await results(walk(0.002, 0), [
      "level@300001.tail(900)",
      "level@300001.quantile(0.999999999999)",
    ]);
    expectExact(deep, tail(900), 1e-7);
    expect(quantile).toEqual({ exact: chances.findIndex((_, k) => tail(k) <= 1 - 0.999999999999), exactError: 0 });
  });

  test("a quantile at a late mark is the steady one", async () => {
    const [late, steady] = await results(walk(0.3, 0.31), [
      "level@10000000.quantile(0.999999999)",
      "level.quantile(0.999999999)",
    ]);
    expect(late).toEqual(steady);
  });

  test("marks may be a billion steps apart", async () => {
    const [time] = await results(walk(0.4, 0.3, { marks: { up: [[1e-9]], boundary: { up: [[1e-9]] } } }), [
      "markTime@3",
    ]);
    expectExact(time, 3e9);
  });

  const returns = { marks: { boundary: { down: [[0.3]] } } };

  test.for(["level@1", "markTime@4", "phase@10000000"])(
    "%s is bad input if the mark may never come",
    async (measure) => {
      await expect(solution(walk(0.4, 0.3, returns), [measure])).rejects.toThrow(ScenarioError);
      await expect(solution(walk(0.2, 0.3, { marks: {} }), [measure])).rejects.toThrow(/never occur/);
    },
  );

  test("a critical chain returns for sure, after a time of infinite mean", async () => {
    const [level, time] = await results(walk(0.3, 0.3, returns), ["level@1000000", "markTime@2"]);
    expectExact(level, 1);
    expect(time).toEqual({ exact: null, note: expect.stringMatching(/infinite/) });
  });
});

describe("solveQbd", () => {
  test("takes ml-matrix matrices, and leaves them as they were", () => {
    const up = new MlMatrix([[0.30001]]);
    const solved = solveQbd({ ...walk(0.3, 0.4), up });
    expect(solved.level().mean().value).toBeCloseTo(3, 2);
    expect(solved.level(2).pmf(1).value).toBeCloseTo(0.3, 12);
    expect(solved.markTime(50).value).toBeCloseTo(50, 10);
    expect(solved.warnings).not.toEqual([]);
    expect(up.get(0, 0)).toBe(0.30001);
  });

  test("refuses what has no answer", () => {
    expect(() => solveQbd({ ...walk(0.3, 0.4), local: [[-0.7]] })).toThrow(/local\[0\]\[0\]/);
    expect(() => solveQbd({ ...walk(0.3, 0.4), local: [[0.1]] })).toThrow(ScenarioError);
    expect(() => solveQbd(walk(0.3, 0.4)).level(0).mean()).toThrow(/count from 1/);
    expect(() => solveQbd(walk(0.4, 0.3)).level().mean()).toThrow(NotCoveredError);
  });
});

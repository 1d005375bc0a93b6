import { expect, test } from "vitest";
import { Choice, Random, streamState } from "../../sim/random.js";
import { expectMean } from "../support/simulated.js";

const draws = (count, draw) => {
  const random = new Random(streamState("1", 0, "test"));
  return Array.from({ length: count }, () => draw(random));
};

test("the generator is xoshiro128++, as its authors define it in unsigned arithmetic", () => {
  const state = [1n, 2n, 3n, 4n];
  const word = (value) => BigInt.asUintN(32, value);
  const rotate = (value, by) => word((value << by) | (value >> (32n - by)));
  const random = new Random(Int32Array.of(1, 2, 3, 4));
  for (let i = 0; i < 1000; i++) {
    expect(BigInt(random.bits() >>> 0)).toBe(word(rotate(word(state[0] + state[3]), 7n) + state[0]));
    const shifted = word(state[1] << 9n);
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11n);
  }
});

test("each seed, replication and purpose has a stream of its own", () => {
  const keys = [
    ["1", 0, "a"],
    ["1", 1, "a"],
    ["1", 0, "b"],
    ["2", 0, "a"],
    ["11", 0, "a"],
    ["1", 10, "a"],
  ];
  expect(new Set(keys.map((key) => streamState(...key).join())).size).toBe(keys.length);
  expect(streamState("1", 0, "a")).toEqual(streamState("1", 0, "a"));
});

test("exponentials have the right moments, and the right tail inside and beyond the ziggurat", () => {
  const values = draws(1_000_000, (random) => random.exponential());
  expectMean(values, 1);
  expectMean(
    values.map((value) => value * value),
    2,
  );
  for (const x of [0.01, 0.5, 3, 8])
    expectMean(
      values.map((value) => +(value > x)),
      Math.exp(-x),
    );
});

test("probabilities, geometric counts and weighted choices follow their distributions, at the extremes too", () => {
  expectMean(
    draws(100_000, (random) => +random.chance(0.3)),
    0.3,
  );
  expectMean(
    draws(100_000, (random) => random.geometric(0.2)),
    4,
  );
  const choice = new Choice([2, 0, 1, 5]);
  const picks = draws(100_000, (random) => choice.draw(random));
  expectMean(
    picks.map((pick) => +(pick === 2)),
    1 / 8,
  );
  expect(picks).not.toContain(1);
  expect(
    new Set(
      draws(1000, (random) => [random.chance(0), random.chance(1), random.geometric(1), random.geometric(0)].join()),
    ),
  ).toEqual(new Set(["false,true,0,Infinity"]));
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { differenceOf, subtract } from "../../../runs/statistics/difference.js";
import { jackknife, studentFactor } from "../../../runs/statistics/jackknife.js";
import { Random, streamState } from "../../../sim/random.js";

const CONFIDENCE = 0.9;

/** The interval of a mean, which misses half as often as a difference may. */
function meanOf(values, unseen = 0) {
  const { value, standardError, shifts } = jackknife([values, values.map(() => 1)], (sum, count) => sum / count);
  const margin = studentFactor((1 + CONFIDENCE) / 2, values.length) * standardError + unseen;
  return { value, low: value - margin, high: value + margin, standardError, spread: { shifts, unseen } };
}

const random = new Random(streamState("difference", 0, "test"));
const noise = (size = 1) => Array.from({ length: 32 }, () => size * (random.uniform() + random.uniform() - 1));
const plus = (one, other) => one.map((value, i) => value + other[i]);

test("the paired standard error is that of the replications' differences, whatever they share", () => {
  const [shared, own] = [noise(100), noise()];
  const { value, standardError } = differenceOf(meanOf(shared), meanOf(plus(shared, own)), CONFIDENCE);
  expect(value).toBeCloseTo(meanOf(own).value, 10);
  expect(standardError).toBeCloseTo(meanOf(own).standardError, 10);
});

test("paired intervals cover as often as they say", () => {
  const trials = 2000;
  const misses = Array.from({ length: trials }, () => {
    const shared = noise(5);
    return differenceOf(meanOf(plus(shared, noise())), meanOf(plus(shared, noise(2))), CONFIDENCE);
  }).filter(({ low, high }) => low > 0 || high < 0).length;
  const expected = trials * (1 - CONFIDENCE);
  expect(Math.abs(misses - expected)).toBeLessThan(5 * Math.sqrt(expected * CONFIDENCE));
});

test.for([
  ["are all equal", () => 0],
  ["differ in one replication", (r) => +(r === 0)],
  ["differ in two, one each way", (r) => [1, -1][r] ?? 0],
])("runs that %s are not trusted to differ little", ([_, gap]) => {
  const shared = noise(100);
  const [first, second] = [meanOf(shared), meanOf(shared.map((value, r) => value + gap(r)))];
  expect(differenceOf(first, second, CONFIDENCE)).toEqual(subtract(first, second));
});

test("what a side may not have seen is not cancelled by pairing", () => {
  const shared = noise(100);
  const { low, high } = differenceOf(meanOf(shared, 3), meanOf(plus(shared, noise(0.01))), CONFIDENCE);
  expect(high - low).toBeGreaterThan(6);
});

test("swapping the sides mirrors the interval, which holds its estimate", () => {
  const values = fc
    .array(fc.integer({ min: -1000, max: 1000 }), { minLength: 32, maxLength: 32 })
    .map((all) => meanOf(all));
  const mirrors = (first, second) => {
    const [there, back] = [differenceOf(first, second, CONFIDENCE), differenceOf(second, first, CONFIDENCE)];
    expect(there.low).toBeCloseTo(-back.high, 8);
    expect(there.low).toBeLessThanOrEqual(there.value);
    expect(there.high).toBeGreaterThanOrEqual(there.value);
  };
  fc.assert(fc.property(values, values, mirrors), { seed: 1 });
});

test("pairs that are mostly equal without their controls get the wider interval", () => {
  const shared = noise(100);
  const few = shared.map((_, r) => [1, -1][r] ?? 0);
  const controlled = (values, plainValues) => {
    const interval = meanOf(values);
    return { ...interval, spread: { ...interval.spread, plainShifts: meanOf(plainValues).spread.shifts } };
  };
  const first = controlled(shared, shared);
  const second = controlled(plus(plus(shared, few), noise(0.5)), plus(shared, few));
  expect(differenceOf(first, second, CONFIDENCE)).toEqual(subtract(first, second));
});

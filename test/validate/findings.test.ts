import fc from "fast-check";
import { expect, test } from "vitest";
import { crossingsOn } from "../../validate/curves.js";
import { findingOf, judgeDifference, needsLongerRun, shareOfLook } from "../../validate/findings.js";

const measure = { key: "delay", quantity: "delay", statistic: "mean" };
const DEMAND = { precision: 0.01, confidence: 0.99, areIdentical: false, hasFixedLength: false };

const between = (low, high) => ({ value: (low + high) / 2, low, high });
const solved = (exact, exactError = 0) => ({
  measure,
  work: { solution: { stable: true, measures: { delay: { exact, exactError } } } },
});
const simulated = (low, high, estimate = {}, run = {}) => ({
  measure,
  work: {
    simulated: {
      stable: true,
      estimates: { delay: { ...between(low, high), reliable: true, precise: false, effort: 1, ...estimate } },
      ...run,
    },
  },
});

test.for([
  [-0.3, -0.001, "lower"],
  [0.001, 0.002, "higher"],
  [-0.09, 0.09, "same"],
  [-0.095, 0.01, "undecided"],
  [0, 5, "undecided"],
])("a difference in [%s, %s] from a reference in [9.2, 11] is %s", ([low, high, finding]) => {
  expect(findingOf(between(low, high), between(9.2, 11), 0.01)).toBe(finding);
});

test("however many looks are taken, they spend less than the whole probability of being wrong", () => {
  const spent = Array.from({ length: 1e4 }, (_, look) => shareOfLook(look)).reduce((sum, share) => sum + share);
  expect(spent).toBeLessThan(1);
  expect(spent).toBeGreaterThan(0.99);
});

test.for([
  ["is unsettled", simulated(5, 6, { reliable: false }), undefined, /variant has no reliable interval/],
  ["has not met a rare feature", simulated(5, 6, { reliable: false, doubt: "a burst" }), undefined, /a burst/],
  ["has two regimes", simulated(5, 6, {}, { otherRegime: { delay: {} } }), "two-regimes", /overload/],
  ["is unstable", simulated(5, 6, {}, { stable: false }), "unstable", /variant is unstable.*reference is stable/],
  ["came to its limit", simulated(5, 6, { reliable: false }, { cutShort: ["delay"] }), "out-of-reach", /--max-time/],
  ["has given up", simulated(5, 6, { value: null, effort: Infinity, note: "overflow" }), "out-of-reach", /overflow/],
  ["failed", { measure, work: { error: { message: "broken" } } }, "unavailable", /failed/],
])("no finding rests on a run that %s, however far off it looks", ([_, variant, reason, note]) => {
  const found = judgeDifference(solved(1), variant, DEMAND);
  expect([found.finding, found.reason]).toEqual(["undecided", reason]);
  expect(found.note).toMatch(note);
});

test("an exact difference has a sign only beyond the solvers' errors and rounding", () => {
  const findingFor = (variant) => judgeDifference(solved(0.3), variant, DEMAND).finding;
  const variants = [solved(0.3 + 1e-9), solved(0.3 + 1e-9, 1e-8), solved(0.1 + 0.2), solved(0.31, 0.1)];
  expect(variants.map(findingFor)).toEqual(["higher", "same", "same", "undecided"]);
});

test("two events that were never seen are not called the same", () => {
  const unseen = simulated(0, 1e-6, { value: 0, unseen: true, precise: true });
  expect(judgeDifference(unseen, unseen, DEMAND)).toMatchObject({ finding: "undecided", reason: "out-of-reach" });
});

test("a side rests only if the other's doubt is all that holds a finding up", () => {
  const doubted = (low, high) => simulated(low, high, { reliable: false });
  expect(needsLongerRun([simulated(1, 2), doubted(5, 6)], 0.01)).toEqual([false, true]);
  expect(needsLongerRun([simulated(1, 2), doubted(1.5, 6)], 0.01)).toEqual([true, true]);
});

test("curves cross once for each change of side, between the two findings that show it", () => {
  const difference = fc.integer({ min: -5, max: 5 }).map((estimate) => ({
    estimate,
    finding: estimate > 1 ? "higher" : estimate < -1 ? "lower" : "undecided",
  }));
  const check = (comparisons) => {
    const points = comparisons.map((_, place) => ({ x: place ** 2, place }));
    const crossings = crossingsOn({ along: "load", points }, comparisons);
    const sides = comparisons.map(({ finding }) => finding).filter((finding) => finding !== "undecided");
    expect(crossings).toHaveLength(sides.filter((side, i) => i > 0 && side !== sides[i - 1]).length);
    for (const { near, between } of crossings) expect(between[0] < near && near < between[1]).toBe(true);
  };
  fc.assert(fc.property(fc.array(difference, { maxLength: 12 }), check), { seed: 1, numRuns: 300 });
});

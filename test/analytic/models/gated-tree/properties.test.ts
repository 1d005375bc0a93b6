import fc from "fast-check";
import { expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { gatedCapacity, windowCapacity } from "../../../../analytic/models/gated-tree/capacity.js";
import {
  costsGivenPoisson,
  lengthGivenPoisson,
} from "../../../../analytic/models/gated-tree/interval/given-poisson.js";
import { phaseRefinement } from "../../../../analytic/models/gated-tree/markovian/refinement.js";
import { gatedRefinement } from "../../../../analytic/models/gated-tree/poisson/gated/refinement.js";
import { windowRefinement } from "../../../../analytic/models/gated-tree/poisson/windowed/refinement.js";

const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((step) => low + ((high - low) * step) / 1000);
const splits = fc
  .array(fc.integer({ min: 2, max: 5 }), { minLength: 2, maxLength: 4 })
  .map((parts) => parts.map((part) => part / parts.reduce((a, b) => a + b)));
const anyRules = fc.record({ split: splits, skipsDoomed: fc.boolean() });
const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: 1992, numRuns });

const sumOver = (count, term) => Array.from({ length: count }, (_, k) => term(k)).reduce((a, b) => a + b);

/** Distributions and moments are found by different routes, and every packet that arrives is admitted. */
function expectConsistent(state, load, cellsPerSlot = 1) {
  const { delay, criLength, contenders } = state.moments();
  expect(contenders.mean / criLength.mean).toBeCloseTo(load, 7);
  expect(sumOver(1500, state.criLength().tail)).toBeCloseTo(criLength.mean, 7);
  expect(sumOver(500, state.contenders().tail)).toBeCloseTo(contenders.mean, 7);
  const area = sumOver(1500 * cellsPerSlot, (cell) => state.delayTail((cell + 0.5) / cellsPerSlot)) / cellsPerSlot;
  expect(area).toBeCloseTo(delay.mean, 6);
}

test("the gated steady state is consistent", () => {
  check(5, anyRules, between(0.01, 0.6), (rules, share) => {
    const load = share * gatedCapacity(rules);
    expectConsistent(gatedRefinement(rules, load).level(0), load);
  });
});

test("the windowed steady state is consistent", () => {
  check(5, anyRules, between(0.01, 0.8), fc.integer({ min: 4, max: 40 }), (rules, share, thirds) => {
    const load = share * windowCapacity(rules, thirds / 3).value;
    expectConsistent(windowRefinement(rules, load, thirds / 3).level(0), load, 3);
  });
});

test("the steady state is consistent under batches, periodic ones included", () => {
  const batches = fc.array(fc.integer({ min: 0, max: 1 }), { maxLength: 1 });
  check(
    3,
    splits.filter((split) => split.length === 2),
    batches,
    fc.constantFrom(1, 6),
    (split, others, meanGap) => {
      const rules = { split, skipsDoomed: meanGap > 1 };
      const process = arrivalProcess({ type: "bulk", batches: [2, ...others, ...Array(12).fill(0)], meanGap });
      expectConsistent(phaseRefinement(rules, process, () => {}).level(0), process.load);
    },
  );
});

test("without skipping, each collision adds a slot for every group", () => {
  check(30, splits, between(0, 300), (split, mean) => {
    const rules = { split, skipsDoomed: false };
    const { collisions } = costsGivenPoisson(rules)(mean);
    expect(lengthGivenPoisson(rules)(mean).mean).toBeCloseTo(1 + split.length * collisions, 9);
  });
});

test("a long interval delivers packets at the gated capacity, but for the oscillation", () => {
  check(20, anyRules, (rules) => {
    const rate = 1e6 / lengthGivenPoisson(rules)(1e6).mean;
    expect(Math.abs(rate / gatedCapacity(rules) - 1)).toBeLessThan(2.5e-3);
  });
});

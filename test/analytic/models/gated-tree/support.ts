import { expect } from "vitest";
import { measuresOf } from "../../../../analytic/models/gated-tree/measures.js";
import { pointOf } from "../../../support/exact.js";

export const poisson = (rate) => ({ type: "poisson", rate });

export const FAIR = { split: [0.5, 0.5], skipsDoomed: false };

/** Measures from one method, whichever the solver would pick. */
export async function measuredBy(refinement, rules, load, keys) {
  const { measures } = await pointOf({ model: "sta", arrivals: poisson(load), measures: keys });
  return measures.map(measuresOf(refinement, load, rules));
}

/** Two lists of values differ by no more than their errors, and those are small. */
export function expectWithinErrors(first, second, largestError = 1e-7) {
  expect(first.length).toBe(second.length);
  first.forEach(({ value, error }, i) => {
    const allowed = error + second[i].error;
    expect(Math.abs(value - second[i].value), `value ${i}, ${value}`).toBeLessThanOrEqual(allowed);
    expect(allowed, `error ${i}`).toBeLessThanOrEqual(largestError * Math.max(value, 1));
  });
}

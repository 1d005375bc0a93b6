import fc from "fast-check";
import { expect } from "vitest";
import { solution } from "../../../support/exact.js";

export const poisson = (rate) => ({ type: "poisson", rate });
export const bulk = (batches, meanGap, initial) => ({ type: "bulk", batches, meanGap, ...(initial && { initial }) });

export const solved = (keys, measures, method) => solution({ model: "ctm", ...keys }, measures, method);
export const measured = async (keys, measures, method) => (await solved(keys, measures, method)).measures;

/** The solver's own error estimate must cover the distance from a value that is known to within `slack`. */
export function expectCovered({ exact, exactError, note }, truth, slack = 1e-15 * Math.abs(truth)) {
  expect(exact, note).toBeTypeOf("number");
  expect(Math.abs(exact - truth)).toBeLessThanOrEqual(exactError + slack);
}

const normalised = (weights) => weights.map((weight) => weight / weights.reduce((a, b) => a + b));
const weights = (minLength, maxLength) => fc.array(fc.integer({ min: 1, max: 4 }), { minLength, maxLength });

export const anyRules = fc.record({ split: weights(2, 3).map(normalised), skipDoomed: fc.boolean() });

/** Two phases and batches of up to 2. The more `quiet`, the lighter the load. */
export const anyArrivals = (quiet) =>
  fc.tuple(weights(6, 6), weights(6, 6), weights(2, 2)).map(([first, second, initial]) => {
    const rows = [first, second].map((row) => normalised(row.map((weight, at) => (at < 2 ? weight + quiet : weight))));
    const matrices = [0, 1, 2].map((size) => rows.map((row) => row.slice(2 * size, 2 * size + 2)));
    return { type: "dbmap", matrices, initial: normalised(initial) };
  });

/** Each phase of an mmpp becomes several that nothing tells apart, so every measure stays as it is. */
export function withCopies({ rates, transitions }, copies) {
  const phases = Array.from({ length: copies * rates.length }, (_, phase) => phase);
  const kindOf = (phase) => Math.floor(phase / copies);
  const shareOf = (from, to) => (2 * (1 + ((from + to) % copies))) / (copies * (copies + 1));
  return {
    type: "mmpp",
    rates: phases.map((phase) => rates[kindOf(phase)]),
    transitions: phases.map((from) => phases.map((to) => transitions[kindOf(from)][kindOf(to)] * shareOf(from, to))),
  };
}

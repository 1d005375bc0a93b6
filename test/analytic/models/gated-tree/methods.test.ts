import { describe, expect, test } from "vitest";
import { arrivalProcess } from "../../../../analytic/chains/arrivals.js";
import { renewal } from "../../../../analytic/chains/ladder.js";
import { bandedStationaryWeights } from "../../../../analytic/linalg/stationary-weights.js";
import { gatedCapacity } from "../../../../analytic/models/gated-tree/capacity.js";
import { phaseRefinement } from "../../../../analytic/models/gated-tree/markovian/refinement.js";
import {
  gatedRefinement,
  transformRefinement,
} from "../../../../analytic/models/gated-tree/poisson/gated/refinement.js";
import { windowStates } from "../../../../analytic/models/gated-tree/poisson/windowed/rational-window.js";
import {
  bracketed,
  neighbours,
  windowRefinement,
} from "../../../../analytic/models/gated-tree/poisson/windowed/refinement.js";
import { solution } from "../../../support/exact.js";
import { expectWithinErrors, FAIR, measuredBy, poisson } from "./support.js";

const MEASURES = [
  ...["collision", "transmissions", "backlog", "delay", "delay.sd", "delay.tail(7.3)", "delay.quantile(0.9)"],
  ...["criLength", "criLength.sd", "criLength.tail(6)", "contenders.sd", "contenders.pmf(2)"],
];
const BIASED_TERNARY = { split: [0.5, 0.2, 0.3], skipsDoomed: true };

describe.for([FAIR, BIASED_TERNARY])("with the split $split", (rules) => {
  const load = 0.12;
  const gated = () => measuredBy(gatedRefinement(rules, load), rules, load, MEASURES);

  test("the chain of contenders agrees with collocation on Poisson arrivals", async () => {
    const chain = phaseRefinement(rules, arrivalProcess(poisson(load)), () => {});
    expectWithinErrors(await measuredBy(chain, rules, load, MEASURES), await gated());
  });

  test("a window that is hardly ever full agrees with the gate", async () => {
    const states = windowStates(rules, load, { cells: 160, cellsPerSlot: 1 });
    const window = { level: (level) => states(14 + 3 * level), levels: 2, tolerance: 1e-9 };
    expectWithinErrors(await measuredBy(window, rules, load, MEASURES), await gated());
  });
});

test.for([
  [2.67, 0.3],
  [3.0125, 0.41],
])("interpolating the window %f at the load %f errs by less than it says", async ([window, load]) => {
  const coarse = { ...bracketed(FAIR, load, window), levels: 2 };
  const keys = ["collision", "delay", "delay.sd", "criLength.tail(6)"];
  const exact = await measuredBy(windowRefinement(FAIR, load, window), FAIR, load, keys);
  expectWithinErrors(await measuredBy(coarse, FAIR, load, keys), exact, 1e-3);
});

test("a window is bracketed by its nearest fractions", () => {
  expect(neighbours(Math.PI, 120)).toEqual([
    { cells: 333, cellsPerSlot: 106 },
    { cells: 355, cellsPerSlot: 113 },
  ]);
});

test.for([
  ["sta", [0.5, 0.5]],
  ["mta", [0.4175, 0.5825]],
])("%s with %j is accurate at 99.99% of capacity", async ([model, split]) => {
  const rules = { split, skipsDoomed: model === "mta" };
  const load = 0.9999 * gatedCapacity(rules);
  const { measures } = await solution({ model, split, arrivals: poisson(load) }, ["delay", "delay.sd"]);
  const { mean, variance } = gatedRefinement(rules, load).level(3).moments().delay;
  expectWithinErrors(
    Object.values(measures).map(({ exact, exactError }) => ({ value: exact, error: exactError })),
    [mean, Math.sqrt(variance)].map((value) => ({ value, error: 1e-10 * value })),
  );
});

test("the delay's transform agrees with its listed distribution, on whole circles and on arcs", async () => {
  const [load, keys] = [0.31, ["delay.tail(7.3)", "delay.tail(260.5)"]];
  const listed = await measuredBy(gatedRefinement(FAIR, load), FAIR, load, keys);
  expectWithinErrors(await measuredBy(transformRefinement(FAIR, load), FAIR, load, keys), listed, 1e-8);
});

test("the delay has a tail at 99.99% of capacity, which obeys Cantelli's inequality", async () => {
  const arrivals = poisson(0.9999 * gatedCapacity(FAIR));
  const { measures } = await solution({ model: "sta", arrivals }, ["delay", "delay.sd", "delay.tail(30000)"]);
  const [mean, sd, tail] = Object.values(measures);
  expect(tail.exact).toBeLessThan(1 / (1 + ((30000 - mean.exact) / sd.exact) ** 2));
  expect(tail.exactError / tail.exact).toBeLessThan(1e-7);
});

test("interpolating in the mean of the contenders agrees with the chain of their counts", async () => {
  const transitions = [
    [0, 1, 0],
    [0, 0.5, 0.5],
    [1, 0, 0],
  ];
  const process = arrivalProcess({ type: "mmpp", rates: [0.3, 0, 0.1], transitions });
  const keys = MEASURES.filter((key) => !key.includes("("));
  const measured = (longBurst) =>
    measuredBy(
      phaseRefinement(BIASED_TERNARY, process, () => {}, longBurst),
      BIASED_TERNARY,
      process.load,
      keys,
    );
  expectWithinErrors(await measured(0), await measured(Number.POSITIVE_INFINITY));
});

test("a renewal sequence obeys its recursion across blocks", () => {
  const kernel = Float64Array.from({ length: 300 }, (_, k) => (1 + Math.sin(k * k)) / 320);
  const terms = renewal(kernel, 2000);
  for (const n of [1, 299, 511, 512, 513, 1999]) {
    const expected = kernel.reduce((sum, weight, k) => sum + (k <= n ? weight * terms[n - k] : 0), 0);
    expect(terms[n]).toBeCloseTo(expected, 14);
  }
});

test("the banded solve gives a long birth-death chain its geometric distribution", () => {
  const [order, up, down] = [700, 0.495, 0.505];
  const bands = Array.from({ length: order }, (_, state) => ({
    first: Math.max(state - 1, 0),
    entries: Float64Array.from(state === 0 || state === order - 1 ? [down, up] : [down, 0, up]),
  }));
  const weights = bandedStationaryWeights(bands);
  const ratio = up / down;
  for (const state of [0, 499, 500, 699]) {
    expect((weights[state] * (1 - ratio ** order)) / (1 - ratio) / ratio ** state).toBeCloseTo(1, 7);
  }
});

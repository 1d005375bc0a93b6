import { expect, test } from "vitest";
import { arrivalProcess } from "../../analytic/chains/arrivals.js";
import { phaseRefinement } from "../../analytic/models/gated-tree/markovian/refinement.js";
import { gatedRefinement } from "../../analytic/models/gated-tree/poisson/gated/refinement.js";
import { validate } from "../../index.js";
import { expectWithinErrors, measuredBy, poisson } from "../analytic/models/gated-tree/support.js";
import { solution } from "../support/exact.js";
import { allButAgreement, SURE } from "../support/simulated.js";

const bulk = (batches, meanGap) => ({ type: "bulk", batches, meanGap });

async function measured(scenario, keys) {
  const { measures } = await solution(scenario, keys);
  return keys.map((key) => ({ value: measures[key].exact ?? Number.NaN, error: measures[key].exactError }));
}

// The values are from a chain with a state for every count up to 1315, and no interpolation.
test("batches of 8 at 90% of capacity have the values of the whole chain", async () => {
  const expected = {
    delay: { value: 120.11332455853638, error: 8.3e-10 },
    "delay.sd": { value: 132.8118025233917, error: 2e-8 },
    "delay.tail(5)": { value: 0.9874214738395348, error: 2.1e-12 },
    "delay.quantile(0.99)": { value: 634.3100751497699, error: 9.9e-9 },
    "criLength.tail(4)": { value: 0.11556673781263468, error: 3.3e-13 },
  };
  const scenario = { model: "sta", split: [0.3, 0.7], arrivals: bulk([8], 28.102662764831575) };
  expectWithinErrors(await measured(scenario, Object.keys(expected)), Object.values(expected), 1e-5);
});

/** Like a fitted trace: every entry is positive, batches have a long tail, and one phase is overloaded. */
function denseTraffic(copies) {
  const [means, leaving] = [
    [0.05, 0.15, 0.6],
    [0.002, 0.01, 0.05],
  ];
  const phases = Array.from({ length: 3 * copies }, (_, phase) => phase % 3);
  const move = (from, to) => (from === to ? 1 - leaving[from] : leaving[from] / 2) / copies;
  const batch = (phase, size) => (means[phase] / (1 + means[phase])) ** size / (1 + means[phase]);
  const matrices = Array.from({ length: 40 }, (_, size) =>
    phases.map((from) => phases.map((to) => move(from, to) * batch(from, size))),
  );
  return { type: "dbmap", matrices };
}

test("copies of the phases change nothing", async () => {
  const keys = ["delay", "delay.sd", "delay.tail(40)", "contenders.tail(20)"];
  const [few, many] = [1, 2].map((copies) => ({ model: "mta", arrivals: denseTraffic(copies) }));
  expectWithinErrors(await measured(few, keys), await measured(many, keys), 1e-6);
});

test.for([
  [{ split: [0.02, 0.98], skipsDoomed: true }, 0.05],
  [{ split: [0.97, 0.03], skipsDoomed: false, cancels: true }, 0.05],
  [{ split: [0.5, 0.5], skipsDoomed: false }, 0.32],
])("under %j at the load %f, nodes in the count agree with nodes in the length", async ([rules, load]) => {
  const keys = ["collision", "delay", "delay.sd", "delay.tail(300)", "criLength.tail(200)", "contenders.tail(12)"];
  const byCount = phaseRefinement(rules, arrivalProcess(poisson(load)), () => {}, Number.POSITIVE_INFINITY);
  const byLength = await measuredBy(gatedRefinement(rules, load), rules, load, keys);
  expectWithinErrors(await measuredBy(byCount, rules, load, keys), byLength, 1e-6);
});

test("in light traffic, a very uneven split delays a packet as much as its pairs do", async () => {
  const [p, rate] = [0.001, 1e-9];
  const [{ value }] = await measured({ model: "sta", split: [p, 1 - p], arrivals: poisson(rate) }, ["transmissions"]);
  // A packet has a rival with probability `rate`, and each of their collisions separates them with probability 2p(1 − p).
  expect(((value - 1) / rate) * 2 * p * (1 - p)).toBeCloseTo(1, 2);
});

test.for([
  { model: "sta", arrivals: denseTraffic(1), channel: { reception: 2, errorRate: 0.1, capture: 0.3 } },
  { model: "sicta", arrivals: bulk([30], 100) },
  { model: "sta", split: Array(5).fill(0.2), arrivals: bulk([3], 15) },
  { model: "mta", split: [0.02, 0.98], arrivals: poisson(0.06) },
  { model: "sta", split: [0.03, 0.97], arrivals: poisson(0.04), window: 4.5 },
])("solver and simulator agree on scenario %#", async (scenario) => {
  const measures = ["delay", "transmissions", "delay.tail(10)", "criLength.tail(4)", "contenders.tail(1)"];
  expect(allButAgreement(await validate({ ...scenario, measures }, { precision: 0.02, confidence: SURE }))).toEqual([]);
});

import { expect, test } from "vitest";
import { merge, simulate, solve } from "../../index.js";
import { withControls } from "../../runs/statistics/controlled.js";
import { solveNormalEquations } from "../../runs/statistics/least-squares.js";
import { estimateAll, talliesFor } from "../../runs/statistics/measures.js";
import { simulatorOf } from "../../sim/registry.js";
import { newReplication, Runner } from "../../sim/replication.js";
import { pointOf } from "../support/exact.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

const CTM = {
  model: "ctm",
  arrivals: poisson(0.2),
  measures: ["throughput", "delay", "delay.tail(10)", "delay.quantile(0.9)"],
};
const measuresOf = ({ results }) => results[0].measures;

test("auto controls a mean and a tail, and leaves a quantile and what the arrivals determine plain", async () => {
  const options = { slots: 3e7, confidence: SURE, threads: 1 };
  const [auto, plain, exact] = [
    await simulate(CTM, options),
    await simulate(CTM, { ...options, estimator: "plain" }),
    await solve(CTM),
  ].map(measuresOf);
  expect(Object.values(auto).map(({ estimator }) => estimator)).toEqual(["plain", "controlled", "controlled", "plain"]);
  expect(Object.values(plain).map(({ estimator }) => estimator)).toEqual(["plain", "plain", "plain", "plain"]);
  expect(auto.throughput).toEqual(plain.throughput);
  for (const key of ["delay", "delay.tail(10)"]) expectWithin(auto[key], exact[key].exact);
  expect(auto.delay.standardError).toBeLessThan(plain.delay.standardError / 3);
});

test("shards give the digits of the whole run, though its replications differ in length by a step", async () => {
  const scenario = { ...CTM, arrivals: poisson(0.13), measures: ["delay"] };
  const options = { slots: 32 * 60_000 + 31, threads: 1 };
  const shards = [];
  for (const shard of ["1/2", "2/2"]) shards.push(await simulate(scenario, { ...options, shard }));
  const whole = measuresOf(await simulate(scenario, options));
  expect(whole.delay.estimator).toBe("controlled");
  expect(measuresOf(await merge(shards))).toEqual(whole);
});

/** From replications whose arrivals come at this rate, while their controls expect 0.2. */
async function delayAt(rate) {
  const { scenario, measures, model } = await pointOf({ ...CTM, measures: ["delay"] });
  const simulator = await simulatorOf("ctm").create(scenario, {});
  const tallySpecs = talliesFor(measures, 0.01);
  const experiment = { scenario, seed: "1", unit: "step", tallySpecs, controlled: true };
  const run = (until) =>
    Array.from({ length: 64 }, (_, i) =>
      new Runner(simulator, experiment, newReplication(i)).run({ until, sampleAt: [] }),
    );
  // The first run fixes the expectations.
  run(1);
  scenario.arrivals.rate = rate;
  const evidence = {
    tallySpecs,
    replications: run(2 ** 18),
    trials: (count) => count,
    longEnough: true,
    met: () => [],
  };
  return estimateAll(measures, { quantities: model.quantities, precision: 0.01, confidence: 0.999 }, evidence).delay;
}

test("a rate that is 1% off gives the plain estimate, which shows the fault", async () => {
  const [sound, faulty] = [await delayAt(0.2), await delayAt(0.202)];
  expect([sound.estimator, faulty.estimator]).toEqual(["controlled", undefined]);
  expect(faulty.value).toBeGreaterThan(sound.high);
});

test("the throughput of a short run is plain too, and so is the probability of an empty queue", async () => {
  const frames = { model: "fs-aloha", newSlots: 5, retrySlots: 5, arrivals: poisson(3), measures: ["throughput"] };
  const queue = {
    ...{ model: "dmap-ph-1", arrivals: poisson(0.2), service: { type: "geometric", mean: 2 } },
    measures: ["queueLength.pmf(0)"],
  };
  const { results } = await simulate(
    [
      { ...frames, run: { slots: 4e5 } },
      { ...queue, run: { slots: 8e6 } },
    ],
    { threads: 1 },
  );
  const estimators = results.flatMap(({ measures }) => Object.values(measures).map(({ estimator }) => estimator));
  expect(estimators).toEqual(["plain", "plain"]);
});

const interval = (standardError, value = 1) => {
  const effort = (standardError / 0.004) ** 2;
  return {
    value,
    low: value - 3 * standardError,
    high: value + 3 * standardError,
    standardError,
    reliable: true,
    precise: effort <= 1,
    effort,
  };
};

function chosen({ plain = interval(0.008), all = interval(0.002), flows = plain, stray = 1, order = 1 }) {
  const estimateWith = (regressors) => ({ all, flows })[regressors];
  return withControls({ plain, order, confidence: 0.99, estimateWith }, () => ({
    stray,
    controlCount: 10,
    segmentCount: 300,
  }));
}

test.for([
  ["they help", {}, "controlled", true],
  ["they hardly help", { all: interval(0.0079) }, undefined, false],
  ["their interval is the wider", { all: { ...interval(0.007), high: 1.04 } }, undefined, false],
  ["the flows determine the measure", { flows: interval(0.001) }, undefined, false],
  ["their interval is not reliable", { all: { ...interval(0.002), reliable: false } }, undefined, false],
  ["the run is too short to test them", { plain: interval(0.012) }, undefined, false],
  ["the run is too short for a standard deviation", { order: 2 }, undefined, false],
  ["one of them fails its test", { stray: 4.5 }, undefined, false],
  ["one of them is suspect", { stray: 3.2 }, "controlled", false],
  ["their correction is suspect", { all: interval(0.002, 1.03) }, "controlled", false],
  ["one is suspect, but a plain run would end too", { stray: 3.2, plain: interval(0.003) }, "controlled", true],
])("the estimator, and whether the run may end, if %s", ([, given, estimator, precise]) => {
  const found = chosen(given);
  expect([found.estimator, found.precise]).toEqual([estimator, precise]);
});

test("a narrow interval that does not count as precise says why, and no other has a note", () => {
  expect(chosen({ stray: 3.2 }).note).toContain("3.2 standard errors");
  for (const given of [
    {},
    { stray: 4.5 },
    { stray: 3.2, all: interval(0.005) },
    { stray: 3.2, plain: interval(0.003) },
  ])
    expect(chosen(given).note).toBeUndefined();
});

test("a run that is still plain forecasts the shorter length that the controls will allow", () => {
  expect(chosen({ plain: interval(0.02), all: interval(0.005) }).effort).toBeCloseTo(4);
});

test("a regressor that repeats an earlier one gets no coefficient", () => {
  // x, 2x and z, with x·x = 2, z·z = 1, x·z = 1, for y = 3x + 5z.
  const rows = [
    [2, 4, 1, 11],
    [4, 8, 2, 22],
    [1, 2, 1, 8],
  ];
  expect(solveNormalEquations(rows)).toEqual([3, 0, 5]);
});

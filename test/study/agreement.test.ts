import fc from "fast-check";
import { expect, test } from "vitest";
import { validate } from "../../index.js";
import { exactValues } from "../support/exact.js";
import { BASIC, CHAINS, CHANNELS } from "../support/random-scenarios.js";
import { allButAgreement, poisson, SURE } from "../support/simulated.js";

const QUICK = { precision: 0.08, confidence: SURE };

test.for(Object.keys(BASIC))("solver and simulator agree on random stable scenarios of %s", async (model) => {
  const scenarios = fc.sample(BASIC[model], { seed: 1, numRuns: 5 });
  expect(allButAgreement(await validate(scenarios, QUICK))).toEqual([]);
});

// The system tests draw more of every kind, and also fcfs-splitting, which takes seconds to solve.
test.for([
  ["channels", CHANNELS],
  ["chains", CHAINS],
])("solver and simulator agree on random %s, one of each kind", async ([, kinds]) => {
  const scenarios = Object.entries(kinds)
    .filter(([name]) => name !== "fcfs-splitting")
    .flatMap(([, kind]) => fc.sample(kind, { seed: 1, numRuns: 1, unbiased: true }));
  expect(allButAgreement(await validate(scenarios, { ...QUICK, precision: 0.2 }))).toEqual([]);
});

test("the tandem's solver and simulator agree for every service distribution under both couplings, and with maxBatch", async () => {
  const service = [
    { type: "exponential", mean: 1 },
    { type: "erlang", phases: 2, mean: 1 },
    { type: "deterministic", mean: 1 },
    { type: "hyperexponential", probabilities: [0.7, 0.3], means: [0.7, 1.7] },
    {
      type: "phase-type",
      initial: [0.6, 0.4],
      generator: [
        [-3, 2],
        [0.5, -1.5],
      ],
    },
  ];
  const tandem = {
    model: "gated-tandem",
    arrivals: poisson(0.35),
    dataMean: 0.7,
    update: 0.5,
    measures: ["batchSize", "waiting2"],
  };
  const scenarios = [
    { ...tandem, sweep: { service, coupling: ["physical", "published"] } },
    { ...tandem, service: service[1], maxBatch: 2 },
  ];
  expect(allButAgreement(await validate(scenarios, QUICK))).toEqual([]);
});

test("what no solver covers is simulated, and unchecked with the reason", async () => {
  const measures = ["delay"];
  const scenarios = [
    { model: "sta", arrivals: { type: "ipp", rate: 0.3, meanOn: 5, meanOff: 5 }, window: 3, measures },
    {
      model: "threshold-aloha",
      arrivals: { type: "saturated", stations: 3 },
      probability: 0.3,
      threshold: 4,
      channel: { reception: 2 },
      measures: ["throughput"],
    },
    { model: "mta", arrivals: poisson(0.2), measures: ["throughput@5"] },
  ];
  const { results } = await validate(scenarios, { precision: 0.1 });
  for (const [i, reason] of [/window/, /channel/, /@n/].entries()) {
    const [found] = Object.values(results[i].measures);
    expect(found).toMatchObject({
      exact: null,
      estimate: expect.any(Number),
      verdict: "unchecked",
      note: expect.stringMatching(reason),
    });
  }
});

test("a validation shares its confidence among its checks", async () => {
  const scenario = {
    model: "ctm",
    arrivals: poisson(0.1),
    measures: ["delay", "idle"],
    sweep: { skipDoomed: [false, true] },
  };
  const { results } = await validate(scenario, { precision: 0.1, confidence: 0.96 });
  expect(results[0].confidence).toBeCloseTo(0.99, 12);
  expect(results[0].measures.delay.exact).toBe(
    (await exactValues({ model: "ctm", arrivals: poisson(0.1) }, ["delay"])).delay,
  );
});

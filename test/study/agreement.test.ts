import fc from "fast-check";
import { expect, test } from "vitest";
import { validate } from "../../index.js";
import { exactValues } from "../support/exact.js";
import { allButAgreement, poisson, SURE } from "../support/simulated.js";

const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((hundredths) => hundredths / 100);
const count = (min, max) => fc.integer({ min, max });
const shares = (length) =>
  fc
    .array(count(2, 9), { minLength: length, maxLength: length })
    .map((weights) => weights.map((weight) => weight / weights.reduce((a, b) => a + b)));
const stochastic = (order) => fc.array(shares(order), { minLength: order, maxLength: order });
const scaled = (rows, factor) => rows.map((row) => row.map((entry) => entry * factor));
const split = count(2, 3).chain(shares);

/** Arrivals of every type that bring the given load. */
const arrivalsAt = (load) =>
  fc.oneof(
    fc.constant(poisson(load)),
    count(2, 4).map((phases) => ({ type: "erlang", phases, rate: load })),
    count(2, 6).map((stay) => ({ type: "ipp", rate: 2 * load, meanOn: stay, meanOff: stay })),
    between(0.1, 0.9).map((move) => ({
      type: "mmpp",
      rates: [0.5 * load, 1.5 * load],
      transitions: [
        [1 - move, move],
        [move, 1 - move],
      ],
      initial: [0, 1],
    })),
    count(2, 3).map((size) => ({ type: "bulk", batches: [size, 1], meanGap: Math.max(1, (size + 1) / load - 2) })),
    fc
      .constantFrom("single", "independent")
      .map((switching) => ({ type: "ibp", sources: 4, probability: load / 2, meanOn: 5, meanOff: 5, switching })),
  );
const slotted = between(0.1, 0.18).chain(arrivalsAt);
const named = (model, measures, keys) =>
  fc.record({ model: fc.constant(model), measures: fc.constant(measures), ...keys });

const gated = (model) =>
  fc.oneof(
    named(model, ["delay", "collision", "transmissions", "contenders", "backlog"], { arrivals: slotted, split }),
    named(model, ["delay", "criLength", "delay.tail(3)"], {
      arrivals: between(0.15, 0.22).map(poisson),
      split,
      window: between(2, 4),
    }),
  );

const chainMeasures = ["level", "phase.pmf(0)", "markRate", "level@4", "markTime@4"];
const blocks = count(1, 3).chain((order) =>
  fc.tuple(between(0.1, 0.25), between(0.3, 0.9), stochastic(order), stochastic(order), stochastic(order)),
);

const SCENARIOS = {
  ctm: named("ctm", ["delay", "backlog", "stackDepth", "drift", "firstAttempt", "idle@7", "successTime@3"], {
    ...{ arrivals: slotted, split, skipDoomed: fc.boolean(), initialCollision: count(0, 4) },
  }),
  sta: gated("sta"),
  mta: gated("mta"),
  "fs-aloha": named("fs-aloha", ["delay", "sets", "backlog", "throughput@4"], {
    ...{ arrivals: between(0.8, 1).chain(arrivalsAt), newSlots: count(3, 5), retrySlots: count(3, 5) },
  }),
  "gated-tandem": named("gated-tandem", ["waiting1.sd", "sojourn1", "waiting2", "gatePeriod.tail(2)"], {
    ...{ arrivals: between(0.3, 0.45).map(poisson), dataMean: between(0.4, 0.8), update: between(0, 1.2) },
    service: count(1, 3).map((phases) => ({ type: "erlang", phases, mean: 1 })),
    order: fc.constantFrom("fcfs", "random"),
    coupling: fc.constantFrom("physical", "published"),
  }),
  "dmap-ph-1": named("dmap-ph-1", ["queueLength", "waiting", "leftBehind", "sojourn@5", "leftBehind@3"], {
    arrivals: fc
      .tuple(between(0.1, 0.2), stochastic(2), stochastic(2))
      .map(([rate, none, one]) => ({ type: "dbmap", matrices: [scaled(none, 1 - rate), scaled(one, rate)] })),
    service: fc
      .tuple(shares(2), stochastic(2), between(0.4, 0.7))
      .map(([initial, rows, staying]) => ({ type: "phase-type", initial, transitions: scaled(rows, staying) })),
  }),
  qbd: blocks.map(([rise, part, ...rows]) => {
    const [up, local, down] = [rise, 0.5 - rise, 0.5].map((chance, i) => scaled(rows[i], chance));
    const boundary = { local: scaled(rows[1], 1 - rise), up, down };
    return {
      model: "qbd",
      up,
      local,
      down,
      boundary,
      marks: { local: scaled(local, part), boundary: { up } },
      measures: chainMeasures,
    };
  }),
  "tree-process": blocks.map(([rise, part, ...rows]) => {
    const up = [scaled(rows[0], 0.4 * rise), scaled(rows[1], 0.6 * rise)];
    const down = [scaled(rows[2], 0.5), scaled(rows[0], 0.5)];
    const marks = { up: [up[0], scaled(up[1], part)], down };
    return {
      model: "tree-process",
      root: scaled(rows[2], 1 - rise),
      local: scaled(rows[1], 0.5 - rise),
      up,
      down,
      marks,
      measures: chainMeasures,
    };
  }),
};

const QUICK = { precision: 0.08, confidence: SURE };

test.for(Object.keys(SCENARIOS))("the halves agree on random stable scenarios of %s", async (model) => {
  const scenarios = fc.sample(SCENARIOS[model], { seed: 1, numRuns: 5 });
  expect(allButAgreement(await validate(scenarios, QUICK))).toEqual([]);
});

test("the tandem's halves agree for every service law under both couplings, and with maxBatch", async () => {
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

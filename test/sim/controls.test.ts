import fc from "fast-check";
import { expect, test } from "vitest";
import { Regression } from "../../runs/statistics/regression.js";
import { PhaseLog } from "../../sim/arrivals/phase-log.js";
import { Controls } from "../../sim/controls/controls.js";
import { ctm } from "../../sim/protocols/ctm.js";
import { sta } from "../../sim/protocols/gated-tree.js";
import { serviceMoments } from "../../sim/queues/service.js";
import { Random, streamState } from "../../sim/random.js";
import { simulatorOf } from "../../sim/registry.js";
import { newReplication, Runner, STRIDE } from "../../sim/replication.js";
import { slottedSimulator } from "../../sim/slotted/simulator.js";
import { pointOf } from "../support/exact.js";
import { BASIC } from "../support/random-scenarios.js";
import { expectMean, poisson } from "../support/simulated.js";

const ARRIVALS = [
  poisson(0.2),
  { type: "bernoulli", rate: 0.2 },
  { type: "erlang", phases: 3, rate: 0.2 },
  { type: "ipp", rate: 0.6, meanOn: 5, meanOff: 12 },
  { type: "bulk", batches: [3, 0, 1], meanGap: 20 },
  { type: "ibp", sources: 4, probability: 0.2, meanOn: 5, meanOff: 15, switching: "single" },
  { type: "ibp", sources: 4, probability: 0.2, meanOn: 2, meanOff: 6, switching: "independent" },
  {
    type: "dbmap",
    matrices: [
      [
        [0.85, 0.02],
        [0.03, 0.6],
      ],
      [
        [0.1, 0.01],
        [0.02, 0.25],
      ],
      [
        [0.02, 0],
        [0, 0.1],
      ],
    ],
  },
];
const SCENARIOS = [
  ...ARRIVALS.map((arrivals, i) =>
    i % 2 ? { model: "sta", arrivals, channel: { errorRate: 0.1 } } : { model: "ctm", arrivals },
  ),
  { model: "slotted-aloha", arrivals: poisson(0.2), stations: 3, probability: 0.3, channel: { errorRate: 0.1 } },
  ...Object.values(BASIC).flatMap((scenarios) => fc.sample(scenarios, { seed: 1, numRuns: 1 })),
];

async function runnerFor(keys, { controlled = true, rules = undefined } = {}) {
  const { scenario, measures } = await pointOf(keys);
  const simulator = await (rules
    ? slottedSimulator(rules, scenario, {})
    : simulatorOf(keys.model).create(scenario, {}));
  const tallySpecs = [{ quantity: measures[0].quantity, plan: { cuts: [1] } }];
  const experiment = { scenario, seed: "1", unit: "step", tallySpecs, controlled };
  return (strides, number = 0) =>
    strides.reduce(
      (one, until) =>
        structuredClone(new Runner(simulator, experiment, one).run({ until: until * STRIDE, sampleAt: [] })),
      newReplication(number),
    );
}

test.for(SCENARIOS)("the controls of $model under $arrivals.type have mean 0, and change no draw", async (keys) => {
  const run = await runnerFor(keys);
  const regression = Regression.of(Array.from({ length: 16 }, (_, number) => run([10], number)));
  expect(regression.controlCount).toBeGreaterThan(2);
  expect(regression.stray).toBeLessThan(5.5);

  const { totals, ledger } = run([4]);
  expect(run([1, 3, 4])).toMatchObject({ totals, ledger });
  expect((await runnerFor(keys, { controlled: false }))([4]).totals).toEqual(totals);
});

test.for([
  ["ctm", ctm],
  ["sta", sta],
])("the controls of %s do not depend on which slots are skipped", async ([model, rules]) => {
  const keys = { model, arrivals: ARRIVALS[3] };
  const [fast, thorough] = [await runnerFor(keys), await runnerFor(keys, { rules: { ...rules, resting: undefined } })];
  expect(fast([3]).ledger).toEqual(thorough([3]).ledger);
});

test("a ledger stays small, and its rows stay evenly spaced", async () => {
  const { rows, spacing, sums } = (await runnerFor({ model: "ctm", arrivals: poisson(0.01) }))([1000]).ledger;
  const width = 1 + sums.length + 5;
  const positions = rows.filter((_, place) => place % width === 0);
  expect([...positions]).toEqual(Array.from({ length: 15 }, (_, i) => (i + 1) * spacing));
});

test("whatever a protocol draws, each of its controls has mean 0", () => {
  const slots = Array.from({ length: 4000 }, (_, number) => {
    const controls = new Controls();
    const random = new Random(streamState("1", number, "protocol")).noting(controls);
    controls.begin(3);
    // What is drawn next depends on what came before, and some of the arguments are odd.
    while (random.chance(0.6)) random.pick([0.2, 0, 0.8]);
    random.below(2 + random.geometric(0.3));
    for (const odd of [0, 1, 2.5]) {
      random.chance(odd);
      random.below(odd);
    }
    return controls.sums;
  });
  for (const place of slots[0].keys())
    expectMean(
      slots.map((sums) => sums[place]),
      0,
    );
  expect(slots.some((sums) => sums.filter((sum) => sum !== 0).length === 6)).toBe(true);
});

test("a phase-type service has the moments of the named distribution that it spells out", () => {
  const stages = (rate, diagonal) => [
    [diagonal, rate],
    [0, diagonal],
  ];
  for (const [unit, named, spelt, variance] of [
    ["slots", { type: "negative-binomial", phases: 2, mean: 8 }, { transitions: stages(0.25, 0.75) }, 24],
    ["time", { type: "erlang", phases: 2, mean: 8 }, { generator: stages(0.25, -0.25) }, 32],
  ]) {
    expect(serviceMoments(named, unit)).toEqual({ mean: 8, variance });
    expect(serviceMoments({ type: "phase-type", initial: [1, 0], ...spelt }, unit)).toEqual({ mean: 8, variance });
  }
  const mixture = { type: "hyperexponential", probabilities: [0.5, 0.5], means: [1, 3] };
  expect(serviceMoments(mixture, "time")).toEqual({ mean: 2, variance: 6 });
});

test("a log of phases gives back the last move of each slot, in order", () => {
  const moves = fc.array(fc.tuple(fc.nat(2), fc.nat(9), fc.boolean()), { maxLength: 3000, size: "max" });
  fc.assert(
    fc.property(moves, (steps) => {
      let log = new PhaseLog(0);
      const [expected, found] = [new Map(), new Map()];
      let instant = 1;
      for (const [gap, phase, reads] of steps) {
        instant += gap;
        while (reads && log.nextMove() < instant) found.set(log.nextMove(), log.pass());
        log.add(instant, phase);
        expected.set(instant, phase);
      }
      for (log = new PhaseLog(...log.save()); log.nextMove() < Infinity; ) found.set(log.nextMove(), log.pass());
      expect([...found].join()).toBe([...expected].join());
    }),
    { seed: 1, numRuns: 10 },
  );
});

test("what a protocol draws while it rests has the same weights however the run is sliced", async () => {
  const send = (state, slot) => {
    slot.record("drift", +slot.random.chance(0.3));
    slot.waiting.moveTo(state.stack);
    slot.send(state.stack);
  };
  const run = await runnerFor(
    { model: "ctm", arrivals: poisson(0.1), measures: ["drift"] },
    { rules: { ...ctm, send } },
  );
  expect(run([1, 2, 3, 4, 5, 6]).ledger).toEqual(run([6]).ledger);
});

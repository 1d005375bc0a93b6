import fc from "fast-check";
import { expect, test } from "vitest";
import { binomialBatches, erlangBatches, poissonBatches } from "../../../sim/arrivals/batches.js";
import { discreteService, stagedService } from "../../../sim/queues/service.js";
import { Random, streamState, streamsOf } from "../../../sim/random.js";
import { simulatorOf } from "../../../sim/registry.js";
import { Agenda, Packets } from "../../../sim/slotted/index.js";
import { slottedSimulator } from "../../../sim/slotted/simulator.js";
import { pointOf } from "../../support/exact.js";
import { expectMean, poisson } from "../../support/simulated.js";

const onOff = { type: "ipp", rate: 0.6, meanOn: 10, meanOff: 10 };
const walk = { up: [[0.3]], local: [[0.3]], down: [[0.4]] };
const twoStages = {
  type: "phase-type",
  initial: [0.7, 0.3],
  transitions: [
    [0.2, 0.3],
    [0.1, 0.8],
  ],
};

/** It holds its packets in every way that a state may, and some things in two places. */
const tangled = {
  start() {
    const counts = new Float64Array(4);
    const state = { line: new Packets(), agenda: new Agenda(), held: new Set(), byArrival: new Map(), counts };
    return Object.assign(state, { sameLine: state.line, lastCount: counts.subarray(3), self: state, due: [] });
  },
  send(state, slot) {
    slot.waiting.moveTo(state.line);
    while (state.self.sameLine.size > 0) {
      const packet = state.sameLine.take({ tries: { count: 0 } });
      state.held.add(packet);
      state.byArrival.set(packet.arrival, packet);
      state.agenda.add(slot.now + (state.counts[3] % 3), packet);
    }
    state.due = state.agenda.due(slot.now);
    for (const { arrival } of state.due) slot.send(state.byArrival.get(arrival));
  },
  hear(state, slot) {
    state.lastCount[0]++;
    for (const packet of state.due) {
      if (!packet.gone) state.agenda.add(slot.now + 1 + slot.random.below(2 ** ++packet.tries.count), packet);
      else if (state.held.delete(packet)) state.byArrival.delete(packet.arrival);
    }
  },
};

const SCENARIOS = [
  ["delay", { model: "ctm", arrivals: onOff }],
  ["delay", { model: "sta", arrivals: poisson(0.33), window: 3, channel: { errorRate: 0.1 } }],
  ["delay", { model: "fcfs-splitting", arrivals: poisson(0.45) }],
  ["delay", { model: "exponential-backoff", arrivals: poisson(0.25), stations: 3 }],
  ["delay", { model: "dcf", arrivals: { type: "saturated", stations: 5 } }],
  ["delay", { model: "rach", arrivals: poisson(2), preambles: 8, attempts: 5 }],
  ["delay", { model: "fs-aloha", arrivals: poisson(3.2), newSlots: 5, retrySlots: 5 }],
  ["sojourn", { model: "dmap-ph-1", arrivals: poisson(0.15), service: twoStages, buffer: 4 }],
  ["level", { model: "qbd", ...walk, boundary: { ...walk, local: [[0.7]] } }],
  ["delay", { model: "ctm", arrivals: poisson(0.15) }, tangled],
].map(([quantity, keys, rules]) => ({ name: rules ? "a tangled protocol" : keys.model, quantity, keys, rules }));

async function opener({ quantity, keys, rules }) {
  const { scenario } = await pointOf(keys);
  const simulator = await (rules
    ? slottedSimulator(rules, scenario, {}, { name: "tangled" })
    : simulatorOf(scenario.model).create(scenario, {}));
  return (seed) => {
    const [streams, seen] = [streamsOf(`${seed}`, 0), []];
    const observers = { [quantity]: { add: (value, times) => seen.push([value, times]) } };
    const process = simulator.open({ streams, observers, transient: false });
    const copier = process.copier();
    process.restart();
    const goOn = (label, steps) => {
      for (const [purpose, state] of Object.entries(streams)) state.set(streamState(label, 0, purpose));
      seen.length = 0;
      copier.advance(steps);
      return [[...seen], process.backlog(), copier.age(0), copier.phase()];
    };
    return { copier, goOn, streams };
  };
}

test.for(SCENARIOS)("$name goes on from a recalled state as if nothing had come between", async (one) => {
  const open = await opener(one);
  const steps = fc.integer({ min: 1, max: 150 });
  const property = fc.property(fc.nat(), steps, steps, (seed, before, between) => {
    const [straight, interrupted] = [open(seed), open(seed)];
    const spare = interrupted.copier.remember();
    for (const { copier } of [straight, interrupted]) copier.advance(before);
    const memo = interrupted.copier.remember(spare);
    const expected = straight.goOn("on", 80);
    for (const detour of ["one", "two"]) {
      interrupted.goOn(detour, between);
      interrupted.copier.recall(memo);
      expect(interrupted.goOn("on", 80)).toEqual(expected);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test("copies share no arrivals: the next slot of one state is drawn anew each time", async () => {
  const { copier, goOn } = (await opener({ quantity: "delay", keys: { model: "ctm", arrivals: poisson(0.7) } }))(1);
  const [, backlog] = goOn("start", 20);
  const memo = copier.remember();
  const counts = Array.from({ length: 400 }, (_, i) => {
    copier.recall(memo);
    const [delivered, after] = goOn(`${i}`, 1);
    return delivered.reduce((sum, [, times]) => sum + times, after - backlog);
  });
  expectMean(counts, 0.7);
  expectMean(
    counts.map((count) => (count - 0.7) ** 2),
    0.7,
  );
});

test("the age is that of the oldest packet, wherever the state keeps it", async () => {
  const { copier, goOn } = (await opener(SCENARIOS.at(-1)))(1);
  for (let slot = 0, age = 0; slot < 2000; slot++) {
    const [delivered, backlog, newAge] = goOn(`${slot}`, 1);
    const oldestLeft = delivered.some(([delay]) => Math.abs(delay - (age + 1)) < 1e-9);
    if (age > 0 && !oldestLeft) expect(newAge).toBeCloseTo(age + 1, 9);
    expect(newAge > 0).toBe(backlog > 0);
    age = copier.age(0);
  }
});

test.for([twoStages, { type: "negative-binomial", phases: 3, mean: 7 }, { type: "geometric", mean: 5 }])(
  "a $type service that is drawn a few slots at a time has the moments of one drawn whole",
  (service) => {
    const random = new Random(streamState("1", 0, "service"));
    const [whole, staged, progress] = [discreteService(service), stagedService(service), { stage: 0 }];
    const inPieces = () => {
      for (let time = 0; ; time += 3) {
        const rest = staged(random, progress, 3, time === 0);
        if (rest < Infinity) return time + rest;
      }
    };
    for (const order of [1, 2])
      expectMean(
        Array.from({ length: 20_000 }, () => inPieces() ** order - whole(random) ** order),
        0,
      );
  },
);

test("the batches of each traffic sum to 1, and have its rate as their mean", () => {
  const meanOf = (chances) => chances.reduce((sum, chance, size) => sum + chance * size, 0);
  const overStages = [0, 1, 2].map((done) => erlangBatches(3, 0.8, done));
  for (const chances of [
    poissonBatches(0),
    poissonBatches(900),
    binomialBatches(20, 0.1),
    binomialBatches(2, 1),
    ...overStages,
  ])
    expect(chances.reduce((sum, chance) => sum + chance)).toBeCloseTo(1, 9);
  expect(meanOf(poissonBatches(900))).toBeCloseTo(900, 6);
  expect(meanOf(binomialBatches(20, 0.1))).toBeCloseTo(2, 9);
  expect(overStages.reduce((sum, chances) => sum + meanOf(chances), 0) / 3).toBeCloseTo(0.8, 9);
});

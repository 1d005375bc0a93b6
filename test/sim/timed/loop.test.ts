import fc from "fast-check";
import { expect, test } from "vitest";
import dcf from "../../../sim/protocols/dcf.js";
import framedAloha from "../../../sim/protocols/framed-aloha.js";
import irsa from "../../../sim/protocols/irsa.js";
import rach from "../../../sim/protocols/rach.js";
import thresholdAloha from "../../../sim/protocols/threshold-aloha.js";
import { Random, streamState } from "../../../sim/random.js";
import { newReplication, Runner } from "../../../sim/replication.js";
import { slottedSimulator } from "../../../sim/slotted/simulator.js";
import { Tally } from "../../../sim/tally.js";
import { pointOf } from "../../support/exact.js";
import { expectMean, poisson, processOf } from "../../support/simulated.js";

const saturated = (stations) => ({ type: "saturated", stations });
const burst = (packets, slots) => ({ type: "burst", packets, slots });

test("a run of ages is tallied as its members would be, one by one", () => {
  const cuts = fc.uniqueArray(fc.double({ min: -1, max: 9000, noNaN: true }), { maxLength: 4 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 10_000 }), cuts, (last, cuts) => {
      const [quick, slow] = [0, 1].map(() => new Tally({ cuts: cuts.toSorted((a, b) => a - b), binBits: 8 }));
      quick.addUpTo(last);
      for (let value = 1; value <= last; value++) slow.add(value, 1);
      expect(quick.totals()).toEqual(slow.totals());
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("pick follows its probabilities, and never gives an index that has none", () => {
  const random = new Random(streamState("1", 0, "test"));
  const picks = Array.from({ length: 4000 }, () => random.pick([0, 0.7, 0, 0.3, 0]));
  expect(new Set(picks)).toEqual(new Set([1, 3]));
  expectMean(picks, 1.6);
  expect(() => random.pick([0.5, 0.4])).toThrow("sum to 1");
});

test.for([
  ["dcf", dcf, { arrivals: saturated(3), freeze: true, attempts: 2, lengths: [0.1, 3.3, 2.7] }],
  ["dcf", dcf, { arrivals: poisson(0.02), attempts: 4, lengths: [0.3, 10, 8] }],
  ["rach", rach, { arrivals: burst(30, 500), preambles: 3, barring: 0.3, barringTime: 40, wait: 2, backoff: 9 }],
  ["irsa", irsa, { arrivals: poisson(0.02), frame: 7 }],
  ["framed-aloha", framedAloha, { arrivals: poisson(0.03), frame: 5, perCollision: 2 }],
  ["threshold-aloha", thresholdAloha, { arrivals: saturated(3), probability: 0.2, threshold: 20 }],
])("skipping idle slots changes no total: %s, case %#", async ([model, rules, keys]) => {
  const { scenario } = await pointOf({ model, ...keys });
  const quantities = ["throughput", "idle", "collision", "delay", "backlog", "loss", "transmissions"];
  const experiment = {
    scenario,
    seed: "1",
    unit: "step",
    tallySpecs: quantities.map((quantity) => ({ quantity, plan: { cuts: [] } })),
  };
  const runs = [];
  for (const promises of [{}, { resting: undefined, nextBusySlot: undefined }]) {
    const simulator = await slottedSimulator({ ...rules, ...promises }, scenario, {}, { isTimed: true });
    const runner = new Runner(simulator, experiment, newReplication(0));
    runs.push({ totals: runner.run({ until: 3000, sampleAt: [] }).totals, slotsRun: runner.process.slotsRun });
  }
  expect(runs[0].totals).toEqual(runs[1].totals);
  expect(runs[0].totals[0].sum).toBeGreaterThan(20);
  expect([runs[0].slotsRun < 2000, runs[1].slotsRun]).toEqual([true, 3000]);
});

test("no packet is made or lost, and saturated stations are replaced at once", async () => {
  for (const model of ["framed-aloha", "irsa", "dcf", "rach", "sta", "ctm"]) {
    const keys = {
      "framed-aloha": { frame: 4 },
      irsa: { frame: 6 },
      dcf: { minWindow: 2, attempts: 2 },
      rach: { preambles: 3, attempts: 2 },
    };
    const process = await processOf({ model, arrivals: saturated(5), ...keys[model] });
    for (let [slot, left] = [1, 5]; slot <= 200; slot++) {
      const { arrivals, delivered, dropped, present } = process.showStep();
      expect([arrivals, present, process.holdsEveryPacket()], model).toEqual([left, 5 - delivered - dropped, true]);
      left = delivered + dropped;
    }
  }
});

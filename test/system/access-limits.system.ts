// Frames, bursts and saturated stations at the edges of what is allowed.
import { expect, test } from "vitest";
import { simulate, validate } from "../../index.js";
import { runawayOutcome } from "../../runs/jobs/warm-up.js";
import { simulatorOf } from "../../sim/registry.js";
import { newReplication } from "../../sim/replication.js";
import { pointOf } from "../support/exact.js";
import { allButAgreement, expectWithin, poisson, SURE } from "../support/simulated.js";

const LOOSE = { precision: 0.1, confidence: SURE, threads: 1 };
async function profileOf(input) {
  const { scenario } = await pointOf(input);
  return (await simulatorOf(scenario.model).create(scenario, {})).profile();
}
const simulated = async (scenario, options = {}) => (await simulate(scenario, { ...LOOSE, ...options })).results[0];

test("packets that crowd the end of a burst arrive within it", async () => {
  const arrivals = { type: "burst", packets: 5, slots: 3, shape: [1, 0.02] };
  expect(allButAgreement(await validate({ model: "rach", arrivals, measures: ["delay"] }, LOOSE))).toEqual([]);
});

test("dcf with capture carries a light load without a limit on attempts", async () => {
  const scenario = { model: "dcf", arrivals: poisson(0.1), minWindow: 4, maxWindow: 8, measures: ["throughput"] };
  const { stable, measures } = await simulated({ ...scenario, channel: { capture: 0.8 } });
  expect(stable).toBe(true);
  expectWithin(measures.throughput, 0.1);
});

test("a backlog that grows until the first packets are dropped is not called unstable", async () => {
  const scenario = { model: "rach", arrivals: poisson(3), preambles: 1, attempts: 2, wait: 3, measures: ["loss"] };
  const profile = await profileOf(scenario);
  const growing = (from) => Array.from({ length: 8 }, () => Array.from({ length: 32 }, (_, i) => from * (1 + i / 32)));
  const warmUp = {
    length: 2 ** 14,
    earlier: growing(1e4),
    replications: growing(2e4).map((samples, number) => ({ ...newReplication(number), samples })),
  };
  const overflowed = warmUp.replications.map((one) => ({ ...one, overflowed: true as const }));
  expect(runawayOutcome(warmUp)?.stable).toBe(false);
  expect(runawayOutcome({ ...warmUp, profile })).toBeUndefined();
  expect(runawayOutcome({ ...warmUp, replications: overflowed, profile })?.stable).toBeUndefined();
});

test.each([1, 1e-6, 1e4])("throughput@n is packets over time, whatever the unit: %d", async (unit) => {
  // The slots of one station are soon in steady state: a success of 9, and half an idle slot, for each packet.
  const arrivals = { type: "saturated", stations: 1 };
  const keys = { minWindow: 2, lengths: [unit, 9 * unit, unit], payload: 8 * unit };
  const { measures } = await simulated({
    model: "dcf",
    arrivals,
    ...keys,
    measures: ["throughput", "throughput@20", "efficiency@20"],
  });
  expectWithin(measures.throughput, 1 / (9.5 * unit));
  expectWithin(measures["throughput@20"], 1 / (9.5 * unit));
  expectWithin(measures["efficiency@20"], 8 / 9.5);
  expect(measures.throughput.high / measures.throughput.low).toBeLessThan(1.01);
});

test("a mean that rare jams decide is not believed, though a tail is", async () => {
  const scenario = (slots) => ({
    model: "rach",
    preambles: 4,
    arrivals: { type: "burst", packets: 80, slots },
    measures: ["delay", "delay.tail(2)"],
  });
  // The solver gives a mean delay of 1.90 over 380 slots, where plays without a jam have 1.63.
  const { measures } = await simulated(scenario(380), { slots: 4e5 });
  expect(measures.delay).toMatchObject({ unsettled: true, note: expect.stringContaining("congestion that lasts") });
  expect(measures["delay.tail(2)"].unsettled).toBeUndefined();
  expect((await simulated(scenario(900))).measures.delay.unsettled).toBeUndefined();
});

test("decimal lengths add up exactly, however long the run", async () => {
  const keys = { minWindow: 4, lengths: [0.1, 0.7, 0.7], payload: 0.5 };
  const scenario = { model: "dcf", arrivals: { type: "saturated", stations: 1 }, ...keys };
  const { measures } = await simulated(
    { ...scenario, measures: ["delay.tail(0.7)", "delay.tail(0.8)"] },
    { slots: 2e6 },
  );
  expectWithin(measures["delay.tail(0.7)"], 3 / 4);
  expectWithin(measures["delay.tail(0.8)"], 2 / 4);
});

test("packets that never meet are stable without a limit on attempts", async () => {
  const apart = { type: "bulk", batches: [1, 0, 0, 0], meanGap: 2 };
  expect((await profileOf({ model: "framed-aloha", frame: 2, arrivals: apart })).neverStable).toBeUndefined();
  const rach = await simulated({ model: "rach", arrivals: { type: "bernoulli", rate: 0.5 }, measures: ["delay"] });
  expect(rach.stable).toBe(true);
  expectWithin(rach.measures.delay, 1.5);
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { simulate } from "../../index.js";
import { MODELS } from "../../scenario/models/index.js";
import { ArrivalLine } from "../../sim/arrivals/line.js";
import { ctm } from "../../sim/protocols/ctm.js";
import { fcfsSplitting } from "../../sim/protocols/fcfs-splitting.js";
import { mta, sta } from "../../sim/protocols/gated-tree.js";
import { sicta } from "../../sim/protocols/sicta.js";
import { streamsOf } from "../../sim/random.js";
import { simulatorOf } from "../../sim/registry.js";
import { newReplication, Runner, STRIDE } from "../../sim/replication.js";
import { SharedChannel } from "../../sim/slotted/channel.js";
import { slottedSimulator } from "../../sim/slotted/simulator.js";
import { SlotLoop } from "../../sim/slotted/slot-loop.js";
import { pointOf } from "../support/exact.js";
import { expectMean, expectWithin, poisson, processOf, SURE } from "../support/simulated.js";

const PLAIN = { reception: 1, errorRate: 0, capture: 0 };

/** A protocol fed packets at given instants. `coins` are the bits of its successive fair splits. */
function scripted(rules, parameters, instants, coins = []) {
  const draw = (line, from, to) => {
    for (const instant of instants) if (instant >= from && instant < to) line.schedule(instant);
  };
  const delays = [];
  const context = {
    streams: streamsOf("1", 0),
    transient: true,
    observers: { delay: { add: (delay, times) => delays.push(...Array(times).fill(delay)) } },
  };
  const line = new ArrivalLine({ peakRate: 1, firstPhase: () => 0, draw }, context.streams.arrivals);
  const keys = { split: [0.5, 0.5], skipDoomed: false, ...parameters };
  const slot = new SharedChannel({ rules, parameters: keys, channel: PLAIN, waiting: line }, context);
  slot.random.bits = () => coins.shift();
  const loop = new SlotLoop(rules, slot, {}, context);
  loop.restart();
  return (slots) => ({ heard: Array.from({ length: slots }, () => loop.showStep().outcome[0]).join(""), delays });
}

// Coins 0b11 put both packets in the second group, and 0b01 the first of them.
describe("short traces (i idle, s success, c collision)", () => {
  const pair = [0.25, 0.5];
  test("ctm lets a new packet send at once, into the middle of a conflict", () => {
    expect(scripted(ctm, {}, [...pair, 1.5], [0b11])(2)).toEqual({ heard: "cs", delays: [1] });
    expect(scripted(ctm, {}, pair, [0b11, 0b01])(6)).toEqual({ heard: "cicssi", delays: [4, 5] });
  });

  test("skipDoomed saves the collision that follows an idle first group", () => {
    expect(scripted(ctm, { skipDoomed: true }, pair, [0b11, 0b01])(5)).toEqual({ heard: "cissi", delays: [3, 4] });
  });

  test("sta and mta keep a new packet at the gate until the conflict is over", () => {
    expect(scripted(sta, {}, [...pair, 1.5], [0b11, 0b01])(8)).toEqual({ heard: "icicsssi", delays: [4.5, 5.75, 5.5] });
    expect(scripted(mta, {}, [...pair, 1.5], [0b11, 0b01])(7).heard).toBe("icisssi");
  });

  test("sicta recovers the second packet of a pair without a slot", () => {
    expect(scripted(sicta, {}, pair, [0b01])(4)).toEqual({ heard: "icsi", delays: [2.5, 2.75] });
  });

  test("fcfs-splitting halves by arrival time, skips a sure collision, and serves in order", () => {
    expect(scripted(fcfsSplitting, { window: 2.6 }, [0.625, 0.875])(6)).toEqual({
      heard: "icissi",
      delays: [3.375, 4.125],
    });
  });

  test("fcfs-splitting gets past packets with equal instants", () => {
    expect(scripted(fcfsSplitting, { window: 2.6 }, [0.3, 0.3, 0.3])(400).delays).toHaveLength(3);
  });
});

test.for([
  [{ model: "sicta" }, [3, 13 / 3, 121 / 21, 14.426598]],
  [{ model: "sicta", split: [0.2, 0.5, 0.3] }, [3.64516129, 5.33548387, 7.0288466, 17.47130752]],
  [{ model: "sta", channel: { reception: 2 } }, [1, 11 / 3, 101 / 21, 13.432275]],
])("%j resolves 2, 3, 4 and 10 packets in the known mean number of slots", async ([keys, expected]) => {
  for (const [i, packets] of [2, 3, 4, 10].entries()) {
    const lengths = [];
    const observers = { criLength: { add: (length) => lengths.push(length) } };
    const arrivals = { type: "bulk", batches: [packets], meanGap: 1e12, initial: [1, 0] };
    const process = await processOf({ ...keys, arrivals }, { observers });
    const resolve = () => {
      lengths.length = 0;
      process.restart();
      while (lengths.length < 2) process.advance(1);
      return lengths[1]; // Slot 1 is an interval with no packets.
    };
    expectMean(Array.from({ length: 20_000 }, resolve), expected[i]);
  }
});

test("overloaded stations deliver what theory says, on every kind of channel", async () => {
  const [stations, p] = [5, 0.3];
  const alone = stations * p * (1 - p) ** (stations - 1);
  const pairs = 10 * p * p * (1 - p) ** 3;
  const collision = 1 - (1 - p) ** stations - alone;
  const aloha = { model: "slotted-aloha", arrivals: poisson(3), stations, probability: p };
  const cases = [
    [aloha, alone],
    [{ ...aloha, channel: { errorRate: 0.25 } }, 0.75 * alone],
    [{ ...aloha, channel: { capture: 0.4 } }, alone + 0.4 * collision],
    [{ ...aloha, channel: { reception: 2 } }, alone + 2 * pairs],
    [{ model: "exponential-backoff", arrivals: poisson(3), stations: 1, minWindow: 4, maxWindow: 4 }, 2 / 5],
  ];
  const scenarios = cases.map(([keys]) => ({ ...keys, measures: ["throughput@50"] }));
  const { results } = await simulate(scenarios, { precision: 0.05, confidence: SURE });
  for (const [i, { measures }] of results.entries()) expectWithin(measures["throughput@50"], cases[i][1]);
});

test("a replication of any model comes out the same however it is sliced and moved", async () => {
  for (const model of MODELS) {
    const { scenario, measures } = await pointOf({ model: model.name, ...model.example });
    const simulator = await simulatorOf(model.name).create(scenario, {});
    const tallySpecs = [...new Set(measures.map(({ quantity }) => quantity))].map((quantity) => ({
      quantity,
      plan: { cuts: [1], binBits: 8 },
    }));
    const [unit, grain] = scenario.arrivals?.type === "burst" ? ["play", 4] : ["step", STRIDE];
    const experiment = { scenario, seed: "1", unit, tallySpecs };
    const runTo = (stops) =>
      stops.reduce(
        (one, stop) =>
          structuredClone(new Runner(simulator, experiment, one).run({ until: stop * grain, sampleAt: [] })),
        newReplication(3),
      ).totals;
    const whole = runTo([5]);
    expect(whole.every(({ count }) => count > 0)).toBe(true);
    fc.assert(
      fc.property(fc.subarray([1, 2, 3, 4]), (stops) => void expect(runTo([...stops, 5]), model.name).toEqual(whole)),
      { seed: 1, numRuns: 3 },
    );
  }
});

test.for([
  ["ctm", ctm],
  ["sta", sta],
  ["mta", mta],
  ["sicta", sicta],
])("skipped slots and shortcuts change no digit of %s", async ([model, rules]) => {
  const { scenario } = await pointOf({ model, arrivals: poisson(0.25), ...(model === "mta" && { window: 2.7 }) });
  const totalsOf = async (simulator, quantities) => {
    const tallySpecs = quantities.map((quantity) => ({ quantity, plan: { cuts: [0.5, 2] } }));
    const runner = new Runner(await simulator, { scenario, seed: "1", unit: "step", tallySpecs }, newReplication(0));
    return runner.run({ until: 20_000, sampleAt: [] }).totals;
  };
  const standard = ["throughput", "idle", "collision", "delay", "transmissions", "backlog"];
  for (const quantities of [
    standard,
    [...standard, ...(model === "ctm" ? ["drift", "stackDepth", "firstAttempt"] : ["criLength", "contenders"])],
  ]) {
    expect(await totalsOf(simulatorOf(model).create(scenario, {}), quantities)).toEqual(
      await totalsOf(slottedSimulator({ ...rules, resting: undefined }, scenario, {}), quantities),
    );
  }
});

test.for([
  ["a biased split", { split: [0.3, 0.7] }],
  ["three groups", { split: [0.2, 0.5, 0.3] }],
  ["groups above 32", { arrivals: { type: "bulk", batches: [70, 33, 1], meanGap: 900 } }],
  ["an initial collision", { initialCollision: 40 }],
])("the fused loop of CTM has the digits of its rules with %s, in steady state and at one n", async ([, keys]) => {
  const { scenario } = await pointOf({ model: "ctm", arrivals: poisson(0.25), ...keys, measures: ["idle@9"] });
  const simulators = [
    await simulatorOf("ctm").create(scenario, {}),
    await slottedSimulator({ ...ctm, resting: undefined }, scenario, {}, { initialPackets: keys.initialCollision }),
  ];
  const talliesAt = (index, ...more) =>
    ["throughput", "idle", "backlog", ...more].map((quantity) => ({ quantity, index, plan: { cuts: [2] } }));
  for (const [experiment, until] of [
    [{ unit: "step", controlled: true, tallySpecs: talliesAt(undefined, "delay", "transmissions") }, 2 * STRIDE],
    [{ unit: "path", tallySpecs: [3, 150].flatMap((n) => talliesAt(n, "successTime", "collisionTime")) }, 5],
  ]) {
    const [fused, plain] = simulators.map((simulator) =>
      new Runner(simulator, { scenario, seed: "1", ...experiment }, newReplication(0)).run({ until, sampleAt: [] }),
    );
    expect([fused.totals, fused.ledger]).toEqual([plain.totals, plain.ledger]);
  }
});

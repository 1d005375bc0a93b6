import { join } from "node:path";
import { expect, test } from "vitest";
import { simulate, validate } from "../../index.js";
import { folderWith } from "../support/command.js";
import { SURE } from "../support/simulated.js";

const CAPACITY = { arrivals: { type: "poisson", rate: 0.1 }, measures: ["capacity"] };
const TANDEM = { model: "gated-tandem", service: { type: "erlang", phases: 2, mean: 1 }, update: 0.5 };

test.for([
  { model: "sta", window: 3.5, channel: { reception: 3 } },
  { model: "fcfs-splitting", window: 1.1 },
  { model: "ctm", arrivals: { type: "ipp", rate: 0.5, meanOn: 30, meanOff: 60 } },
  { model: "slotted-aloha", stations: 10, probability: 0.2 },
  { model: "fs-aloha", newSlots: 5, retrySlots: 5 },
  { model: "dmap-ph-1", service: { type: "geometric", mean: 1.2 } },
  { ...TANDEM, dataMean: 0.45 },
  { ...TANDEM, dataMean: 1.2 },
])("the bracket is at most 0.01 wide, and holds the exact value: %j", async (keys) => {
  const { low, high, verdict } = (await validate({ ...CAPACITY, ...keys })).results[0].measures.capacity;
  expect([verdict, high - low <= 0.01]).toEqual(["agree", true]);
});

test("that of backoff is its throughput under saturation, which a small backlog does not reach", async () => {
  const keys = { model: "exponential-backoff", stations: 10 };
  const saturated = { ...keys, arrivals: { type: "saturated", stations: 10 }, measures: ["throughput"] };
  const { results } = await simulate([
    { ...CAPACITY, ...keys },
    { ...saturated, run: { precision: 0.003, confidence: SURE } },
  ]);
  const [{ capacity }, { throughput }] = results.map(({ measures }) => measures);
  expect([capacity.low < throughput.high, throughput.low < capacity.high]).toEqual([true, true]);
});

test("its digits do not depend on the threads", async () => {
  const on = async (threads) => (await simulate({ ...CAPACITY, model: "mta" }, { precision: 0.1, threads })).results;
  expect(await on(3)).toEqual(await on(1));
});

test.for([
  [
    "a queue that grows while the other drains",
    0.95,
    `start: () => ({ queues: [0, 1].map(() => new Packets()) }),
    send({ queues }, slot) {
      while (slot.waiting.size > 0) slot.waiting.moveTo(queues[slot.random.below(2)], 1);
      const queue = queues[slot.now % 40 === 1 ? 0 : slot.now % 2];
      if (queue.size > 0) slot.send(queue, 1);
    }`,
  ],
  [
    "a backlog that is never served",
    0,
    "start: () => ({}), send(_, slot) { if (slot.waiting.size > 0) slot.send(slot.waiting); }",
  ],
])("a user's protocol with %s", async ([, capacity, members]) => {
  const text = `const { Packets } = require("contend/protocol"); module.exports = { hear() {}, ${members} };`;
  const model = join(folderWith({ "mine.cjs": text }), "mine.cjs");
  const { low, high } = (await simulate({ ...CAPACITY, model }, { precision: 0.04 })).results[0].measures.capacity;
  expect([low <= capacity, capacity <= high, high - low <= 0.04]).toEqual([true, true, true]);
});

// Frames, bursts and saturated stations, through the library.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { merge, simulate, solve, validate } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
import { allButAgreement, expectWithin, poisson, SURE } from "../support/simulated.js";

const saturated = (stations) => ({ type: "saturated", stations });
const burst = (packets, slots = 0) => ({ type: "burst", packets, slots });
const LOOSE = { precision: 0.1, confidence: SURE };
const protocol = (text) => join(folderWith({ "own.js": text }), "own.js");
const first = async (run, scenario, options = LOOSE) => (await run(scenario, options)).results[0];

test("the simulator and the solvers agree", async () => {
  const spread = ["clearTime", "clearTime.sd", "delay", "transmissions"];
  const steady = ["throughput", "idle", "collision", "transmissions"];
  const document = await validate(
    [
      { model: "framed-aloha", arrivals: burst(7), frame: 3, perCollision: 1.7, measures: [...spread, "delay.pmf(3)"] },
      { model: "mta", arrivals: burst(5), split: [0.2, 0.3, 0.5], measures: ["clearTime", "criLength", "delay"] },
      { model: "sicta", arrivals: saturated(4), measures: ["throughput"] },
      { model: "slotted-aloha", arrivals: saturated(10), stations: 10, probability: 0.1, measures: [...steady, "age"] },
      {
        model: "irsa",
        arrivals: poisson(0.6),
        frame: 7,
        replicas: [0.2, 0.5, 0.3],
        measures: [...steady, "loss", "delay"],
      },
      {
        model: "dcf",
        arrivals: saturated(2),
        minWindow: 3,
        maxWindow: 10,
        attempts: 2,
        freeze: true,
        lengths: [0.5, 7, 4],
        measures: [...steady, "loss", "efficiency"],
      },
      {
        model: "rach",
        arrivals: burst(9),
        preambles: 5,
        grants: 2,
        attempts: 3,
        wait: 2,
        ramping: true,
        measures: ["loss", "delay", "clearTime"],
      },
      {
        model: "rach",
        arrivals: { ...burst(8, 6.5), shape: [0.5, 2] },
        preambles: 4,
        barring: 0.4,
        barringTime: 2,
        measures: spread,
      },
      {
        model: "threshold-aloha",
        arrivals: saturated(4),
        probability: 0.4,
        threshold: 7,
        measures: [...steady, "age", "age.tail(8)", "delay.sd"],
      },
    ],
    LOOSE,
  );
  expect(allButAgreement(document)).toEqual([]);
});

test("@n counts frames, and its shares are of channels", async () => {
  const scenario = {
    model: "framed-aloha",
    arrivals: burst(2),
    frame: 4,
    measures: ["idle@1", "collision@2", "throughput@2", "successTime@1"],
  };
  const { measures } = await first(simulate, scenario);
  const expected = {
    "idle@1": 9 / 16,
    "collision@2": 1 / 64,
    "throughput@2": (2 * 3) / 16 / 4,
    "successTime@1": 4 / 3,
  };
  for (const [key, value] of Object.entries(expected)) expectWithin(measures[key], value);
});

test("a trace is played in units of time, however long the slots last", async () => {
  const file = join(folderWith({ "trace.csv": `1\n${"0\n".repeat(39)}` }), "trace.csv");
  const scenario = { model: "irsa", arrivals: { type: "trace", file }, frame: 10, measures: ["throughput", "delay"] };
  const { measures } = await first(simulate, scenario);
  expect(measures.throughput.estimate).toBeCloseTo(1 / 40, 12);
  expectWithin(measures.delay, 19.5);
});

test("the shards of a burst merge into the plain run", async () => {
  const scenario = { model: "rach", arrivals: burst(10, 5), preambles: 4 };
  const shards = [];
  for (const shard of ["1/2", "2/2"])
    shards.push(JSON.parse(JSON.stringify(await simulate(scenario, { slots: 20_000, shard, threads: 1 }))));
  expect(await merge(shards)).toEqual(await simulate(scenario, { slots: 20_000, threads: 1 }));
});

test("fixed frames and endless retries have no steady state under a stream, however light", async () => {
  const scenarios = [{ model: "framed-aloha", frame: 64 }, { model: "rach" }, { model: "dcf" }];
  const { results } = await simulate(scenarios.map((keys) => ({ ...keys, arrivals: poisson(0.01) })));
  expect(results.map(({ stable, measures }) => [stable, measures.delay.estimate])).toEqual(
    scenarios.map(() => [false, null]),
  );
});

test.for([
  [{ model: "fcfs-splitting", arrivals: burst(3) }, "all arrive at the same time"],
  [{ model: "fcfs-splitting", arrivals: saturated(3) }, "all arrive at the same time"],
  [{ model: "threshold-aloha", arrivals: poisson(0.1), probability: 0.1 }, "only saturated stations"],
  [{ model: "irsa", arrivals: poisson(0.1), frame: 2, replicas: [0, 0, 1] }, "each copy needs its own"],
  [{ model: "irsa", arrivals: poisson(0.1), frame: 9, channel: { capture: 0.1 } }, "several channels"],
  [{ model: "exponential-backoff", arrivals: saturated(3), stations: 4 }, "the protocol has 4 stations"],
  [{ model: "ctm", arrivals: burst(3), initialCollision: 2 }, "already determine the packets"],
  [{ model: "fs-aloha", arrivals: burst(3), newSlots: 2, retrySlots: 2 }, "arrivals.type"],
  [{ model: "sta", arrivals: burst(3), measures: ["throughput"] }, "a burst has no steady state"],
  [{ model: "ctm", arrivals: burst(3), measures: ["drift"] }, "a burst has no steady state"],
  [{ model: "sta", arrivals: burst(3), claims: { stable: true } }, "neither stable nor unstable"],
  [{ model: "sta", arrivals: burst(3, 2), measures: ["delay.pmf(3)"] }, "an integer only"],
  [
    { model: "dcf", arrivals: saturated(3), lengths: [0.5, 2, 2], measures: ["delay.pmf(3)"] },
    "slot lengths are integers",
  ],
  [{ model: "sta", arrivals: saturated(3), measures: ["capacity"] }, "no load that could be varied"],
  [{ model: "sta", arrivals: saturated(3), measures: ["clearTime"] }, "only for a burst"],
  [{ model: "sta", arrivals: poisson(0.1), measures: ["age"] }, "saturated stations only"],
  [{ model: "dcf", arrivals: saturated(3), attempts: 7, measures: ["age"] }, "if packets are dropped"],
  [{ model: "dcf", arrivals: saturated(3), lengths: [1, 2, 2], measures: ["age"] }, "every slot lasts 1"],
])("%j is refused", async ([scenario, words]) => {
  await expect(solve(scenario)).rejects.toThrow(words);
});

describe("a user's protocol", () => {
  test("that is a copy of a built-in one gives its digits", async () => {
    const scenarios = [
      { model: "framed-aloha", arrivals: burst(6), frame: 4, perCollision: 2 },
      { model: "irsa", arrivals: burst(6), frame: 9 },
      { model: "dcf", arrivals: burst(6, 20), minWindow: 4, attempts: 2, freeze: true, lengths: [1, 5, 4] },
      { model: "rach", arrivals: burst(6, 3), preambles: 3, grants: 1, backoff: 2 },
    ].map((keys) => ({ ...keys, measures: ["delay", "transmissions"] }));
    const copies = scenarios.map((keys) => ({
      ...keys,
      model: join(
        folderWith({ "copy.ts": readFileSync(join(ROOT, `sim/protocols/${keys.model}.ts`), "utf8") }),
        "copy.ts",
      ),
    }));
    const { results } = await simulate([...scenarios, ...copies], { slots: 5000, threads: 1 });
    const values = results.map(({ measures }) => [measures.delay.estimate, measures.transmissions.estimate]);
    expect(values.slice(4)).toEqual(values.slice(0, 4));
    expect(values.flat().every((value) => value > 1)).toBe(true);
  });

  test("counts the channels of the slots that it rests in", async () => {
    const model = protocol(`export default { start: () => ({ sent: [] }), resting: () => true,
      send({ sent }, slot) { slot.channels = 5; while (slot.waiting.size) { const p = slot.waiting.take(); slot.sendOn(slot.random.below(5), p); sent.push(p); } },
      hear({ sent }, slot) { for (let c = 0; c < 5; c++) for (const p of slot.heardOn(c)) slot.heardOn(c).length === 1 ? slot.recover(p) : slot.discard(p); sent.length = 0; } };`);
    const { measures } = await first(
      simulate,
      { model, arrivals: poisson(0.5), measures: ["idle", "loss"] },
      { ...LOOSE, slots: 1e5 },
    );
    expectWithin(measures.idle, Math.exp(-0.1));
    expectWithin(measures.loss, 1 - Math.exp(-0.1));
  });

  test("keeps a quantity of its own that is called loss or age", async () => {
    const model =
      protocol(`export default { quantities: { loss: { meaning: "a cost" }, Age: { meaning: "years" } }, start: () => ({}),
      send(_, slot) { slot.record("loss", 7); slot.record("Age", 3); slot.discard(slot.waiting); }, hear() {} };`);
    const { measures } = await first(
      simulate,
      { model, arrivals: poisson(0.5), measures: ["loss", "age"] },
      { slots: 1000 },
    );
    expect([measures.loss.estimate, measures.age.estimate]).toEqual([7, 3]);
  });

  test("is told of each misuse of packets, channels and time", async () => {
    const take = "const p = slot.waiting.take(); state.p = p;";
    const misuses = [
      [`send(state, slot) { slot.waiting.take(); }`, "1 packet was lost"],
      [`send(state, slot) { ${take} state.copy = { ...p }; }`, "a copy of a packet"],
      [`send(state, slot) { ${take} slot.recover(p); slot.recover(p); }`, "has already left"],
      [`send(state, slot) { ${take} slot.sendOn(0, p); }`, "set slot.channels"],
      [`send(state, slot) { ${take} slot.channels = 2; slot.sendOn(2, p); }`, "there is no channel 2"],
      [`send(state, slot) { ${take} slot.channels = 2; slot.sendOn(1, p); slot.sendOn(1, p); }`, "twice on channel 1"],
      [
        `send(state, slot) { ${take} const q = state.q = slot.waiting.take(); slot.channels = 2; for (const [c, one] of [[0, p], [1, q], [1, p], [1, q]]) slot.sendOn(c, one); }`,
        "twice on channel 1",
      ],
      [`send(state, slot) { slot.channels = 2; slot.send(slot.waiting); }`, "sent with slot.sendOn()"],
      [`send(state, slot) { slot.waiting.take({ arrival: 5 }); }`, "cannot have the fields"],
      [`send() {}, duration: () => 0`, "must give a positive number"],
      [
        `send(state, slot) { if (slot.now % 3 === 0) slot.send(slot.waiting, 1); }, nextBusySlot: () => 1e9`,
        /nextBusySlot/,
      ],
      [`send(state, slot) { slot.discard(slot.waiting); }`, "age is not defined if packets are dropped"],
    ];
    const scenarios = misuses.map(([hooks], i) => ({
      model: protocol(`export default { start: () => ({}), hear() {}, ${hooks} };`),
      arrivals: saturated(2),
      measures: [i === misuses.length - 1 ? "age" : "delay"],
    }));
    const { results } = await simulate(scenarios, { threads: 1 });
    for (const [i, [, words]] of misuses.entries()) expect(results[i].error?.message).toMatch(words);
  });
});

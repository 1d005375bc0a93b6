import { join } from "node:path";
import { expect, test } from "vitest";
import { exitCodeOf, simulate, validate } from "../../index.js";
import { folderWith } from "../support/command.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

const ctm = (rate, ...measures) => ({ model: "ctm", arrivals: poisson(rate), measures });

test("the digits depend on the seed, and not on the threads", async () => {
  const scenarios = [
    ctm(0.2, "delay", "delay.quantile(0.9)", "throughput@1..3"),
    { ...ctm(0.1, "delay.sd"), model: "sta" },
  ];
  const [one, three, other] = await Promise.all(
    [{ threads: 1 }, { threads: 3 }, { seed: 2 }].map((options) =>
      simulate(scenarios, { precision: 0.05, ...options }),
    ),
  );
  expect(three).toEqual(one);
  expect(other.results[0].measures.delay.estimate).not.toBe(one.results[0].measures.delay.estimate);
  for (const { estimate, low, high } of Object.values(one.results[0].measures))
    expect((high - low) / 2).toBeLessThanOrEqual(0.05 * estimate);
  expect(one.results[0]).toMatchObject({ stable: true, seed: "1", replications: 32, warmup: expect.any(Number) });
});

test("slots fixes the work exactly, and a run too short to believe is inconclusive", async () => {
  const { verdict, results } = await validate(ctm(0.25, "delay"), { slots: 10_001 });
  expect([verdict, results[0].slots, results[0].measures.delay.unsettled]).toEqual(["inconclusive", 10_001, true]);
});

test("overload is reported as such, whether the backlog grows slowly or explodes, and @n still has a value", async () => {
  const tandem = {
    model: "gated-tandem",
    arrivals: poisson(1.5),
    service: { type: "exponential", mean: 1 },
    dataMean: 0.1,
    measures: ["waiting2"],
  };
  const { results } = await simulate(
    [ctm(0.45, "delay", "throughput@10"), { ...ctm(2000, "delay"), model: "sta" }, tandem],
    { precision: 0.1, confidence: SURE },
  );
  for (const { stable, measures } of results) {
    expect([stable, Object.values(measures)[0]]).toEqual([
      false,
      { estimate: null, reason: "unstable", note: expect.stringContaining("unstable") },
    ]);
  }
  expectWithin(results[0].measures["throughput@10"], 0.30352046433);
});

test("the warm-up outlasts slow phases", async () => {
  const arrivals = { type: "ipp", rate: 0.2, meanOn: 5000, meanOff: 5000, initial: [1, 0] };
  const [{ warmup, measures }] = (
    await simulate({ model: "ctm", arrivals, measures: ["throughput"] }, { precision: 0.2, confidence: SURE })
  ).results;
  expect(warmup).toBeGreaterThanOrEqual(20_000);
  expectWithin(measures.throughput, 0.1);
});

test("what is out of reach is unchecked, says so, and leaves a claim to the exact value", async () => {
  const scenarios = [
    ctm(0.36017, "delay"),
    { ...ctm(0.36, "throughput@10000000"), claims: { "throughput@10000000": "0.35996" } },
  ];
  const document = await validate(scenarios, { maxTime: 0.3 });
  const [near, far] = document.results.map(({ measures }) => Object.values(measures)[0]);
  expect(near).toMatchObject({
    estimate: null,
    verdict: "unchecked",
    compared: ["exact"],
    note: expect.stringContaining("out of reach"),
  });
  expect(far).toMatchObject({ verdict: "agree", compared: ["exact", "claim"] });
  expect(exitCodeOf(document)).toBe(0);
});

test("an event that never comes has no estimate, and does not hold up the other measures", async () => {
  const [{ measures }] = (await simulate(ctm(0, "collisionTime@1", "idle@3"), { precision: 0.1 })).results;
  expect(measures["collisionTime@1"]).toEqual({
    estimate: null,
    reason: "unavailable",
    note: expect.stringContaining("may never"),
  });
  expect(measures["idle@3"].estimate).toBe(1);
});

test("capacity is bracketed, and checks the solver's", async () => {
  const scenarios = [
    // From empty it runs smoothly far above its capacity.
    {
      model: "slotted-aloha",
      arrivals: { type: "bernoulli", rate: 0.1 },
      stations: 8,
      probability: 0.3,
      claims: { capacity: "0.19765" },
    },
    { ...ctm(0.1, "capacity"), split: [1 / 3, 1 / 3, 1 / 3] },
    { model: "ctm", arrivals: { type: "bernoulli", rate: 0.5 }, measures: ["capacity"] },
  ];
  const { results } = await validate(scenarios, { precision: 0.3 });
  for (const [i, truth] of [8 * 0.3 * 0.7 ** 7, 0.401599, 1].entries()) {
    expectWithin(results[i].measures.capacity, truth);
    expect(results[i].measures.capacity.verdict).toBe("agree");
  }
});

test("a trace is played whole, as counts or as timestamps, and the result says what its interval means", async () => {
  // Pairs far apart: each is resolved alone, and its packets wait 4 slots on average.
  const counts = Array.from({ length: 20_000 }, (_, slot) => (slot % 100 === 0 ? 2 : 0));
  const times = counts.flatMap((count, slot) =>
    count > 0 ? [slot + 0.25, slot + 0.5].map((time) => time / 1000) : [],
  );
  const folder = folderWith({ "counts.txt": counts.join("\n"), "times.csv": `seconds\n${times.join("\n")}` });
  const traces = [{ file: join(folder, "counts.txt") }, { file: join(folder, "times.csv"), slotLength: 0.001 }];
  const scenarios = traces.map((keys) => ({
    model: "ctm",
    arrivals: { type: "trace", ...keys },
    measures: ["delay", "collision@1"],
  }));
  const { verdict, results } = await validate(scenarios, { precision: 0.03, confidence: SURE });
  expect(verdict).toBe("unchecked");
  for (const { note, measures } of results) {
    expect(note).toContain("the randomness of the protocol, not that of the traffic");
    expectWithin(measures.delay, 4);
    expect(measures["collision@1"].estimate).toBe(1);
  }
  const tied = { type: "trace", file: join(folderWith({ "tied.txt": "1\n1\n2" }), "tied.txt"), slotLength: 1 };
  await expect(simulate({ model: "fcfs-splitting", arrivals: tied })).rejects.toThrow("equal the previous one");
});

test("a signal stops the run, and what is known comes back as partial", async () => {
  const controller = new AbortController();
  let slices = 0;
  // The clock decides whose turn a slice is, so these are enough for all of the warm-up and of the start from overload.
  const onProgress = ({ activity }) => activity.endsWith("simulating") && ++slices === 32 && controller.abort();
  const options = { precision: 1e-6, threads: 1, signal: controller.signal, onProgress };
  const document = await simulate([ctm(0.1, "delay"), ctm(0.2, "delay")], options);
  expect([document.partial, exitCodeOf(document)]).toEqual([true, 130]);
  expect(document.results.map(({ partial, measures }) => [partial, typeof measures.delay.estimate])).toEqual([
    [true, "number"],
    [true, "undefined"],
  ]);
});

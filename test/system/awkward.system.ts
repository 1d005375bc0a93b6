// Scenarios on which a verdict is easily wrong. `npm run calibrate` measures many more of each kind.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exitCodeOf, formatResults, simulate, validate } from "../../index.js";
import { folderWith } from "../support/command.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

/** A protocol file with these members. */
const protocol = (members) => join(folderWith({ "p.js": `export default { ${members} };` }), "p.js");
const OWN = 'quantities: { own: { meaning: "its own", values: "real", per: "slot" } }';
const first = ({ results }) => Object.values(results[0].measures)[0];

describe("rare features", () => {
  test("one that the run cannot have met lets no claim agree, and the note names it", async () => {
    const transitions = [
      [0.999, 0.001, 0, 0],
      [0.999, 0, 0.001, 0],
      [0.999, 0, 0, 0.001],
      [0.001, 0, 0, 0.999],
    ];
    const arrivals = { type: "mmpp", rates: [0.05, 0.05, 0.05, 4], transitions };
    const found = first(
      await validate({ model: "sta", window: 50, arrivals, claims: { delay: "1.6" } }, { slots: 2e6 }),
    );
    expect(found).toMatchObject({
      verdict: "inconclusive",
      unsettled: true,
      note: expect.stringContaining("phase 3 of"),
    });
  });

  test("for @n the run goes on until it has met one that is within reach", async () => {
    const service = {
      type: "phase-type",
      initial: [0.9999, 1e-4],
      transitions: [
        [0, 0],
        [0, 0.999],
      ],
    };
    const keys = { model: "dmap-ph-1", arrivals: { type: "bernoulli", rate: 0.5 }, service, measures: ["sojourn@1"] };
    const found = first(await simulate(keys, { precision: 0.1, confidence: SURE }));
    expectWithin(found, 0.9999 + 1e-4 * 1000);
    expect(found.unsettled).toBeUndefined();
  });

  test("a rare long silence puts off the first success, and is allowed for", async () => {
    const transitions = [
      [1 - 1e-12, 1e-12],
      [1e-6, 1 - 1e-6],
    ];
    const keys = {
      model: "ctm",
      arrivals: { type: "mmpp", rates: [0.25, 0], transitions },
      measures: ["successTime@1"],
    };
    expect(first(await validate(keys, { slots: 1e5 }))).toMatchObject({ verdict: "inconclusive", unsettled: true });
  });

  test("a channel error that a tree algorithm soon gets over does not hold up an sd", async () => {
    const keys = { model: "sta", arrivals: poisson(0.1), channel: { errorRate: 1e-9 }, measures: ["delay.sd"] };
    expect(
      (await simulate(keys, { precision: 0.05, slots: 2e7 })).results[0].measures["delay.sd"].unsettled,
    ).toBeUndefined();
  });

  test("the run goes on until it has met the collisions of a very light load", async () => {
    const keys = { model: "ctm", split: [0.005, 0.995], arrivals: poisson(2e-4), measures: ["delay"] };
    expect(first(await validate(keys, { precision: 0.1, confidence: SURE })).verdict).toBe("agree");
  });
});

test("a disagreement stands once a longer run on fresh streams has found it too, against a claim or a baseline", async () => {
  const keys = {
    model: "exponential-backoff",
    stations: 3,
    arrivals: poisson(0.1),
    measures: ["throughput"],
    run: { precision: 0.05 },
  };
  const alone = await simulate(keys);
  const baseline = { format: 1, results: [{ ...alone.results[0], measures: { throughput: { exact: 0.12 } } }] };
  for (const judged of [
    await validate({ ...keys, claims: { throughput: "0.1200" } }),
    await validate(keys, { baseline }),
  ]) {
    expect(first(judged)).toMatchObject({ verdict: "disagree", firstEstimate: first(alone).estimate });
    expect(first(judged).estimate).not.toBe(first(alone).estimate);
  }
});

describe("two regimes", () => {
  test("a fixed backoff above its capacity is unstable, however calm it is from empty, and the table says who found that", async () => {
    const keys = {
      model: "exponential-backoff",
      stations: 30,
      minWindow: 9,
      maxWindow: 9,
      arrivals: poisson(0.06),
      measures: ["throughput"],
    };
    const document = await validate({ ...keys, claims: { stable: true } }, { precision: 0.1 });
    expect(document.results[0]).toMatchObject({
      stable: false,
      stableBy: "simulation",
      stability: { verdict: "disagree" },
    });
    const table = await formatResults(document, "table");
    expect(table).toMatch(/^ {2}stable +false +true/m);
    expect(table).toMatch(/^ {2}throughput +- /m);
  });

  /** Records a uniform number, and one more forever once so many packets have come in its last slots. */
  const alarmedBy = (packets, slots) =>
    protocol(`${OWN}, start: () => ({ alarmed: false, recent: 0 }), hear() {},
      send(state, slot) {
        state.recent = state.recent * (1 - 1 / ${slots}) + slot.waiting.size;
        state.alarmed ||= state.recent > ${packets};
        slot.record("own", slot.random.uniform() + state.alarmed);
        slot.discard(slot.waiting);
      }`);

  test("a protocol that stays changed after an overload gives both values, and no claim is decided", async () => {
    const model = alarmedBy(50, 100);
    const claims = { own: "1.50", stable: true };
    const document = await validate({ model, arrivals: poisson(0.05), claims }, { precision: 0.1, confidence: SURE });
    const own = first(document);
    expect([own.verdict, own.reason, document.results[0].stability.verdict]).toEqual([
      "inconclusive",
      "two-regimes",
      "inconclusive",
    ]);
    expectWithin(own, 0.5);
    expectWithin(own.otherRegime, 1.5);
  });

  test("so it is if the overload catches only some of the replications", async () => {
    // Seven packets in one slot: about three surges in five bring them.
    const document = await validate(
      { model: alarmedBy(6, 1), arrivals: poisson(0.05), measures: ["own"] },
      { precision: 0.1 },
    );
    expect(first(document).reason).toBe("two-regimes");
  });

  test("a capacity is that under a backlog at every station, though a smaller overload would clear", async () => {
    const model = protocol(`start: () => ({ stations: new Array(200) }), hear() {},
      send({ stations }, slot) {
        const chance = slot.waiting.size > 15 * stations.length ? 0.3 : 0.9;
        if (slot.waiting.size > 0 && slot.random.uniform() < chance) slot.send(slot.waiting, 1);
      }`);
    const keys = { model, arrivals: poisson(0.1), measures: ["capacity"] };
    const found = first(await simulate(keys, { precision: 0.5 }));
    expectWithin(found, 0.3);
    expect(found.high).toBeLessThan(0.8);
  });

  test("a protocol that fails only in overload keeps its verdicts, but for that on stability", async () => {
    const model = protocol(`start: () => ({}), hear() {},
      send(_, slot) {
        if (slot.waiting.size > 5) throw new Error("too many");
        slot.recover(slot.waiting);
      }`);
    const keys = { model, arrivals: poisson(0.02), claims: { throughput: "0.02", stable: true } };
    const [{ measures, stability, note }] = (await validate(keys, { precision: 0.1, confidence: SURE })).results;
    expect([measures.throughput.verdict, stability.verdict, note]).toEqual([
      "agree",
      "unchecked",
      expect.stringContaining("too many"),
    ]);
  });
});

describe("slow or periodic state", () => {
  const drifting = (value) => ({
    model: protocol(`${OWN}, start: () => ({}), hear() {}, send(_, slot) { slot.record("own", ${value}); }`),
    arrivals: poisson(0),
    measures: ["own"],
  });

  test.for([
    ["that the warm-up can see", "1 - Math.exp(-slot.now / 3000) + slot.random.uniform() - 0.5"],
    ["that changes only after the warm-up", "(slot.now > 4000) + 8 * (slot.random.uniform() - 0.5)"],
  ])("a quantity %s is waited for", async ([_, value]) => {
    expectWithin(first(await simulate(drifting(value), { precision: 0.02, confidence: SURE })), 1);
  });

  test.for([
    ["moving average", "state.load += (slot.waiting.size - state.load) / 6000"],
    ["running mean", "state.load += (slot.waiting.size - state.load) / slot.now"],
  ])("a %s is slow to forget an overload, and is no second regime", async ([_, update]) => {
    const model = protocol(`${OWN}, start: () => ({ load: 0 }), hear() {},
      send(state, slot) { slot.record("own", (${update})); slot.recover(slot.waiting); }`);
    const keys = { model, arrivals: poisson(0.1), claims: { own: "1/10" } };
    expect(first(await validate(keys, { precision: 0.03, confidence: SURE })).verdict).toBe("agree");
  });

  describe("a protocol that works only in the first part of a long frame", () => {
    const dutyCycle = (frame, awake) =>
      protocol(`${OWN}, start: () => ({}), hear() {}, send(_, slot) {
        const isAwake = slot.now % ${frame} < ${awake};
        slot.record("own", +isAwake);
        if (isAwake && slot.waiting.size > 0) slot.send(slot.waiting, 1);
      }`);

    test("is watched until it has been seen to sleep", async () => {
      const keys = { model: dutyCycle(25_000, 20_000), arrivals: poisson(0.1), measures: ["own"] };
      expectWithin(first(await simulate(keys, { precision: 0.05, confidence: SURE })), 0.8);
    });

    test("is unstable above its fraction of the slots", async () => {
      const keys = { model: dutyCycle(90_000, 18_000), arrivals: poisson(0.35), claims: { stable: true } };
      expect((await validate(keys)).results[0].stability.verdict).toBe("disagree");
    });

    test("has that share as its capacity", async () => {
      const keys = { model: dutyCycle(15_000, 7500), arrivals: poisson(0.1), measures: ["capacity"] };
      expectWithin(first(await simulate(keys, { precision: 0.25 })), 0.5);
    });
  });

  test("one that never settles is named", async () => {
    expect(first(await simulate(drifting("slot.now"), { maxTime: 1 })).note).toContain(
      "own had not reached a steady state",
    );
  });

  test.for([700, 30_000])(
    "delivery once in %i slots neither biases the throughput nor looks unstable",
    async (frame) => {
      const model = protocol(
        `start: () => ({}), hear() {}, send(_, slot) { if (slot.now % ${frame} === 0) slot.recover(slot.waiting); }`,
      );
      const keys = { model, arrivals: poisson(0.5), measures: ["throughput"] };
      expectWithin(first(await simulate(keys, { precision: 0.3, confidence: SURE })), 0.5);
    },
  );
});

test("an event that was never seen confirms 0, and nothing else below its bound", async () => {
  const measures = ["backlog.tail(40)"];
  const cases = [{ arrivals: poisson(0.1) }, { arrivals: { type: "bernoulli", rate: 0.1 } }];
  const options = { precision: 0.05, estimator: "plain" };
  const document = await validate({ model: "ctm", measures, cases }, options);
  expect(document.results.map(({ measures }) => Object.values(measures)[0].verdict)).toEqual(["unchecked", "agree"]);
  const against = await simulate(
    { model: "ctm", measures, ...cases[0] },
    {
      ...options,
      baseline: {
        format: 1,
        results: [{ scenario: { model: "ctm", ...cases[0] }, measures: { [measures[0]]: { exact: 1e-9 } } }],
      },
    },
  );
  expect(first(against).verdict).not.toBe("agree");
});

test("nor does it confirm a claim that only reaches down to 0", async () => {
  const cases = [1e-12, 0.01].map((tolerance) => ({ claims: { "backlog.tail(25)": { value: 0, tolerance } } }));
  const { results } = await validate(
    { model: "sicta", arrivals: poisson(0.2), cases },
    { precision: 0.1, estimator: "plain" },
  );
  expect(results.map(({ measures }) => measures["backlog.tail(25)"].verdict)).toEqual(["unchecked", "agree"]);
});

test("a large table in a protocol's state does not use up the work limit", async () => {
  const model = protocol(`start: () => ({ table: new Int32Array(30_000) }), hear() {},
    send(_, slot) { slot.recover(slot.waiting); }`);
  const keys = { model, arrivals: poisson(0.2), claims: { throughput: "0.3000" } };
  expect(first(await validate(keys, { precision: 0.05 })).verdict).toBe("disagree");
});

test("the default limit is on work, and a result says which limit ended its run", async () => {
  const keys = { model: "ctm", arrivals: poisson(0.25), measures: ["throughput@1000000000"] };
  const [byWork, byTime] = [await simulate(keys), await simulate(keys, { maxTime: 0.1 })];
  expect([byWork, byTime].map(({ results }) => results[0].stoppedBy)).toEqual(["work", "time"]);
  expect([exitCodeOf(byWork), first(byWork).note]).toEqual([3, expect.stringContaining("default work limit")]);
});

import { join } from "node:path";
import { expect, test } from "vitest";
import { compare, simulate, validate } from "../../index.js";
import { ROOT } from "../support/command.js";
import { referenceCases } from "../support/reference.js";
import { expectWithin, poisson, SURE } from "../support/simulated.js";

/** At this confidence, a standard error of 5% gives a half-width of about a third. */
const ROUGHLY = { precision: 0.4, confidence: SURE };
const only = ({ results }) => Object.values(results[0].measures)[0];
const OWN_CTM = join(ROOT, "docs/examples/ctm.ts");

test.for(referenceCases("rare-events"))("auto reaches $name", async ({ scenario, expect: values }) => {
  const found = only(await simulate({ ...scenario, measures: Object.keys(values) }, ROUGHLY));
  expect([found.estimator, found.unsettled, found.undecided]).toEqual(["splitting", undefined, undefined]);
  expectWithin(found, Object.values(values)[0]);
});

test("a user's protocol is split without a line of its own, and a baseline guards the result", async () => {
  const scenario = { model: OWN_CTM, arrivals: poisson(0.25), measures: ["backlog.tail(52)"] };
  const baseline = await simulate(scenario, ROUGHLY);
  expectWithin(only(baseline), 7.825895e-10);
  const again = { ...ROUGHLY, seed: 2, baseline };
  expect(only(await simulate(scenario, again)).verdict).toBe("agree");
  only(baseline).estimate *= 2;
  expect(only(await simulate(scenario, again)).verdict).toBe("disagree");
});

test("compare tells two rare tails apart", async () => {
  const variants = { model: "fcfs-splitting", arrivals: poisson(0.3), sweep: { "arrivals.rate": [0.3, 0.33] } };
  const { comparisons, results } = await compare(
    { ...variants, measures: ["backlog.tail(40)"] },
    { by: "arrivals.rate" },
  );
  expect([comparisons[0].finding, only({ results }).estimator]).toEqual(["higher", "splitting"]);
});

const twoStages = {
  type: "phase-type",
  initial: [0.9, 0.1],
  transitions: [
    [0.3, 0.1],
    [0, 0.8],
  ],
};
const inTime = { up: [[1]], local: [[-3]], down: [[2]] };

test.for([
  ["delay.tail(25)", { model: "sicta", arrivals: poisson(0.45) }],
  ["delay.tail(40)", { model: "mta", arrivals: { type: "erlang", phases: 2, rate: 0.3 }, window: 3 }],
  ["stackDepth.tail(20)", { model: "ctm", arrivals: poisson(0.2), channel: { errorRate: 0.05, capture: 0.2 } }],
  ["backlog@40.tail(12)", { model: "ctm", arrivals: poisson(0.25) }],
  ["delay.tail(60)", { model: "slotted-aloha", arrivals: poisson(0.2), stations: 2, probability: 0.4 }],
  [
    "delay.tail(400)",
    { model: "dcf", arrivals: { type: "saturated", stations: 3 }, minWindow: 4, maxWindow: 16, lengths: [1, 5, 4] },
  ],
  ["backlog.tail(25)", { model: "rach", arrivals: poisson(1), preambles: 8, attempts: 4 }],
  ["sets.tail(8)", { model: "fs-aloha", arrivals: poisson(2.8), newSlots: 5, retrySlots: 5 }],
  ["waiting@20.tail(60)", { model: "dmap-ph-1", arrivals: poisson(0.2), service: twoStages }],
  ["leftBehind.tail(10)", { model: "dmap-ph-1", arrivals: poisson(0.2), service: twoStages, buffer: 12 }],
  ["level@8.tail(10)", { model: "qbd", time: "continuous", ...inTime, boundary: { ...inTime, local: [[-1]] } }],
])("splitting meets a plain run where both can go: %s of %o", async ([measure, keys]) => {
  const run = async (estimator) => only(await simulate({ ...keys, measures: [measure] }, { ...ROUGHLY, estimator }));
  const [plain, split] = [await run("plain"), await run("splitting")];
  expect([plain.estimate > 0, plain.unsettled, split.estimator, split.unsettled], split.note).toEqual([
    true,
    undefined,
    "splitting",
    undefined,
  ]);
  expect(Math.abs(plain.estimate - split.estimate)).toBeLessThan(
    5 * Math.hypot(plain.standardError, split.standardError),
  );
});

test("a phase that is entered by one rare draw leaves the tail unsettled", async () => {
  const arrivals = {
    type: "mmpp",
    rates: [0.25, 2],
    transitions: [
      [1 - 1e-11, 1e-11],
      [0.01, 0.99],
    ],
  };
  const found = only(
    await validate(
      { model: "ctm", arrivals, measures: ["backlog.tail(52)"] },
      { precision: 0.1, estimator: "splitting" },
    ),
  );
  expect(found).toMatchObject({ unsettled: true, verdict: "unchecked", note: expect.stringContaining("phase 1") });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compare, simulate, validate } from "../../index.js";
import { folderWith, ROOT } from "../support/command.js";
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
  const variants = { model: "ctm", arrivals: poisson(0.25), sweep: { "arrivals.rate": [0.25, 0.26] } };
  // No solver has this distribution.
  const { comparisons, results } = await compare(
    { ...variants, measures: ["backlog@60.tail(28)"] },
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
  ["delay", { model: "sicta", arrivals: poisson(0.45) }],
  ["delay", { model: "mta", arrivals: { type: "erlang", phases: 2, rate: 0.3 }, window: 3 }],
  ["stackDepth", { model: "ctm", arrivals: poisson(0.2), channel: { errorRate: 0.05, capture: 0.2 } }],
  ["backlog@40", { model: "ctm", arrivals: poisson(0.25) }],
  ["delay", { model: "slotted-aloha", arrivals: poisson(0.2), stations: 2, probability: 0.4 }],
  [
    "delay",
    { model: "dcf", arrivals: { type: "saturated", stations: 3 }, minWindow: 4, maxWindow: 16, lengths: [1, 5, 4] },
  ],
  ["delay", { model: "rach", arrivals: poisson(1), preambles: 8, attempts: 4 }],
  ["sets", { model: "fs-aloha", arrivals: poisson(2.8), newSlots: 5, retrySlots: 5 }],
  ["waiting@20", { model: "dmap-ph-1", arrivals: poisson(0.2), service: twoStages }],
  ["leftBehind", { model: "dmap-ph-1", arrivals: poisson(0.2), service: twoStages, buffer: 12 }],
  ["level@8", { model: "qbd", time: "continuous", ...inTime, boundary: { ...inTime, local: [[-1]] } }],
])("splitting meets a plain run where both can go: %s of %o", async ([quantity, keys]) => {
  const run = async (statistic, options) =>
    only(await simulate({ ...keys, measures: [`${quantity}.${statistic}`] }, options));
  const x = Math.round((await run("quantile(0.998)", { slots: 2e6, seed: 2 })).estimate) - 1;
  const plain = await run(`tail(${x})`, { precision: 0.05, estimator: "plain" });
  const split = await run(`tail(${x})`, { slots: 4e6, estimator: "splitting" });
  expect([split.estimator, split.standardError < 0.1 * split.estimate], split.note).toEqual(["splitting", true]);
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
      { model: "ctm", arrivals, measures: ["backlog@300.tail(52)"] },
      { precision: 0.1, estimator: "splitting" },
    ),
  );
  expect(found).toMatchObject({ unsettled: true, verdict: "unchecked", note: expect.stringContaining("phase 1") });
});

/** CTM, with one more line at the start of `hear`. */
function ctmWith(line) {
  const text = readFileSync(OWN_CTM, "utf8").replace(/hear\(.*\n/, (start) => `${start}${line}\n`);
  const model = join(folderWith({ "own.ts": text }), "own.ts");
  return { model, arrivals: poisson(0.1), measures: ["backlog@60.tail(16)"] };
}

test.for([
  ["too deep", 'if (stack.open === 30) throw new Error("too deep");'],
  ["was lost", "if (stack.open >= 23 && stack.size > 0) stack.take();"],
])("a fault that only splitting meets is named, and spares the plain result: %s", async ([words, line]) => {
  const scenario = ctmWith(line);
  expect(only(await simulate(scenario, ROUGHLY))).toMatchObject({
    estimator: "plain",
    note: expect.stringContaining(words),
  });
  await expect(simulate(scenario, { ...ROUGHLY, estimator: "splitting" })).rejects.toThrow(words);
});

test("a protocol's promises are tried though no plain run comes first", async () => {
  const scenario = ctmWith("if (Math.random() < 0.5) slot.random.uniform();");
  await expect(simulate(scenario, { ...ROUGHLY, estimator: "splitting" })).rejects.toThrow("gave different results");
});

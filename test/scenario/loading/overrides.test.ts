import fc from "fast-check";
import { expect, test } from "vitest";
import { simulate } from "../../../index.js";
import { loadStudy } from "../../../scenario/loading/load.js";
import { ctm, load, poisson, refusal } from "../support.js";

const labels = ({ points }) => points.map(({ name, swept }) => ({ ...(name && { name }), ...swept }));

test.for([
  ["seed", "--seed", ["a", "b"], "c"],
  ["precision", "--precision", [0.1, 0.2], 0.3],
  ["confidence", "--confidence", [0.9, 0.95], 0.8],
  ["slots", "--slots", [100, 200], 300],
  ["maxTime", "--max-time", [1, 2], 3],
])("the option %s leaves one scenario, however its key was varied", async ([key, flag, values, given]) => {
  const runs = values.map((value) => ({ [key]: value }));
  for (const scenario of [
    { ...ctm, sweep: { [`run.${key}`]: values } },
    { ...ctm, sweep: { run: runs } },
    { ...ctm, cases: runs.map((run, i) => ({ name: `case ${i}`, run })) },
    { ...ctm, cases: values.map((value) => ({ sweep: { [`run.${key}`]: [value] } })) },
    runs.map((run, i) => ({ ...ctm, name: `entry ${i}`, run })),
  ]) {
    const { points, warnings } = await load(scenario, { run: { [key]: given } });
    expect(points.map(({ name, run }) => [name, run])).toEqual([[undefined, { [key]: given }]]);
    for (const value of values)
      expect(JSON.stringify(Object.values(points[0].swept))).not.toContain(`:${JSON.stringify(value)}`);
    expect(warnings[0]).toContain(flag);
  }
});

const bernoulli = { type: "bernoulli", rate: 0.3 };
const rates = [{ "arrivals.rate": 0.1 }, { "arrivals.rate": 0.2 }];

test.for([
  [
    "a part of a swept section",
    { sweep: { arrivals: [poisson, { ...poisson, rate: 0.1 }, { ...bernoulli, rate: 0.2 }] } },
    { set: ["arrivals.rate=0.3"] },
    [{ arrivals: { ...poisson, rate: 0.3 } }, { arrivals: bernoulli }],
  ],
  [
    "the section of a swept key",
    { sweep: { "channel.capture": [0.1, 0.2], "arrivals.rate": [0.1, 0.2] } },
    { set: ["channel={errorRate: 0.1}"] },
    rates,
  ],
  [
    "a type that lacks the swept key",
    { arrivals: { type: "erlang" }, sweep: { "arrivals.phases": [2, 3], "arrivals.rate": [0.1, 0.2] } },
    { set: ["arrivals.type=poisson"] },
    rates,
  ],
  ["swept measures", { sweep: { measures: ["delay", "idle"] } }, { measures: ["backlog"] }, [{}]],
  ["swept claims", { sweep: { "claims.delay": [4.7, 4.8] } }, { measures: ["backlog"] }, [{}]],
  ["cases of one name", { name: "study", cases: rates }, { set: ["arrivals.rate=0.3"] }, [{ name: "study" }]],
])("a flag on %s leaves no copy and no false label", async ([, keys, options, expected]) => {
  const study = await load({ ...ctm, ...keys }, options);
  expect(labels(study)).toEqual(expected);
  expect(study.warnings).toEqual([expect.stringMatching(/--set|--measure/)]);
});

test("cases with different claims stay apart only where claims are judged", async () => {
  const cases = rates.map((rate, i) => ({ ...rate, name: `load ${i}`, claims: { delay: 4.1 + i } }));
  const judged = await load({ ...ctm, cases }, { set: ["arrivals.rate=0.3"] });
  expect(labels(judged)).toEqual([{ name: "load 0" }, { name: "load 1" }]);
  expect(judged.warnings).toEqual([expect.stringMatching(/^--set arrivals.rate overrides .* may no longer apply/)]);
  expect(labels(await load({ ...ctm, cases }, { set: ["arrivals.rate=0.3"], judges: false }))).toEqual([{}]);
});

test("copies that a file holds itself stay, and so do cases that still differ", async () => {
  const cases = [{ name: "a" }, { name: "b" }, { name: "c", model: "sta", run: { seed: 2 } }];
  const study = await load({ ...ctm, cases }, { run: { seed: "5" }, set: ["arrivals.rate=0.1"] });
  expect([labels(study), study.warnings]).toEqual([[{ name: "a" }, { name: "b" }, { name: "c" }], []]);
});

test("a flag leaves exactly the distinct scenarios", async () => {
  const pair = fc.tuple(fc.constantFrom(0.1, 0.2, 0.3), fc.constantFrom("a", "b", "c"));
  const property = fc.asyncProperty(fc.uniqueArray(pair, { minLength: 1, selector: String }), async (pairs) => {
    const cases = pairs.map(([rate, seed]) => ({ "arrivals.rate": rate, "run.seed": seed }));
    const { points } = await load({ ...ctm, cases }, { run: { seed: "z" } });
    expect(points.map(({ scenario }) => scenario.arrivals.rate)).toEqual([...new Set(pairs.map(([rate]) => rate))]);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("the library's options cancel a sweep too", async () => {
  const scenario = { ...ctm, measures: ["idle"], sweep: { "run.slots": [1e4, 2e4] } };
  const { results, warnings } = await simulate(scenario, { slots: 5e4, threads: 1 });
  expect(results.map(({ sweep }) => sweep)).toEqual([undefined]);
  expect(warnings).toEqual(["--slots cancels the sweep of run.slots. Leave the flag out to run every value."]);
});

test("a key that one of several sources lacks is refused with that model's name, and the way to set it for one", async () => {
  const sources = [{ data: { ...ctm, model: "sta" } }, { data: ctm }];
  expect(await refusal(loadStudy(sources, { set: ["depth=2"] }))).toMatch(
    /sta takes .*\n--set applies to every source/,
  );
  expect(await refusal(load(ctm, { set: ["depth=2"] }))).not.toContain("every source");
});

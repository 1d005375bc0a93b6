import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { formatResults, merge, validate } from "../../index.js";
import "../../vitest.js";
import { folderWith, ROOT } from "../support/command.js";

const OPTIONS = { slots: 20_000, threads: 1 };
/** Geo/Geo/1, whose mean sojourn is claimed one slot too low. */
const QUEUE = {
  ...{ model: "dmap-ph-1", arrivals: { type: "bernoulli" }, service: { type: "geometric", mean: 2 } },
  sweep: { "arrivals.rate": [0.1, 0.2, 0.3] },
  define: { lambda: "arrivals.rate", mu: "1 / service.mean" },
  claims: {
    sojourn: { formula: "(1 - mu) / (mu - lambda)" },
    "sojourn.tail(1..2)": { formula: ({ arrivals }, { x }) => (0.5 / (1 - arrivals.rate)) ** x, within: "1%" },
    waiting: { atLeast: 0.1, atMost: "1 / (mu - lambda)" },
  },
};
const verdictsOf = ({ results }) =>
  results.map(({ measures }) =>
    Object.values(measures)
      .map(({ verdict }) => verdict)
      .join(),
  );

test("shards, a journal and a baseline give the plain run's verdicts and diagnosis", async () => {
  const journal = join(folderWith(), "journal");
  const plain = await validate(QUEUE, { ...OPTIONS, journal });
  expect(verdictsOf(plain)).toEqual(Array(3).fill("disagree,agree,agree,agree"));
  expect(plain.diagnoses).toMatchObject([{ kind: "constant", measure: "sojourn", results: [0, 1, 2] }]);
  expect(await formatResults(plain, "junit")).toContain("too low by a constant, 1,");
  expect(await formatResults(plain, "csv")).toMatch(/,claimLow,claimHigh\n/);

  const shards = [];
  for (const shard of ["1/2", "2/2"])
    shards.push(JSON.parse(JSON.stringify(await validate(QUEUE, { ...OPTIONS, shard }))));
  expect(await merge(shards)).toEqual(plain);

  // The journal holds the work, and not the verdicts on it.
  const set = ["claims.sojourn.formula=(1 - lambda) / (mu - lambda)"];
  const corrected = await validate(QUEUE, { ...OPTIONS, journal, set, baseline: plain, precision: 0.01 });
  expect([corrected.verdict, corrected.diagnoses, corrected.warnings]).toEqual(["agree", undefined, undefined]);
});

test("the report draws the formula between the points and its error, and its scenario text repeats the run", async () => {
  const folder = folderWith();
  const report = join(folder, "report.html");
  const first = await validate(QUEUE, { ...OPTIONS, report });
  const { document } = parseHTML(readFileSync(report, "utf8"));
  const figure = document.querySelector("figure");
  expect(figure.textContent).toContain("error of the formula (%)");
  const csv = Buffer.from(figure.querySelector("a").href.split(",")[1], "base64").toString();
  const [header, ...rows] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const [exact, claim] = ["exact", "claim"].map((name) => header.indexOf(name));
  expect(rows.length).toBeGreaterThanOrEqual(3);
  for (const row of rows) expect(row[exact] - row[claim]).toBeCloseTo(1, 7);

  const text = document.querySelector("details pre").textContent;
  const again = await validate(join(folderWith({ "again.yaml": text }), "again.yaml"), { threads: 1 });
  expect(text).toContain("(1 - mu) / (mu - lambda)");
  expect(again.results.map(({ measures }) => measures)).toEqual(first.results.map(({ measures }) => measures));
});

test("the matcher checks a formula and a bound on a user's protocol, from a table", async () => {
  const scenario = (formula) => ({
    ...{ model: join(ROOT, "docs/examples/ctm.ts"), arrivals: { type: "poisson" }, channel: { capture: 0.1 } },
    cases: { file: join(folderWith({ "t.csv": "arrivals.rate,claims.delay.atMost\n0.2,10\n" }), "t.csv") },
    claims: { throughput: { formula } },
  });
  const options = { precision: 0.05, confidence: 0.9999, threads: 1 };
  await expect(scenario("arrivals.rate")).toAgreeWithTheory(options);
  await expect(scenario("arrivals.rate + channel.capture")).not.toAgreeWithTheory(options);
});

test("a sweep through a pole and past the capacity keeps its other points, and shows no meaningless value", async () => {
  const sojourn = ({ arrivals }) => (1 - arrivals.rate) / (0.5 - arrivals.rate);
  const claims = {
    sojourn: { formula: "(1 - lambda) / (mu - lambda)", within: "1%" },
    "sojourn.mean": { formula: sojourn },
    waiting: { atLeast: 0, atMost: "1 / (0.7 - lambda)" },
  };
  const options = { ...OPTIONS, confidence: 0.9999, sweep: ["arrivals.rate=0.2,0.7,0.8"] };
  const run = await validate({ ...QUEUE, claims }, options);
  expect(verdictsOf(run)).toEqual(["agree,agree,agree", ...Array(2).fill("unchecked,unchecked,unchecked")]);
  for (const found of run.results.slice(1).flatMap(({ measures }) => Object.values(measures)))
    expect([found.claim, found.claimText, found.claimHigh]).toEqual([undefined, undefined, undefined]);
  expect(run.results[2].measures.sojourn.claimForm).toEqual({ ...claims.sojourn, within: 0.01 });
});

test("a typed number disagrees with an unstable scenario, and a formula with no value at a stable one is undecided", async () => {
  const claims = {
    sojourn: { atMost: 20 },
    waiting: { formula: "lambda / (mu - lambda) * (lambda - 0.2) / (lambda - 0.2)" },
  };
  const run = await validate({ ...QUEUE, claims }, { ...OPTIONS, sweep: ["arrivals.rate=0.1,0.2,0.8"] });
  expect(verdictsOf(run)).toEqual(["agree,agree", "agree,inconclusive", "disagree,unchecked"]);
  expect(run.results[1].measures.waiting.note).toContain("divides by 0");
});

test("a right tail agrees all the way down to where doubles underflow", async () => {
  const formula = "((1 - mu) / (1 - lambda)) ^ x";
  const claims = Object.fromEntries([1440, 1500, 1560].map((x) => [`sojourn.tail(${x})`, { formula }]));
  const run = await validate({ ...QUEUE, claims }, { ...OPTIONS, sweep: ["arrivals.rate=0.2"] });
  expect(verdictsOf(run)).toEqual(["agree,agree,agree"]);
});

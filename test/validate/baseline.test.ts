import { join } from "node:path";
import { expect, test } from "vitest";
import { exitCodeOf, simulate, solve, validate } from "../../index.js";
import { readResults } from "../../study/stored.js";
import { compareWithBaseline } from "../../validate/baseline.js";
import "../../vitest.js";
import { folderWith } from "../support/command.js";
import { poisson, SURE } from "../support/simulated.js";

const scenario = { model: "ctm", arrivals: poisson(0.15), measures: ["delay"] };
const quick = { precision: 0.03, confidence: SURE };
const documentOf = (measures, keys = {}, traits = {}) => ({
  results: [{ scenario: { model: "ctm", arrivals: poisson(0.15), ...keys }, precision: 0.05, measures, ...traits }],
});
const estimated = (estimate, traits) => ({
  estimate,
  low: estimate - 0.03,
  high: estimate + 0.03,
  standardError: 0.01,
  ...traits,
});

test("a stored baseline survives a change of seed, and checks a run of another command", async () => {
  const baseline = join(folderWith(), "baseline.json");
  await simulate(scenario, { ...quick, output: baseline, format: "json" });
  const [again, exact] = await Promise.all([
    simulate(scenario, { ...quick, seed: 2, baseline }),
    solve(scenario, { ...quick, baseline }),
  ]);
  expect(again.results[0].measures.delay).toMatchObject({ verdict: "agree", compared: ["simulation", "baseline"] });
  expect(exact.verdict).toBe("agree");
});

test.for([
  ["exact values within their errors", { exact: 2.0001, exactError: 1e-4 }, { exact: 2, exactError: 1e-5 }, "agree"],
  ["exact values beyond them", { exact: 2.000001, exactError: 1e-9 }, { exact: 2, exactError: 1e-9 }, "disagree"],
  ["estimates 2.5 joint standard errors apart", estimated(2.035), estimated(2), "agree"],
  ["estimates 3.5 apart, though their intervals overlap", estimated(2.05), estimated(2), "disagree"],
  ["an estimate that has not settled", estimated(3, { unsettled: true }), estimated(2), "inconclusive"],
  ["quantiles whose intervals part", { estimate: 7, low: 7, high: 7 }, { estimate: 6, low: 6, high: 6 }, "disagree"],
  ["an exact value that is lost", { exact: null }, { exact: 2 }, "inconclusive"],
])("%s", ([_, now, then, verdict]) => {
  expect(compareWithBaseline(documentOf({ delay: now }), documentOf({ delay: then }), 0.99).verdict).toBe(verdict);
});

test("a change of stability disagrees", () => {
  const [now, then] = [false, true].map((stable) => documentOf({}, {}, { stable }));
  expect(compareWithBaseline(now, then, 0.99).results[0].stability).toEqual({
    verdict: "disagree",
    note: "the baseline found it stable",
  });
});

test("what either side lacks is named, and a run that has lost a check does not pass", () => {
  const one = { exact: 1 };
  const grown = compareWithBaseline(
    documentOf({ delay: one, idle: one }, { skipDoomed: false }),
    documentOf({ delay: one }),
    0.99,
  );
  expect([exitCodeOf(grown), grown.missing]).toEqual([
    0,
    [expect.stringMatching(/^missing from the baseline: idle of ctm/)],
  ]);
  const changed = compareWithBaseline(
    documentOf({ delay: one }, { skipDoomed: true }),
    documentOf({ delay: one }),
    0.99,
  );
  expect([exitCodeOf(changed), changed.missing]).toEqual([
    3,
    [expect.stringContaining("from this run"), expect.stringContaining("skipDoomed")],
  ]);
  expect(changed.unmatched.map(({ missingFrom }) => missingFrom)).toEqual(["run", "baseline"]);
});

test.for([
  ["cut.json", '{"format": 1, "res', "not JSON"],
  ["other.json", '{"format": 1, "results": [{}]}', "not results"],
  ["later.json", '{"format": 99}', "later release"],
])("%s is refused in words", ([name, text, words]) => {
  expect(() => readResults(join(folderWith({ [name]: text }), name))).toThrow(words);
});

test("a bad baseline or output path is refused before any work", async () => {
  const onProgress = () => expect.unreachable();
  await expect(validate(scenario, { baseline: "no-such.json", onProgress })).rejects.toThrow("no-such.json");
  await expect(validate(scenario, { output: "no/such/folder.json", onProgress })).rejects.toThrow(
    "its folder does not exist",
  );
  await expect(validate(scenario, { precison: 0.1, onProgress })).rejects.toThrow(
    /precison.*no such option.*precision/s,
  );
});

test("the matcher passes on agreement, and otherwise fails with the table", async () => {
  const wrong = { ...scenario, claims: { delay: "2.5" } };
  await Promise.all([
    expect(scenario).toAgreeWithTheory(quick),
    expect(wrong).not.toAgreeWithTheory(quick),
    expect(expect(wrong).toAgreeWithTheory(quick)).rejects.toThrow(/delay +1\.9\d+ .* 2\.5 +disagree/),
    expect(expect({ ...scenario, model: "exponential-backoff", stations: 3 }).toAgreeWithTheory(quick)).rejects.toThrow(
      "no measure has two values to compare",
    ),
  ]);
});

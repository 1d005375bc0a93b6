import { expect, test } from "vitest";
import { formatTable } from "../../output/table.js";
import { withDiagnoses } from "../../validate/diagnosis.js";
import { resultsDocument, scenarioResult } from "../../validate/result.js";
import { ctm, pointsOf } from "../scenario/support.js";

const truthOf = ({ arrivals: { rate } }, { statistic, argument }) =>
  statistic === "mean" ? 1 / (1 - 2 * rate) : (1 - rate) / (1 + argument);

/** The results of claims on made-up values: exact ones, or intervals of this relative half-width. */
async function resultsOf(claims, { rates = [0.1, 0.2, 0.3, 0.4], margin = 0 } = {}) {
  const points = await pointsOf({ ...ctm, sweep: { "arrivals.rate": rates }, define: { r: "arrivals.rate" }, claims });
  const results = points.map((point) => {
    const each = (make) =>
      Object.fromEntries(point.measures.map((one) => [one.key, make(truthOf(point.scenario, one))]));
    const interval = (value) => ({
      value,
      low: value * (1 - margin),
      high: value * (1 + margin),
      reliable: true,
      precise: true,
    });
    const work = margin
      ? { simulated: { estimates: each(interval) } }
      : { solution: { measures: each((exact) => ({ exact, exactError: 1e-13 })) } };
    return scenarioResult({ ...point, settings: { precision: 0.01 } }, work, { command: "validate" });
  });
  return withDiagnoses(resultsDocument("validate", results, []));
}

const diagnosesOf = async (claims, options?) =>
  ((await resultsOf(claims, options)).diagnoses ?? []).map(({ kind, note }) => `${kind}: ${note}`);

test("the table shows a diagnosis once, and the results keep it in the first measure's note", async () => {
  const found = await resultsOf({ delay: { formula: "2 * r / (1 - 2 * r)" } });
  const [{ note }] = found.diagnoses;
  expect(found.results[0].measures.delay.note).toContain(note);
  expect(formatTable(found).split(note)).toHaveLength(2);
});

test.for([
  ["delay", { formula: "2 * r / (1 - 2 * r)" }, /^constant: .*too low by a constant, 1, at all 4 points$/],
  ["delay", { formula: "1 / (1 - 2 * r) + 0.5" }, /^constant: .*too high by a constant, 0.5,/],
  ["delay", { formula: "2 / (1 - 2 * r)" }, /^factor: .*multiplied by 0.5,/],
  ["delay", { formula: "-1 / (1 - 2 * r)" }, /^factor: .*multiplied by minus 1,/],
  ["delay.tail(1..3)", { formula: "(1 - r) / x" }, /^shift: .*delay.tail\(x\).*with x \+ 1 in place of x/],
  ["delay.tail(1..3)", { formula: "1 / (1 + x)" }, /^factor: .*not on x.*by 0.9 at arrivals.rate = 0.1, and by 0.6 at/],
  ["delay", { formula: "1 + 2 * r", within: "20%" }, /^range: .*20% from arrivals.rate = 0.3 on.*holds at 0.2$/],
  ["delay", { formula: "1.25 / (1 - 2 * r)", within: "5%" }, /^factor: .*multiplied by 0.8, it fits/],
  ["delay", { formula: "1.25 / (1 - 2 * r) + r / 10", within: "5%" }, /^factor: .*multiplied by 0.7\d+ to 0.8\d+,/],
  ["delay", { atLeast: 2 }, /^range: the bound on delay fails up to arrivals.rate = 0.2$/],
])("%s: %o is explained", async ([measure, claim, note]) => {
  expect(await diagnosesOf({ [measure]: claim })).toEqual([expect.stringMatching(note)]);
});

test("a simulated pattern is given with its uncertainty", async () => {
  const [note] = await diagnosesOf({ delay: { formula: "2 * r / (1 - 2 * r)" } }, { margin: 0.01 });
  expect(note).toMatch(/constant, 0.9875 to 1.01\d, at all 4 points, as far as the simulation can tell/);
});

test.for([
  ["a right formula", "1 / (1 - 2 * r)", {}],
  ["a miss with no such pattern", "1 / (1 - r)", {}],
  ["one point", "2 / (1 - 2 * r)", { rates: [0.1] }],
  [
    "intervals that allow both a constant and a factor",
    "2 / (1 - 2 * r)",
    { rates: [0.1, 0.101, 0.102], margin: 0.01 },
  ],
])("%s gets no diagnosis", async ([, formula, options]) => {
  expect(await diagnosesOf({ delay: { formula } }, options)).toEqual([]);
});

import fc from "fast-check";
import { DOMParser } from "linkedom";
import { expect, test } from "vitest";
import { formatResults } from "../../index.js";

const resultAt = (rate, name, verdict = "agree") => ({
  name,
  scenario: { model: "ctm", arrivals: { type: "poisson", rate } },
  measures: { delay: { exact: 4.79, exactError: 0, claim: 9.99, verdict } },
});

async function casesOf(document) {
  const xml = new DOMParser().parseFromString(await formatResults(document, "junit"), "text/xml");
  return [...xml.querySelectorAll("testcase")].map((node) => ({
    suite: node.parentNode.getAttribute("name"),
    className: node.getAttribute("classname"),
    name: node.getAttribute("name"),
    outcome: node.firstChild.localName,
    text: node.firstChild.textContent,
  }));
}

test("cases of one name are told apart by their keys, and a failure has its reason as text", async () => {
  const results = [resultAt(0.25, "my table"), resultAt(0.2, "my table", "disagree"), resultAt(0.2, "other")];
  expect(await casesOf({ results })).toMatchObject([
    { suite: "my table (arrivals.rate: 0.25)", className: "my table (arrivals_rate: 0_25)" },
    { outcome: "failure", text: expect.stringMatching(/exact 4\.79; claim 9\.99\n.*rate: 0\.2/) },
    { suite: "other", className: "other" },
  ]);
});

test("whatever the names, GitLab keeps every test and Jenkins splits no class name", async () => {
  const name = fc.option(fc.constantFrom("", "a", "a (2)", "a.b", "a_b", "да", "не", "baseline"), { nil: undefined });
  const scenarios = fc.array(fc.tuple(fc.constantFrom(0.1, 0.1 + 1e-13, 0.2), name), { maxLength: 12 });
  const property = fc.asyncProperty(scenarios, async (list) => {
    const cases = await casesOf({ results: list.map(([rate, name]) => resultAt(rate, name)), missing: ["x", "x"] });
    const keys = cases.map(({ className, name }) => `${className}_${name}`.replace(/[^0-9A-Za-z]/g, "-"));
    expect(new Set(keys).size).toBe(list.length + 2);
    expect(cases.filter(({ className }) => !/^[^.]+$/.test(className))).toEqual([]);
  });
  await fc.assert(property, { seed: 1 });
});

test("a run that was interrupted before its first scenario is not green", async () => {
  expect(await casesOf({ results: [], partial: true })).toMatchObject([{ outcome: "error" }]);
});

// JUnit XML, as GitLab and Jenkins read it. Both know a test by its class name and name, and GitLab keeps only one test
// of each. GitLab shows an outcome's text and not its `message`. Jenkins takes a dot in a class name to end a package.

import { canonical, describeScenario, formatSetting, leavesOf, scenarioTitle } from "../scenario/describe.js";
import type { MeasureResult, Results, ScenarioResult } from "../scenario/results.js";
import type { Answer, TestCase } from "./answer.js";
import { baselineOf } from "./rows.js";
import { formatEstimate, formatExact, printable } from "./words.js";

type Outcome = NonNullable<TestCase["outcome"]>;

interface Suite {
  title: string;
  result?: ScenarioResult;
  cases: TestCase[];
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;" };
const escaped = (text: string): string => printable(text).replace(/[&<>"']/g, (character) => ENTITIES[character]);

/** Whatever makes the command exit with 1 is a failure, and whatever leaves it undecided an error. */
function outcomeOf({ verdict, undecided }: Pick<MeasureResult, "verdict" | "undecided">): Outcome | undefined {
  if (verdict === "disagree") return "failure";
  if (verdict === "inconclusive" || undecided) return "error";
  return verdict === "unchecked" ? "skipped" : undefined;
}

function measureCase([name, measure]: [string, MeasureResult]): TestCase {
  const { verdict, exact, exactError, claim, claimText, erratum, note } = measure;
  const simulated = formatEstimate(measure);
  const baseline = baselineOf(measure);
  const parts = [
    verdict,
    typeof exact === "number" && `exact ${formatExact(exact, exactError)}`,
    simulated && `simulated ${simulated.value} ${simulated.interval}`,
    (claimText ?? claim) !== undefined && `claim ${claimText ?? claim}`,
    baseline !== undefined && `baseline ${formatExact(baseline)}`,
    erratum,
    note,
  ];
  return { name, outcome: outcomeOf(measure), message: parts.filter(Boolean).join("; ") };
}

const INTERRUPTED: TestCase = { name: "scenario", outcome: "error", message: "the run was interrupted" };

function casesOf({ measures, stability, error, partial }: ScenarioResult): TestCase[] {
  if (error) return [{ name: "scenario", outcome: "error", message: error.message }];
  const cases = Object.entries(measures).map(measureCase);
  if (stability) cases.push(measureCase(["stable", { ...stability, claim: undefined }]));
  return partial ? [...cases, INTERRUPTED] : cases;
}

/** Scenarios of one name also get the keys in which they differ, so that a test keeps its name when others are added. */
function titlesOf(results: readonly ScenarioResult[]): string[] {
  const titles = results.map((result) =>
    [result.source, scenarioTitle(result) || describeScenario(result.scenario)].filter(Boolean).join(": "),
  );
  const namesakes = new Map(titles.map((title): [string, number[]] => [title, []]));
  for (const [place, title] of titles.entries()) namesakes.get(title)?.push(place);
  for (const places of namesakes.values()) {
    if (places.length === 1) continue;
    const settings = places.map((place) => Object.fromEntries(leavesOf(results[place].scenario)));
    const varied = [...new Set(settings.flatMap(Object.keys))].filter((key) =>
      settings.some((one) => canonical(one[key]) !== canonical(settings[0][key])),
    );
    for (const [i, place] of places.entries()) {
      const own = varied.flatMap((key) => (key in settings[i] ? `${key}: ${formatSetting(settings[i][key])}` : []));
      if (own.length > 0) titles[place] += ` (${own.join(", ")})`;
    }
  }
  return titles;
}

/** Numbers the names that come again. Some versions of GitLab tell names apart only by their ASCII letters and digits. */
function numberRepeats(names: readonly string[]): string[] {
  const keyOf = (name: string): string => printable(name).replace(/[^0-9A-Za-z]/gu, "-");
  const uses = new Map<string, number>();
  return names.map((name) => {
    const key = keyOf(name);
    let [unique, count] = [name, uses.get(key) ?? 1];
    while (uses.has(keyOf(unique))) unique = `${name} (${++count})`;
    uses.set(keyOf(unique), 1).set(key, count);
    return unique;
  });
}

function counts(cases: readonly TestCase[]): string {
  const count = (outcome: Outcome): number => cases.filter((one) => one.outcome === outcome).length;
  return `tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}" skipped="${count("skipped")}"`;
}

function suiteLines({ title, result, cases }: Suite): string[] {
  const seed = result?.seed;
  const context = [result && describeScenario(result.scenario), seed !== undefined && `seed ${seed}`];
  const className = escaped(title.replaceAll(".", "_"));
  const names = numberRepeats(cases.map(({ name }) => name));
  return [
    `  <testsuite name="${escaped(title)}" ${counts(cases)}>`,
    ...(seed === undefined ? [] : [`    <properties><property name="seed" value="${escaped(seed)}"/></properties>`]),
    ...cases.map(({ outcome, message }, i) => {
      const details = [message, ...context].flatMap((line) => (line ? escaped(line) : [])).join("\n");
      const body = outcome
        ? `<${outcome} message="${escaped(message)}">${details}</${outcome}>`
        : `<system-out>${escaped(message)}</system-out>`;
      return `    <testcase classname="${className}" name="${escaped(names[i])}">${body}</testcase>`;
    }),
    "  </testsuite>",
  ];
}

/** A suite for each scenario, and a test for each measure. */
export function formatJunit(document: Results, answer?: Answer): string {
  const { results, partial, strict, missing = [], unmatched = [] } = document;
  const suites = titlesOf(results).map(
    (title, i): Suite => ({ title, result: results[i], cases: casesOf(results[i]) }),
  );
  if (strict)
    for (const one of suites.flatMap(({ cases }) => cases)) if (one.outcome === "skipped") one.outcome = "error";
  const absent = missing.map(
    (name, i): TestCase => ({
      name,
      outcome: unmatched[i]?.missingFrom === "run" ? "error" : "skipped",
      message: name,
    }),
  );
  suites.push(...(answer?.junit(document) ?? []));
  if (absent.length > 0) suites.push({ title: "baseline", cases: absent });
  if (partial && !results.some((result) => result.partial)) suites.push({ title: "run", cases: [INTERRUPTED] });
  const titles = numberRepeats(suites.map(({ title }) => title));
  const lines = suites.flatMap((suite, i) => suiteLines({ ...suite, title: titles[i] }));
  const opening = `<testsuites name="contend" ${counts(suites.flatMap(({ cases }) => cases))}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', opening, ...lines, "</testsuites>", ""].join("\n");
}

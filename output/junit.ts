import { scenarioTitle } from "../scenario/describe.js";
import type { MeasureResult, Results, ScenarioResult } from "../scenario/results.js";
import { formatEstimate, formatExact, printable } from "./words.js";

type Outcome = "failure" | "error" | "skipped";

interface TestCase {
  name: string;
  outcome?: Outcome;
  message: string;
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
  const parts = [
    verdict,
    typeof exact === "number" && `exact ${formatExact(exact, exactError)}`,
    simulated && `simulated ${simulated.value} ${simulated.interval}`,
    claim !== undefined && `claim ${claimText ?? claim}`,
    erratum,
    note,
  ];
  return { name, outcome: outcomeOf(measure), message: parts.filter(Boolean).join("; ") };
}

function casesOf({ measures, stability, error, partial }: ScenarioResult): TestCase[] {
  if (error) return [{ name: "scenario", outcome: "error", message: error.message }];
  const cases = Object.entries(measures).map(measureCase);
  if (stability) cases.push(measureCase(["stable", { ...stability, claim: undefined }]));
  return partial ? [...cases, { name: "scenario", outcome: "error", message: "the run was interrupted" }] : cases;
}

function counts(cases: readonly TestCase[]): string {
  const count = (outcome: Outcome): number => cases.filter((one) => one.outcome === outcome).length;
  return `tests="${cases.length}" failures="${count("failure")}" errors="${count("error")}" skipped="${count("skipped")}"`;
}

/** A suite for each scenario, and a test for each measure. */
export function formatJunit({ results, missing = [], unmatched = [] }: Results): string {
  const suites = results.map((result) => ({
    title: [result.source, scenarioTitle(result)].filter(Boolean).join(": "),
    seed: result.seed,
    cases: casesOf(result),
  }));
  const absent = missing.map(
    (name, i): TestCase => ({
      name,
      outcome: unmatched[i]?.missingFrom === "run" ? "error" : "skipped",
      message: name,
    }),
  );
  if (absent.length > 0) suites.push({ title: "baseline", seed: undefined, cases: absent });
  const lines = suites.flatMap(({ title, seed, cases }) => [
    `  <testsuite name="${escaped(title)}" ${counts(cases)}>`,
    ...(seed === undefined ? [] : [`    <properties><property name="seed" value="${escaped(seed)}"/></properties>`]),
    ...cases.map(({ name, outcome, message }) => {
      const body = outcome
        ? `<${outcome} message="${escaped(message)}"/>`
        : `<system-out>${escaped(message)}</system-out>`;
      return `    <testcase classname="${escaped(title)}" name="${escaped(name)}">${body}</testcase>`;
    }),
    "  </testsuite>",
  ]);
  const opening = `<testsuites name="contend" ${counts(suites.flatMap(({ cases }) => cases))}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', opening, ...lines, "</testsuites>", ""].join("\n");
}

// A section of a report as a scenario file that gives the same digits again.
import { stringify } from "yaml";
import { COMMANDS, type Command } from "../../scenario/commands.js";
import type { ScenarioResult } from "../../scenario/results.js";
import { distinct } from "./lists.js";

/** Measures as one would type them: a run of three or more n is a range. */
function withRanges(keys: readonly string[]): string[] {
  const typed: string[] = [];
  for (let i = 0; i < keys.length; ) {
    const [, quantity, first, suffix] = /^(\w+)@([1-9]\d*)((?:\.[a-z].*)?)$/i.exec(keys[i]) ?? [];
    let length = 1;
    while (first && keys[i + length] === `${quantity}@${Number(first) + length}${suffix}`) length++;
    if (length < 3) length = 1;
    typed.push(length > 1 ? `${quantity}@${first}..${Number(first) + length - 1}${suffix}` : keys[i]);
    i += length;
  }
  return typed;
}

/**
 * The shortest `confidence` of a run of so many checks that gives each interval this one. A section has fewer checks than
 * the run that it came from, and so may need a higher confidence than the user gave.
 */
function runConfidence(ofInterval: number, checks: number): number {
  if (checks <= 1) return ofInterval;
  const exact = 1 - (1 - ofInterval) * checks;
  const rounded = Array.from({ length: 16 }, (_, i) => Number(exact.toPrecision(i + 1)));
  return rounded.find((confidence) => 1 - (1 - confidence) / checks === ofInterval) ?? exact;
}

/** The keys that a user would type for this result. */
function inputOf(result: ScenarioResult, checks: number): Record<string, unknown> {
  const { name, scenario, define, measures, stability, seed, precision, confidence, estimator, limits } = result;
  const claims = Object.entries(measures).flatMap(([key, { claim, claimText, claimTolerance, claimForm, erratum }]) => {
    const form = claimForm ?? (claim !== undefined && { value: claimText ?? claim, tolerance: claimTolerance });
    return form ? [[key, { ...form, erratum }]] : [];
  });
  if (stability?.claim !== undefined) {
    const { claim: value, erratum } = stability;
    claims.push(["stable", erratum ? { value, erratum } : value] as never);
  }
  const run = { seed, precision, confidence: confidence && runConfidence(confidence, checks), estimator, ...limits };
  const keys = withRanges(Object.keys(measures));
  return {
    ...{ name, ...scenario, measures: keys.length > 0 || claims.length > 0 ? keys : undefined },
    ...(define && { define }),
    claims: claims.length > 0 ? Object.fromEntries(claims) : undefined,
    run: seed === undefined ? undefined : run,
  };
}

const flow = (value: unknown): string =>
  stringify(value, {
    ...{ collectionStyle: "flow", flowCollectionPadding: false, aliasDuplicateObjects: false },
    ...{ lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true },
    defaultStringType: typeof value === "string" || /\\n/.test(JSON.stringify(value)) ? "QUOTE_DOUBLE" : "PLAIN",
  }).trimEnd();

/** The command that runs it, the keys that the results share, and then a case for each. */
export function scenarioText(results: readonly ScenarioResult[], command: Command): string {
  const measures = results.reduce((sum, result) => sum + Object.keys(result.measures).length, 0);
  const inputs = results.map((result) => inputOf(result, COMMANDS[command].judges ? measures : 1));
  const keys = distinct(inputs.flatMap(Object.keys));
  const differing = keys.filter((key) => distinct(inputs.map((input) => JSON.stringify(input[key]))).length > 1);
  const shared = keys.filter((key) => !differing.includes(key) && inputs[0][key] !== undefined);
  const cases = inputs.map((input) => `  - ${flow(Object.fromEntries(differing.map((key) => [key, input[key]])))}`);
  // A variant by itself has nothing to be compared with, and an optimum nothing to search.
  const alone = results.some(({ seed }) => seed !== undefined) ? "simulate" : "solve";
  return [
    `# contend ${COMMANDS[command].judges ? command : alone} FILE${results[0].method === "published" ? " --method published" : ""}`,
    ...shared.map((key) => `${key}: ${flow(inputs[0][key])}`),
    ...(inputs.length > 1 ? ["cases:", ...cases] : []),
  ].join("\n");
}

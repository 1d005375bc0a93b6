// Comparisons as rows and sentences, which every format renders.
import { canonical, formatSetting, leavesOf } from "../../scenario/describe.js";
import { formatCount, formatNumber } from "../../scenario/errors.js";
import type { Comparison, Finding, Results, ScenarioResult } from "../../scenario/results.js";
import { pointOf } from "../../validate/curves.js";
import { BRACKET_NOTE } from "../../validate/findings.js";
import { formatEstimate, formatExact } from "../words.js";

export interface ComparisonRow {
  comparison: Comparison;
  /** The names of the two sides. */
  reference: string;
  variant: string;
  /** The other swept keys. */
  point: Record<string, unknown>;
  difference: string;
  interval: string;
  /** The size of the reference's value, or 0 if it has none. */
  base: number;
  /** As a percentage of the reference's value. */
  relative: string;
}

const LONGEST_NAME = 40;
const FINDINGS: readonly Finding[] = ["lower", "higher", "same", "undecided"];

/** What tells each scenario from the other variants: its case's name, its value of `by`, or the keys that differ. */
function variantNames({ results, by }: Results): string[] {
  const keysOf = ({ scenario, sweep }: ScenarioResult): [string, unknown][] =>
    leavesOf(scenario).filter(
      ([key]) =>
        !Object.keys(sweep?.values ?? {}).some(
          (swept) => swept === key || key.startsWith(`${swept}.`) || swept.startsWith(`${key}[`),
        ),
    );
  const settings = results.map((result) => new Map(keysOf(result)));
  const keys = [...new Set(settings.flatMap((one) => [...one.keys()]))];
  const isVaried = (key: string): boolean =>
    settings.some((one) => canonical(one.get(key)) !== canonical(settings[0].get(key)));
  const models = new Set(results.map(({ scenario }) => scenario.model));
  const caseOf = ({ sweep }: ScenarioResult, place: number): string => (sweep ? `sweep ${sweep.number}` : `${place}`);
  const cases = [...new Set(results.map(caseOf))];
  const varied = models.size === cases.length && isVaried("model") ? ["model"] : keys.filter(isVaried);
  const setting = (key: string, value: unknown): string =>
    key === "model" ? `${value}` : `${key} = ${formatSetting(value)}`;

  const own = results.map(({ name, source }, place) => {
    const differing = varied.flatMap((key) => (settings[place].has(key) ? setting(key, settings[place].get(key)) : []));
    const brief = differing.filter((_, i) => differing.slice(0, i + 1).join(", ").length <= LONGEST_NAME);
    return [source, name].filter(Boolean).join(": ") || brief.join(", ");
  });
  // Cases of one name, or with none, also get their number.
  const owners = new Map<string, Set<string>>();
  for (const [place, name] of own.entries())
    owners.set(name, (owners.get(name) ?? new Set()).add(caseOf(results[place], place)));
  return results.map((result, place) => {
    const number = `case ${cases.indexOf(caseOf(result, place)) + 1}`;
    const name = !own[place] ? number : owners.get(own[place])?.size === 1 ? own[place] : `${own[place]} (${number})`;
    if (by === undefined) return name;
    return `${cases.length > 1 ? `${name}, ` : ""}${setting(by, result.sweep?.values[by])}`;
  });
}

export function comparisonRows(document: Results): ComparisonRow[] {
  const names = variantNames(document);
  return (document.comparisons ?? []).map((comparison) => {
    const { reference, variant, measure, exact, estimate, low = 0, high = 0, finding } = comparison;
    const simulated = exact === undefined ? formatEstimate(comparison) : undefined;
    const own = document.results[reference].measures[measure];
    const base = Math.abs(own.estimate ?? own.exact ?? 0);
    const isSigned = finding === "lower" || finding === "higher";
    const percent = isSigned && base && estimate ? (100 * estimate) / base : 0;
    return {
      ...{ comparison, reference: names[reference], variant: names[variant], point: pointOf(document, comparison) },
      base,
      difference: exact === undefined ? (simulated?.value ?? "-") : formatExact(exact, (high - low) / 2),
      interval: exact === undefined ? (simulated?.interval ?? "") : "exact",
      relative: percent ? `${percent > 0 ? "+" : ""}${formatNumber(percent, exact === undefined ? 2 : 3)}%` : "",
    };
  });
}

export const sweptIn = (rows: readonly ComparisonRow[]): string[] => [
  ...new Set(rows.flatMap(({ point }) => Object.keys(point))),
];

/** Such as "arrivals.rate = 0.2, window = 3". */
export const describePoint = (point: Record<string, unknown>, omitted?: string): string =>
  Object.entries(point)
    .flatMap(([key, value]) => (key === omitted ? [] : `${key} = ${formatSetting(value)}`))
    .join(", ");

/** Such as "2 lower, 1 same". */
export function countFindings({ comparisons = [] }: Results): string {
  return FINDINGS.map((finding) => [comparisons.filter((one) => one.finding === finding).length, finding])
    .flatMap(([count, finding]) => (count ? `${count} ${finding}` : []))
    .join(", ");
}

/** How sure the findings are. */
export function describeConfidence({ comparisons = [], confidence = 0 }: Results): string | undefined {
  const valued = comparisons.filter(({ estimate }) => estimate !== null);
  if (valued.length === 0) return undefined;
  if (valued.every(({ exact }) => exact !== undefined)) return "from exact values";
  const bracketed = valued.filter(({ note }) => note === BRACKET_NOTE);
  if (valued.every((one) => one.exact !== undefined || bracketed.includes(one)))
    return "from lower and upper bounds on the capacity";
  const all = comparisons.length === 2 ? "both comparisons" : `all ${formatCount(comparisons.length, "comparison")}`;
  return `at ${formatNumber(100 * confidence)}% confidence${comparisons.length > 1 ? ` for ${all} jointly` : ""}${bracketed.length > 0 ? ", except for simulated capacities" : ""}`;
}

export function describeCrossings({ crossings = [] }: Results, rows: readonly ComparisonRow[]): string[] {
  return crossings.map(({ comparisons, along, between, near }) => {
    const [before, after] = comparisons.map((place) => rows[place]);
    const measures = [...new Set([before, after].map(({ comparison }) => comparison.measure))].join(" to ");
    const point = describePoint(before.point, along);
    const [from, to] = between.map(formatSetting);
    return (
      `${measures}${point && ` at ${point}`}: the curves cross near ${along} = ${formatNumber(near, 3)}. Against ${before.reference}, ` +
      `${before.variant} is ${before.comparison.finding} at ${from} and ${after.comparison.finding} at ${to}.`
    );
  });
}

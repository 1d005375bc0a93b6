import { normalize } from "node:path";
import { studentFactor } from "../runs/statistics/jackknife.js";
import { REPLICATIONS } from "../runs/statistics/result.js";
import { canonical, scenarioTitle } from "../scenario/describe.js";
import { formatNumber } from "../scenario/errors.js";
import { checkScenario } from "../scenario/loading/check-scenario.js";
import type { MeasureResult, Results, ScenarioResult, Verdict } from "../scenario/results.js";
import { joinNotes, withoutUndefined } from "./fields.js";
import { compareStability } from "./stability.js";
import { around, miss, runVerdict, worstOf } from "./verdict.js";

/** Exact values may differ by this much more than their errors, as they can between machines. */
const PORTABLE_ROUNDING = 1e-10;

/** One side of a measure: a value with a firm margin and a standard error, either of which may be 0. */
interface UncertainValue {
  value: number;
  margin: number;
  standardError: number;
  /** It only bounds an event that was never seen. */
  isBound?: boolean;
}

function sidesOf({ exact, exactError = 0, estimate, low = 0, high = 0, standardError, unsettled }: MeasureResult): {
  exact?: UncertainValue;
  estimate?: UncertainValue;
} {
  const simulated = standardError
    ? { value: estimate ?? 0, margin: 0, standardError }
    : { value: (low + high) / 2, margin: (high - low) / 2, standardError: 0, isBound: estimate === 0 && high > 0 };
  return {
    exact:
      typeof exact === "number"
        ? { value: exact, margin: exactError + PORTABLE_ROUNDING * Math.abs(exact), standardError: 0 }
        : undefined,
    estimate: typeof estimate === "number" && !unsettled ? simulated : undefined,
  };
}

/** A bound refutes a value above it, and confirms none below it but 0. */
function tellsAnything(one: UncertainValue, other: UncertainValue): boolean {
  if (!one.isBound === !other.isBound) return true;
  const [bound, { value, margin }] = one.isBound ? [one, other] : [other, one];
  return value - margin <= 0 || value > bound.value + bound.margin;
}

/** A two-sample test. With one sample's degrees of freedom it errs on the safe side, whatever the two variances. */
function difference(kind: string, now: UncertainValue, then: UncertainValue, factor: number): string | undefined {
  const standardError = Math.hypot(now.standardError, then.standardError);
  if (!miss(around(now.value, now.margin + factor * standardError), around(then.value, then.margin))) return undefined;
  const gap = Math.abs(now.value - then.value);
  const inErrors = standardError > 0 ? ` (${formatNumber(gap / standardError, 3)} standard errors)` : "";
  return `the ${kind} is ${formatNumber(gap, 2)} ${now.value > then.value ? "above" : "below"} the baseline${inErrors}`;
}

/** The baseline's own verdict on a measure: the first rule that fits decides. */
function verdictOnChange(
  differs: boolean,
  wasCompared: boolean,
  isNarrow: boolean,
  lost?: "exact" | "estimate",
): Verdict {
  if (differs) return "disagree";
  if (!wasCompared) return lost ? "inconclusive" : "unchecked";
  return isNarrow && lost !== "exact" ? "agree" : "inconclusive";
}

function compareMeasure(
  measure: MeasureResult,
  earlier: MeasureResult,
  precision: number,
  factor: number,
): MeasureResult {
  const [now, then] = [sidesOf(measure), sidesOf(earlier)];
  const pairs = [
    { kind: "exact value", one: now.exact, other: then.exact ?? then.estimate },
    { kind: "estimate", one: now.estimate, other: then.estimate ?? then.exact },
  ].flatMap(({ kind, one, other }) => (one && other && tellsAnything(one, other) ? [{ kind, one, other }] : []));
  const baseline = withoutUndefined({ exact: earlier.exact, estimate: earlier.estimate });
  const lost = (["exact", "estimate"] as const).find((side) => then[side] && measure[side] !== undefined && !now[side]);
  const differences = pairs.flatMap(({ kind, one, other }) => difference(kind, one, other, factor) ?? []);
  const isNarrow =
    now.exact ||
    ((measure.high ?? 0) - (measure.low ?? 0)) / 2 <= precision * Math.max(Math.abs(measure.estimate ?? 0), precision);
  const own = verdictOnChange(differences.length > 0, pairs.length > 0, Boolean(isNarrow), lost);
  const sides = (["exact", "estimate"] as const).flatMap((side) =>
    now[side] ? [side === "exact" ? side : ("simulation" as const)] : [],
  );
  return withoutUndefined({
    ...measure,
    baseline,
    verdict: measure.verdict === "erratum" && own === "agree" ? "erratum" : worstOf([own, measure.verdict ?? own]),
    compared:
      pairs.length > 0 ? [...new Set([...(measure.compared ?? []), ...sides, "baseline" as const])] : measure.compared,
    note: joinNotes(
      ...differences,
      lost && `the baseline has an ${lost === "exact" ? "exact value" : lost}, and this run has none`,
      measure.note,
    ),
  });
}

/** Scenarios match whatever their names, their order, and the defaults that they spell out. */
function identity({ scenario }: ScenarioResult): string {
  try {
    return canonical(checkScenario(scenario));
  } catch {
    // It names files, which lay beside a scenario file that is not at hand.
    return canonical({ ...scenario, model: normalize(scenario.model) });
  }
}

/** Compares results with earlier ones. The run's tests share one probability of a false alarm. */
export function compareWithBaseline(document: Results, baseline: Results, confidence: number): Results {
  const remaining = new Map<string, ScenarioResult[]>();
  for (const result of baseline.results) {
    const key = identity(result);
    remaining.set(key, [...(remaining.get(key) ?? []), result]);
  }
  const tests = document.results.reduce((sum, { measures }) => sum + Object.keys(measures).length, 0);
  const factor = studentFactor(1 - (1 - confidence) / Math.max(1, tests), REPLICATIONS);
  const [added, dropped]: string[][] = [[], []];

  const results = document.results.map((result): ScenarioResult => {
    const title = scenarioTitle(result);
    const alike = remaining.get(identity(result)) ?? [];
    const [earlier] = alike.splice(
      Math.max(
        0,
        alike.findIndex(({ name }) => name === result.name),
      ),
      1,
    );
    if (!earlier) added.push(title);
    if (!earlier || result.error) return result;
    dropped.push(
      ...Object.keys(earlier.measures).flatMap((key) =>
        Object.hasOwn(result.measures, key) ? [] : `${key} of ${title}`,
      ),
    );
    const measures = Object.entries(result.measures).map(([key, measure]) => {
      if (Object.hasOwn(earlier.measures, key))
        return [key, compareMeasure(measure, earlier.measures[key], result.precision ?? 0, factor)];
      added.push(`${key} of ${title}`);
      return [key, measure];
    });
    const stability = compareStability(result, earlier.stable);
    return { ...result, measures: Object.fromEntries(measures), ...(stability && { stability }) };
  });
  dropped.push(...[...remaining.values()].flat().map(scenarioTitle));

  const unmatched = [
    ...dropped.map((name) => ({ name, missingFrom: "run" as const })),
    ...added.map((name) => ({ name, missingFrom: "baseline" as const })),
  ];
  const missing = unmatched.map(
    ({ name, missingFrom }) => `missing from ${missingFrom === "run" ? "this run" : "the baseline"}: ${name}`,
  );
  const verdict = runVerdict(results, dropped.length > 0);
  return { ...document, verdict, ...(missing.length > 0 && { missing, unmatched }), results };
}

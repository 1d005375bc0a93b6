// Why a claim is wrong: the pattern of its misses over the scenarios and arguments at which it was checked.
import { formatSetting, leavesOf } from "../scenario/describe.js";
import { formatNumber } from "../scenario/errors.js";
import { groupsOf } from "../scenario/groups.js";
import { splitMeasure } from "../scenario/loading/parse-measure.js";
import { formatList } from "../scenario/names.js";
import { type Claim, FORMULA_ROUNDING } from "../scenario/point.js";
import type { Diagnosis, MeasureResult, Results, ScenarioResult } from "../scenario/results.js";
import { joinNotes } from "./fields.js";
import { allowedBy, around, isRange, miss, type Range } from "./verdict.js";

/** One check of a claim. */
interface Check {
  place: number;
  key: string;
  /** Its name with x and n left open, and what it shares with the other checks of its claim. */
  measure: string;
  family: unknown;
  found: MeasureResult;
  truth: Range;
  claimed: Range;
  misses: boolean;
  /** The scenario's keys, and the measure's x and n. */
  keys: Record<string, unknown>;
  variables: Record<string, number | undefined>;
}

type Pattern = Pick<Diagnosis, "kind" | "note">;
type Finding = Pattern & { checks: readonly Check[] };

const MOST_SERIES = 8;
const MOST_STRETCHES = 4;

/** The range that holds the true value: that of the exact value or, without one, an interval that can be believed. */
function truthOf({ exact, exactError = 0, estimate, low, high, unsettled }: MeasureResult): Range | undefined {
  if (typeof exact === "number") return around(exact, exactError);
  return typeof estimate === "number" && !unsettled && low !== undefined && high !== undefined
    ? { low, high }
    : undefined;
}

/** The changes of argument with which a formula would fit what was found. */
export function fittingShifts({ shifted = {}, tolerance, form }: Claim, found: MeasureResult): string[] | undefined {
  const truth = truthOf(found);
  const fitting = Object.entries(shifted).flatMap(([shift, value]) => {
    const margin = (form?.tolerance ?? 0) + (form?.within ?? 0) * Math.abs(truth?.high ?? 0);
    return truth && !miss(truth, around(value, Math.max(tolerance, margin, FORMULA_ROUNDING * Math.abs(value))))
      ? shift
      : [];
  });
  return fitting.length > 0 ? fitting : undefined;
}

const groupsBy = <Item>(items: readonly Item[], read: (item: Item) => unknown): Item[][] =>
  groupsOf(items, (item) => JSON.stringify(read(item)));

const isExact = ({ found }: Check): boolean => typeof found.exact === "number";

/** The values that all the ranges hold, if there are any. */
function common(ranges: readonly Range[]): Range | undefined {
  const all = ranges.reduce((a, b) => ({ low: Math.max(a.low, b.low), high: Math.min(a.high, b.high) }));
  return all.low <= all.high ? all : undefined;
}

/** The size of a range's values: the shortest number in it or, where it is wide, its two ends. */
function inWords({ low, high }: Range): string {
  const [least, most] = [Math.abs(low), Math.abs(high)].sort((a, b) => a - b);
  if (most - least > 1e-3 * most) return `${formatNumber(least, 4)} to ${formatNumber(most, 4)}`;
  const rounded = [1, 2, 3, 4, 5, 6].map((digits) => Number(((least + most) / 2).toPrecision(digits)));
  return formatNumber(rounded.find((value) => least <= value && value <= most) ?? rounded[5]);
}

/** What must be added to every claim, and what every claim must be multiplied by, if just one of the two fits. */
function correctionOf(checks: readonly Check[]): { constant?: Range; factor?: Range } {
  const isTelling =
    checks.length >= (checks.every(isExact) ? 2 : 3) &&
    2 * checks.filter(({ misses }) => misses).length >= checks.length;
  if (!isTelling) return {};
  const constant = common(
    checks.map(({ truth, claimed }) => ({ low: truth.low - claimed.high, high: truth.high - claimed.low })),
  );
  const factor = common(
    checks.map(({ truth, claimed, misses }) => {
      if (claimed.low <= 0 && claimed.high >= 0)
        return misses ? { low: 1, high: 0 } : { low: -Infinity, high: Infinity };
      const ratios = [truth.low, truth.high].flatMap((end) => [end / claimed.low, end / claimed.high]);
      return { low: Math.min(...ratios), high: Math.max(...ratios) };
    }),
  );
  // A factor of 0 fits any claim on a value that is 0.
  const isFactor = factor && (factor.low > 0 || factor.high < 0);
  return constant && factor ? {} : { constant, factor: isFactor ? factor : undefined };
}

const signed = (range: Range): string => `${range.high < 0 ? "minus " : ""}${inWords(range)}`;
const varying = (checks: readonly Check[], part: "keys" | "variables"): string[] =>
  Object.keys(checks[0][part]).filter((name) => groupsBy(checks, (check) => check[part][name] ?? null).length > 1);
const settingsOf = ({ keys }: Check, names: readonly string[]): string =>
  names.map((name) => `${name} = ${formatSetting(keys[name])}`).join(", ");

function explainMiss(checks: readonly Check[], subject: string): Pattern | undefined {
  const extent = `${checks.length > 1 ? `at all ${checks.length} points` : "here"}${checks.every(isExact) ? "" : ", as far as the simulation can tell"}`;
  const missing = checks.filter(({ misses }) => misses);
  const shift = missing[0].found.fittingShifts?.find((shift) =>
    checks.every(({ found }) => found.fittingShifts?.includes(shift)),
  );
  if (shift && (missing.length > 1 || isExact(missing[0]))) {
    const note = `${subject} has its argument shifted by one: with ${shift} in place of ${shift[0]} it fits ${extent}`;
    return { kind: "shift", note };
  }
  const { constant, factor } = correctionOf(checks);
  if (constant) {
    const note = `${subject} is too ${constant.low > 0 ? "low" : "high"} by a constant, ${inWords(constant)}, ${extent}`;
    return { kind: "constant", note };
  }
  if (factor)
    return {
      kind: "factor",
      note: `${subject} is off by a factor: multiplied by ${signed(factor)}, it fits ${extent}`,
    };

  // A distribution of the right shape may lack a factor that depends on the scenario, such as 1 − ρ.
  const scenarios = groupsBy(checks, ({ place }) => place);
  const factors = scenarios.flatMap((own) => correctionOf(own).factor ?? []);
  if (factors.length < scenarios.length) return undefined;
  const names = varying(checks, "keys");
  const examples = [0, scenarios.length - 1].map(
    (i) => `by ${signed(factors[i])} at ${settingsOf(scenarios[i][0], names)}`,
  );
  const note = `${subject} is off by a factor that depends on the scenario but not on ${formatList(varying(scenarios[0], "variables"))}: it fits when multiplied ${examples.join(", and ")}`;
  return { kind: "factor", note };
}

/** Where along one number a bound or an approximation fails. At each value it is held to all its checks there. */
function stretchesOf(checks: readonly Check[], axis: string): string {
  const position = ({ keys, variables }: Check): number => (variables[axis] ?? keys[axis]) as number;
  const steps = groupsBy(checks, position)
    .map((own) => ({
      at: formatNumber(position(own[0])),
      fails: own.some(({ misses }) => misses),
      holds: own.every(({ found }) => found.verdict === "agree"),
    }))
    .sort((a, b) => Number(a.at) - Number(b.at));
  if (steps.every(({ fails }) => fails)) return `at every value of ${axis}`;
  const stretches = steps.flatMap(({ at, fails }, i) => {
    if (!fails || steps[i - 1]?.fails) return [];
    const end = steps.findIndex((step, j) => j > i && !step.fails);
    if (end < 0) return `from ${axis} = ${at} on`;
    if (end === i + 1) return `at ${axis} = ${at}`;
    return i === 0 ? `up to ${axis} = ${steps[end - 1].at}` : `from ${axis} = ${at} to ${steps[end - 1].at}`;
  });
  const shown = stretches.length > MOST_STRETCHES ? [...stretches.slice(0, MOST_STRETCHES), "beyond that"] : stretches;
  const last = steps
    .slice(
      0,
      steps.findIndex(({ fails }) => fails),
    )
    .findLast(({ holds }) => holds);
  return `${formatList(shown, "and")}${last ? `; before that, it last holds at ${last.at}` : ""}`;
}

function explainRange(checks: readonly Check[], measure: string): Finding[] {
  const keys = varying(checks, "keys");
  const numeric = keys.filter((key) => checks.every((check) => typeof check.keys[key] === "number"));
  const axis = numeric.find((key) => key.startsWith("arrivals.")) ?? numeric[0] ?? varying(checks, "variables")[0];
  if (axis === undefined) return [];
  const others = keys.filter((key) => key !== axis);
  const { within } = checks[0].found.claimForm ?? {};
  const subject =
    within === undefined
      ? `the bound on ${measure} fails`
      : `the approximation of ${measure} is outside its tolerance of ${formatNumber(100 * within)}%`;
  return groupsBy(checks, (check) => others.map((key) => check.keys[key]))
    .filter((series) => series.length > 1 && series.some(({ misses }) => misses))
    .slice(0, MOST_SERIES)
    .map((series) => {
      const condition = others.length > 0 ? `with ${settingsOf(series[0], others)}, ` : "";
      return { kind: "range", checks: series, note: `${condition}${subject} ${stretchesOf(series, axis)}` };
    });
}

function checksIn({ scenario, sweep, measures, source }: ScenarioResult, place: number): Check[] {
  const keys = { ...Object.fromEntries(leavesOf(scenario)), ...sweep?.values };
  return Object.entries(measures).flatMap(([key, found]) => {
    const { claim: value, claimTolerance: tolerance, claimLow: low, claimHigh: high, claimForm: form } = found;
    const [truth, parts] = [truthOf(found), splitMeasure(key)];
    if (!truth || !parts || tolerance === undefined || found.erratum !== undefined) return [];
    const { name, indices, statistic, argument } = parts;
    const measure = `${name}${indices ? "@n" : ""}${statistic ? `.${statistic}` : ""}${argument ? "(x)" : ""}`;
    const claimed = allowedBy({ value, tolerance, low, high });
    const variables = { x: Number(argument) || (argument ? 0 : undefined), n: Number(indices) || undefined };
    const texts = [form?.formula, form?.atLeast, form?.atMost].map((one) =>
      typeof one === "string" ? one : typeof one,
    );
    const family = [source, measure, texts, form?.within];
    return { place, key, found, truth, claimed, misses: miss(truth, claimed), keys, variables, measure, family };
  });
}

const claimedValue = ({ found: { claim }, claimed }: Check): Range =>
  typeof claim === "number" ? around(claim, FORMULA_ROUNDING * Math.abs(claim)) : claimed;

/** What is wrong with one claim, given all its checks, some of which miss. */
function findingsOn(checks: readonly Check[], measure: string): Finding[] {
  const { claimLow: low, claimHigh: high, claimForm: form } = checks[0].found;
  const subject = form?.formula === undefined ? `the claim on ${measure}` : `the formula for ${measure}`;
  const hasRange = isRange({ low, high });
  // A wide range leaves room for some constant or factor by chance, so one is sought only if nothing holds.
  const seeksPattern = !hasRange || (form?.within !== undefined && checks.every(({ misses }) => misses));
  // An approximation may be off by exactly a constant or a factor, which its tolerance would blur.
  const sharp = checks.map((check) => ({ ...check, claimed: hasRange ? claimedValue(check) : check.claimed }));
  const pattern = seeksPattern ? (explainMiss(sharp, subject) ?? explainMiss(checks, subject)) : undefined;
  return pattern ? [{ ...pattern, checks }] : hasRange ? explainRange(checks, measure) : [];
}

/**
 * The results of a whole run, with the patterns in the claims that disagree. Scenarios that make the same claim are taken
 * together. Each diagnosis also joins the note of the first measure that it explains.
 */
export function withDiagnoses(document: Results): Results {
  if (document.verdict !== "disagree") return document;
  const results = document.results.map((result) => ({ ...result, measures: { ...result.measures } }));
  const diagnoses = groupsBy(results.flatMap(checksIn), ({ family }) => family)
    .filter((all) => all.some(({ misses }) => misses))
    .flatMap((all) => {
      const measure = all.every(({ key }) => key === all[0].key) ? all[0].key : all[0].measure;
      return findingsOn(all, measure).map(({ kind, note, checks }): Diagnosis => {
        const { place, key, found } = checks.find(({ misses }) => misses) as Check;
        results[place].measures[key] = { ...found, note: joinNotes(found.note, note) };
        return { kind, measure, results: [...new Set(checks.map((check) => check.place))], note };
      });
    });
  return diagnoses.length > 0 ? { ...document, diagnoses, results } : document;
}

import type { ExactResult } from "../analytic/solve.js";
import type { Estimate, Interval } from "../runs/statistics/estimate.js";
import { formatNumber } from "../scenario/errors.js";
import { type Claim, FORMULA_ROUNDING } from "../scenario/point.js";
import type { Results, ScenarioResult, Side, Verdict } from "../scenario/results.js";
import { judgeStabilityClash } from "./stability.js";

/** What one side says of a measure: a range that holds it, or that there is no steady state. */
export type Range = { low: number; high: number };
type Statement = Range | "unstable";

/** Everything that a verdict may rest on. */
export interface Sides {
  exact?: ExactResult;
  estimate?: Estimate;
  claim?: Claim;
  /** For a steady-state measure: whether the solver, and the simulator, have found the scenario unstable. */
  unstable: { exact: boolean; simulation: boolean };
  /** The user fixed the amount of work, or broke it off, so a wide interval does not mean that the precision is out of reach. */
  cutShort: boolean;
  /** A first run disagreed, or there are two regimes. An estimate that decides nothing then leaves a real doubt. */
  isDisputed?: boolean;
  /** The run was interrupted before the simulation began. */
  neverSimulated?: boolean;
  precision: number;
}

export interface Judgement {
  verdict: Verdict;
  compared: Side[];
  note?: string;
}

/** Rounding that no side has allowed for. */
const SLACK = 1e-12;
/** Below this a double loses its digits, and one side may have underflowed to 0 before another. */
const UNDERFLOW = 1e-300;

export const around = (value: number, margin: number): Range => {
  const halfWidth = margin + SLACK * Math.abs(value) + UNDERFLOW;
  return { low: value - halfWidth, high: value + halfWidth };
};

export const miss = (one: Statement, other: Statement): boolean =>
  one === "unstable" || other === "unstable" ? one !== other : one.high < other.low || other.high < one.low;

const holds = (outer: Range, inner: Range): boolean => outer.low <= inner.low && inner.high <= outer.high;

/** A bound or an approximation says that the value lies in a range, and any other claim what the value is. */
export const isRange = ({ low, high }: Pick<Claim, "low" | "high">): boolean => (low ?? high) !== undefined;

/** The values that a claim allows. */
export function allowedBy(claim: Pick<Claim, "value" | "tolerance" | "low" | "high">): Range {
  const { value = 0, tolerance, low = -Infinity, high = Infinity } = claim;
  if (!isRange(claim)) return around(value, tolerance);
  const margin = (end: number): number => tolerance + FORMULA_ROUNDING * Math.abs(end);
  return { low: low - margin(low), high: high + margin(high) };
}

/** How far an estimate lies from a value, in standard errors, where it has one. */
export const deviationFrom = (value: number, { value: estimate, standardError }: Interval): number | undefined =>
  standardError ? (estimate - value) / standardError : undefined;

function gapInWords(name: string, value: number, interval: Interval): string {
  const deviation = deviationFrom(value, interval);
  if (value === interval.value) return `${name} equals the estimate`;
  const gap = `${formatNumber(Math.abs(interval.value - value), 2)} ${value > interval.value ? "above" : "below"} the estimate`;
  return `${name} is ${gap}${deviation === undefined ? "" : ` (${formatNumber(Math.abs(deviation), 3)} standard errors)`}`;
}

function claimMissInWords(claim: Claim, exact: number | undefined, interval: Interval | undefined): string {
  const found = exact ?? interval?.value;
  if (found === undefined) return "the claim is for a steady state that does not exist";
  const { low = -Infinity, high = Infinity, form } = claim;
  const isBound = isRange(claim) && form?.within === undefined;
  const value = isBound ? (found < low ? low : high) : (claim.value as number);
  const [name, side] = [isBound ? "the bound" : "the claim", value > found ? "above" : "below"];
  if (form?.within !== undefined && found !== 0) {
    const error = formatNumber(100 * Math.abs(value / found - 1), 3);
    return `the approximation is ${error}% ${side} the ${exact === undefined ? "estimate" : "exact value"}`;
  }
  const gaps = [
    exact !== undefined && `${name} is ${formatNumber(Math.abs(value - exact), 2)} ${side} the exact value`,
    interval && gapInWords(exact === undefined ? name : "it", value, interval),
  ];
  return gaps.filter(Boolean).join("; ");
}

/** An exact value that meets a bound and is known to this fraction of itself attains it. */
const TIGHT = 1e-6;

/** Whether an exact value that does not miss a range of values shows that the true one lies in it. */
function confirmsRange(claim: Claim, value: number, error: number): boolean {
  if (value !== 0) return error <= TIGHT * Math.abs(value) || holds(allowedBy(claim), around(value, error));
  // A 0 may stand for any value up to its error, so it attains only a bound of 0.
  const { low = -Infinity, high = Infinity } = claim;
  return low <= 0 && (high === 0 || high >= error);
}

/** The verdict on one measure: the first rule that fits decides. */
export function judge({
  exact: solved,
  estimate,
  claim,
  unstable,
  cutShort,
  isDisputed,
  neverSimulated,
  precision,
}: Sides): Judgement {
  const value = solved?.exact ?? undefined;
  const exact: Statement | undefined = unstable.exact
    ? "unstable"
    : value === undefined
      ? undefined
      : around(value, solved?.exactError ?? 0);
  const interval = estimate?.value === null ? undefined : estimate;
  const evidence: Statement | undefined = unstable.simulation ? "unstable" : interval?.reliable ? interval : undefined;
  const claimed = claim && allowedBy(claim);
  const present = { exact, simulation: evidence, claim: claimed };
  const compared = (["exact", "simulation", "claim"] as const).filter((side) => present[side]);
  const verdict = (verdict: Verdict, note?: string): Judgement => ({ verdict, compared, note });

  if (exact && evidence && miss(exact, evidence)) {
    if (value !== undefined && evidence === interval)
      return verdict("disagree", gapInWords("the exact value", value, interval));
    const { verdict: onStability, note } = judgeStabilityClash(exact !== "unstable");
    return verdict(onStability, note);
  }
  // A value with a large error meets almost anything, which shows nothing.
  const finest = Math.max(
    precision * Math.abs(value ?? 0),
    claim?.tolerance ?? 0,
    interval ? (interval.high - interval.low) / 2 : 0,
  );
  const error = solved?.exactError ?? 0;
  const hidesClaim = value === 0 && claim !== undefined && claim.value !== 0 && error > claim.tolerance;
  const isCoarse = error > Math.max(finest, SLACK) || solved?.undecided || hidesClaim;
  const meeting = (): Judgement =>
    isCoarse ? verdict("inconclusive", "the exact value's error is larger than the precision") : verdict("agree");
  if (claim && claimed) {
    if ([exact, evidence].some((side) => side && miss(claimed, side))) {
      return verdict(
        claim.erratum === undefined ? "disagree" : "erratum",
        claimMissInWords(claim, value, interval?.reliable ? interval : undefined),
      );
    }
    if (isRange(claim)) {
      // Meeting the range is not enough: a side that reaches across its end would meet it whether or not the claim holds.
      const isShown =
        (value !== undefined && confirmsRange(claim, value, error)) || (interval?.reliable && holds(claimed, interval));
      if (isShown && claim.erratum !== undefined) return verdict("disagree", "it is marked as an erratum, but holds");
      if (isShown) return verdict("agree");
      if (exact)
        return verdict("inconclusive", "the exact value is within its numerical error of a limit of the claimed range");
      if (interval?.precise && !(interval.unseen && claimed.low > 0))
        return verdict(
          "inconclusive",
          "the confidence interval contains a limit of the claimed range; a smaller --precision may decide it",
        );
    }
    if (exact && claim.erratum === undefined) return meeting();
    if (exact && exact !== "unstable") {
      if (holds(claimed, exact)) return verdict("disagree", "it is marked as an erratum, but matches the exact value");
      return verdict("inconclusive", "the exact value is not accurate enough to confirm the erratum");
    }
  }

  const other = exact ?? claimed;
  if (!other) return verdict(neverSimulated ? "inconclusive" : "unchecked");
  if (unstable.simulation) return verdict("agree");
  const isBelowBound = (bound: Range, range: Range): boolean => (exact ? range.low > 0 : !holds(range, bound));
  if (
    interval?.unseen &&
    interval.precise &&
    other !== "unstable" &&
    !miss(interval, other) &&
    isBelowBound(interval, other)
  ) {
    const note =
      "the simulation gives only an upper bound, which cannot confirm a value; ask for a less rare event, or lower the bound with a smaller --precision or more --slots";
    return {
      verdict: isDisputed ? "inconclusive" : "unchecked",
      compared: compared.filter((side) => side !== "simulation"),
      note,
    };
  }
  // Splitting reaches values so small that rounding can hide them from the solver.
  if (interval?.estimator === "splitting" && interval.reliable && exact && error > finest)
    return { verdict: "unchecked", compared: [], note: "the exact value's error is larger than the precision" };
  if (interval?.precise && !miss(interval, other))
    return { ...meeting(), compared: [...new Set<Side>([...compared, "simulation"])] };
  // An event that is too rare to be measured to the precision fails no run.
  const isTooWide = interval?.reliable && !interval.sparse && interval.estimator !== "splitting";
  if (isTooWide || isDisputed || (cutShort && estimate?.effort !== 0)) return verdict("inconclusive");
  return { verdict: "unchecked", compared: compared.filter((side) => side !== "simulation") };
}

/** From the worst. The last three fail nothing, and a run that has any agreement among them agrees. */
export const SEVERITY: readonly Verdict[] = ["disagree", "inconclusive", "agree", "erratum", "unchecked"];

export const worstOf = (verdicts: readonly Verdict[]): Verdict | undefined =>
  SEVERITY.find((verdict) => verdicts.includes(verdict));

/** Every verdict in some results, those on stability included. A scenario that failed is undecided. */
export function verdictsIn({ results }: Pick<Results, "results">): Verdict[] {
  return results.flatMap(({ measures, stability, error }) =>
    [...Object.values(measures), stability]
      .flatMap((judged) => judged?.verdict ?? [])
      .concat(error ? ["inconclusive"] : []),
  );
}

/** The verdict of a whole run. One that lacks a check of its baseline's no longer guards it, and so cannot pass. */
export const runVerdict = (results: ScenarioResult[], lostChecks = false): Verdict =>
  worstOf([...verdictsIn({ results }), ...(lostChecks ? ["inconclusive" as const] : [])]) ?? "unchecked";

import type { ExactResult } from "../analytic/solve.js";
import type { Estimate, Interval } from "../runs/statistics/estimate.js";
import { formatNumber } from "../scenario/errors.js";
import type { Claim } from "../scenario/point.js";
import type { Results, ScenarioResult, Side, Verdict } from "../scenario/results.js";
import { judgeStabilityClash } from "./stability.js";

/** What one side says of a measure: a range that holds it, or that there is no steady state. */
type Range = { low: number; high: number };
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

export const around = (value: number, margin: number): Range => {
  const halfWidth = margin + SLACK * Math.abs(value);
  return { low: value - halfWidth, high: value + halfWidth };
};

export const miss = (one: Statement, other: Statement): boolean =>
  one === "unstable" || other === "unstable" ? one !== other : one.high < other.low || other.high < one.low;

/** How far an estimate lies from a value, in standard errors, where it has one. */
export const deviationFrom = (value: number, { value: estimate, standardError }: Interval): number | undefined =>
  standardError ? (estimate - value) / standardError : undefined;

function gapInWords(name: string, value: number, interval: Interval): string {
  const deviation = deviationFrom(value, interval);
  const gap = `${formatNumber(Math.abs(interval.value - value), 2)} ${value > interval.value ? "above" : "below"} the estimate`;
  return `${name} is ${gap}${deviation === undefined ? "" : ` (${formatNumber(Math.abs(deviation), 3)} standard errors)`}`;
}

function claimMissInWords(claim: Claim, exact: number | undefined, interval: Interval | undefined): string {
  const gaps = [
    exact !== undefined &&
      `the claim is ${formatNumber(Math.abs(claim.value - exact), 2)} ${claim.value > exact ? "above" : "below"} the exact value`,
    interval && gapInWords(exact === undefined ? "the claim" : "it", claim.value, interval),
  ].filter(Boolean);
  return gaps.length > 0 ? gaps.join("; ") : "the claim is for a steady state that does not exist";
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
  const claimed = claim && around(claim.value, claim.tolerance);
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
    if (exact && claim.erratum === undefined) return meeting();
    if (exact && exact !== "unstable") {
      if (claimed.low <= exact.low && exact.high <= claimed.high)
        return verdict("disagree", "it is marked as an erratum, but matches the exact value");
      return verdict("inconclusive", "the exact value is too coarse to show the erratum");
    }
  }

  const other = exact ?? claimed;
  if (!other) return verdict(neverSimulated ? "inconclusive" : "unchecked");
  if (unstable.simulation) return verdict("agree");
  if (interval?.unseen && other !== "unstable" && other.low > 0 && !miss(interval, other) && interval.precise) {
    const note =
      "a bound confirms no value below it; ask for a less rare event, or give enough --slots to see this one";
    return {
      verdict: isDisputed ? "inconclusive" : "unchecked",
      compared: compared.filter((side) => side !== "simulation"),
      note,
    };
  }
  if (interval?.precise && !miss(interval, other))
    return { ...meeting(), compared: [...new Set<Side>([...compared, "simulation"])] };
  const isTooWide = interval?.reliable && !interval.sparse;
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

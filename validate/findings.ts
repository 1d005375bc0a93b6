// The rules by which a variant is found lower than its reference, higher, or the same.
import { type Bounded, differenceOf, subtract } from "../runs/statistics/difference.js";
import { isCapacity, isSteady, type Measure } from "../scenario/measure.js";
import type { Comparison, Finding, Reason } from "../scenario/results.js";
import { joinNotes, withoutUndefined } from "./fields.js";
import type { Work } from "./work.js";

/** One scenario's measure, and the work on that scenario so far. */
export interface Side {
  measure: Measure;
  work: Work;
}

export interface Demand {
  precision: number;
  /** Of this difference at this look. The sides' own intervals must miss at most half as often. */
  confidence: number;
  /** The two scenarios are equal in every key. */
  areIdentical: boolean;
  /** No further look will follow. */
  hasFixedLength: boolean;
}

export type Judgement = Omit<Comparison, "reference" | "variant" | "measure">;

interface Obstacle {
  reason: Reason;
  note: string;
}

/** What is known of a side. */
interface Reading {
  interval?: Bounded;
  isExact?: true;
  /** Why no finding can rest on it. With the reason `too-short`, more work may remove that. */
  obstacle?: Obstacle;
  /** It was never anything but 0, in a run as long as the precision asks. */
  isUnseen?: boolean;
}

const WHO = ["the reference", "the variant"];
export const BRACKET_NOTE =
  "a simulated capacity lies between a stable and an unstable load, so this finding has no confidence level";
const ROUNDING = 1e-13;
/** The looks over which half of the probability of a wrong finding is spent. */
const EARLY_LOOKS = 8;

/**
 * The part of its probability of being wrong that a comparison spends at a look, counted from 0. The parts sum to 1, so by
 * Bonferroni's bound the intervals of all looks hold at once, whichever look the run stops at.
 */
export const shareOfLook = (look: number): number => EARLY_LOOKS / ((look + EARLY_LOOKS) * (look + EARLY_LOOKS + 1));

const isStable = ({ work: { solution, simulated } }: Side): boolean | undefined =>
  solution?.stable ?? simulated?.stable;
const isUnstable = (side: Side): boolean => isSteady(side.measure) && isStable(side) === false;
const isInfinite = ({ measure, work }: Side): boolean => work.solution?.infinite?.includes(measure.key) === true;

/** The solver has given a value, or found that there is none. */
export const isSettledBySolver = ({ measure, work: { solution } }: Side): boolean => {
  if (!solution) return false;
  const { exact, undecided } = solution.measures[measure.key];
  const solved = { measure, work: { solution } };
  return isUnstable(solved) || isInfinite(solved) || (typeof exact === "number" && !undecided);
};

function readingOf(side: Side, who: string): Reading {
  const { measure, work } = side;
  const { solution, simulated, error } = work;
  const blocked = (reason: Reason, words: string): Reading => ({ obstacle: { reason, note: `${who} ${words}` } });
  if (isUnstable(side)) return blocked("unstable", "is unstable, so it has no steady state");
  if (isInfinite(side)) return blocked("unavailable", "has an infinite value");
  if (solution && isSettledBySolver(side)) {
    const { exact, exactError = 0 } = solution.measures[measure.key];
    const value = exact as number;
    const margin = exactError + ROUNDING * Math.abs(value);
    return { interval: { value, low: value - margin, high: value + margin }, isExact: true };
  }
  if (error) return blocked("unavailable", "failed");
  if (simulated?.otherRegime?.[measure.key])
    return blocked("two-regimes", "has two regimes: it does not recover from a period of overload");
  const estimate = simulated?.estimates[measure.key];
  if (!estimate) return blocked("too-short", "has not been simulated");
  if (estimate.value === null)
    return blocked(estimate.effort > 0 ? "too-short" : "unavailable", `has no estimate: ${estimate.note}`);
  const isUnseen = estimate.unseen && estimate.precise;
  if (estimate.reliable) return { interval: estimate, isUnseen };
  const why = estimate.doubt ?? estimate.note ?? "its run is too short";
  const reason = estimate.precise ? "unavailable" : "too-short";
  return { interval: estimate, ...blocked(reason, `has no reliable interval: ${why}`) };
}

/** `same` is held to the least that the reference's value may be. */
export function findingOf({ low, high }: Bounded, reference: Bounded, precision: number): Finding {
  if (high < 0) return "lower";
  if (low > 0) return "higher";
  const tolerance = precision * Math.max(0, reference.low, -reference.high);
  return -low <= tolerance && high <= tolerance ? "same" : "undecided";
}

/**
 * Which sides of an open comparison need a longer run. Both do, unless the two intervals would decide it as they stand, and
 * only one has yet to be believed.
 */
export function needsLongerRun(sides: readonly Side[], precision: number): boolean[] {
  const readings = sides.map((side, place) => readingOf(side, WHO[place]));
  const [first, second] = readings.map(({ interval }) => interval);
  const wouldDecide = first && second && findingOf(subtract(first, second), first, precision) !== "undecided";
  const areDoubted = readings.map(({ obstacle }) => obstacle !== undefined);
  return wouldDecide && areDoubted.includes(true) ? areDoubted : [true, true];
}

/** What ends a comparison that more work could have decided. */
function limitOn(sides: readonly Side[], { hasFixedLength }: Demand): Obstacle | undefined {
  if (sides.some((side) => side.work.partial && !isSettledBySolver(side)))
    return { reason: "interrupted", note: "the run was interrupted" };
  if (sides.some(({ measure, work }) => work.simulated?.cutShort?.includes(measure.key)))
    return { reason: "out-of-reach", note: "the simulation reached its limit; set a higher --max-time to run longer" };
  if (hasFixedLength) return { reason: "too-short", note: "the run is too short to decide; raise --slots" };
  const hasGivenUp = ({ measure, work }: Side): boolean => {
    const estimate = work.simulated?.estimates[measure.key];
    return estimate?.value === null && estimate.effort === Infinity;
  };
  return sides.some(hasGivenUp) ? { reason: "out-of-reach", note: "a longer run would not help" } : undefined;
}

/** One look at a comparison. Another should follow if it is undecided and has no `reason`. */
export function judgeDifference(reference: Side, variant: Side, demand: Demand): Judgement {
  const readings = [reference, variant].map((side, place) => readingOf(side, WHO[place]));
  const [first, second] = readings.map(({ interval }) => interval);
  const obstacles = readings.flatMap(({ obstacle }) => obstacle ?? []);
  const isExact = readings.every(({ isExact }) => isExact);
  const difference =
    first &&
    second &&
    (demand.areIdentical ? { value: 0, low: 0, high: 0 } : differenceOf(first, second, demand.confidence));
  const judged = (finding: Finding, { reason, note }: Partial<Obstacle> = {}): Judgement =>
    withoutUndefined({
      exact: isExact ? difference?.value : undefined,
      estimate: difference?.value ?? null,
      ...{ low: difference?.low, high: difference?.high, standardError: difference?.standardError },
      unsettled: (difference && obstacles.length > 0) || undefined,
      ...{ finding, reason, note },
    });

  const lasting = obstacles.filter(({ reason }) => reason !== "too-short");
  if (lasting.length > 0) {
    const stable = isUnstable(reference) === isUnstable(variant) ? -1 : [reference, variant].findIndex(isStable);
    const notes = [...lasting.map(({ note }) => note), ...(stable < 0 ? [] : [`${WHO[stable]} is stable`])];
    return judged("undecided", { ...lasting[0], note: joinNotes(...notes) });
  }
  if (first && difference && obstacles.length === 0) {
    const finding = findingOf(difference, first, demand.precision);
    const caveat = isCapacity(reference.measure) && !isExact ? BRACKET_NOTE : undefined;
    if (finding !== "undecided")
      return judged(finding, { note: demand.areIdentical ? "the two scenarios are identical" : caveat });
    if (isExact && first.value === 0 && difference.value === 0) return judged("same", { note: "both are 0" });
    if (isExact) return judged(finding, { reason: "out-of-reach", note: "the solvers' errors exceed the difference" });
    if (readings.every(({ isExact, isUnseen }) => isExact || isUnseen)) {
      const note = "the simulation observed only 0; a smaller --precision makes the run longer";
      return judged(finding, { reason: "out-of-reach", note });
    }
  }
  const limit = limitOn([reference, variant], demand);
  return judged("undecided", { ...limit, note: joinNotes(limit?.note, ...obstacles.map(({ note }) => note)) });
}

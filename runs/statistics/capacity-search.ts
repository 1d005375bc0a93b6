// Which load to try next, and for how long. Only the verdicts of trials make the bracket: a poor choice here costs time,
// and cannot make it wrong. See docs/methods/capacity.md.
import { sumSimple } from "simple-statistics";
import type { LoadScaler } from "../../sim/simulator.js";
import type { Drift } from "./backlog-drift.js";

/** A load, and the steps that each replication runs at it. */
export interface Attempt {
  load: number;
  length: number;
  /** Neither builds up a backlog. A check looks for growth at the lower end; the other takes no drift for a verdict. */
  kind?: "check" | "settle";
}

/** What a trial has shown. */
export interface Finding extends Attempt {
  stable?: boolean;
  /** Only where it is that of a large backlog. */
  drift?: Pick<Drift, "value" | "standardError">;
  /** The mean over the latest half of the trial. */
  backlog?: number;
  /** The backlog grew by all that arrived. */
  isJammed?: boolean;
  /** The verdict is on a user's protocol, rests on the drift, and has yet to be checked. */
  isProvisional?: boolean;
  /** A user's protocol left it undecided by a backlog that changed its slope. A longer trial would do the same. */
  isBent?: boolean;
  stepCost: number;
  /** The steps that it ran, which may be fewer or more than were planned. */
  steps: number;
}

export interface Bracket {
  low: number;
  high: number;
}

type Loads = Omit<LoadScaler, "at">;

/** A drift decides a trial from this many standard errors. */
export const DECISIVE = 4.5;
/** A trial is placed so many more from the estimated capacity, so that nine in ten are decided. */
const POWER = 1.3;
const FIRST_LENGTH = 2 ** 14;
/** The backlog is built up for one step in so many, at twice the load. */
export const BUILD_UP = 16;
/** The precision counts in packets per slot between these two capacities, and is relative elsewhere. */
const ABSOLUTE = { from: 0.5, to: 10 };
/** The backlog that the last trials hold, and the most work that a replication does just for that, times the precision. */
const LAST_TRIALS = { backlog: 100, work: 2e4 };
/** A check is so many times as long as they must be. */
const CHECK_LENGTHS = 4;
/** The backlog of a check must stay below this part of that at the upper end. */
const SMALL_BACKLOG = 0.5;
/** The error of following a straight line, as a part of the distance. */
const CURVATURE = 0.2;
const NO_CAPACITY = 1e-6;

/**
 * A later trial holds a backlog at least as large, and overrules a verdict with the opposite one. A longer trial also
 * replaces a verdict that lies further in than its own, or than a load at which it finds no drift.
 */
function overrules({ load, length, stable, drift }: Finding, earlier: Finding): boolean {
  if (earlier.stable === undefined || (earlier.stable ? load > earlier.load : load < earlier.load)) return false;
  if (stable !== undefined) return stable !== earlier.stable || (length > earlier.length && load !== earlier.load);
  return length > earlier.length && !!drift && Math.abs(drift.value) < (DECISIVE / 2) * drift.standardError;
}

const upheld = (findings: readonly Finding[]): Finding[] =>
  findings.filter((earlier, i) => !findings.slice(i + 1).some((later) => overrules(later, earlier)));

/** The highest load that is stable and the lowest that is not, in trials of at least some length. */
export function bracketOf(findings: readonly Finding[], leastLength = 0): Bracket {
  const loads = (verdict: boolean): number[] =>
    upheld(findings).flatMap(({ load, length, stable }) => (stable === verdict && length >= leastLength ? load : []));
  return { low: Math.max(0, ...loads(true)), high: Math.min(...loads(false)) };
}

/**
 * Whether a check found no growth. A backlog that rises to about the size that was tried at the upper end fails too, even
 * if it settles there: the one at the upper end may only have been on its way to a higher level.
 */
function staysSmall({ stable, backlog = 0 }: Finding, findings: readonly Finding[]): boolean {
  const { high } = bracketOf(findings);
  const upper = findings.findLast((one) => one.load === high && one.stable === false);
  return stable !== false && !(upper?.isProvisional && backlog > SMALL_BACKLOG * (upper.backlog ?? Infinity));
}

/**
 * The findings with one more. The drift of a large backlog misleads if some of a protocol's queues drain while another
 * grows, or if it serves a still larger backlog better. Either way a smaller backlog grows at the lower end. If the check
 * sees that, or backlogs keep changing their slope, the provisional verdicts are withdrawn, and the search goes on with
 * backlogs that must settle or run away.
 */
export function withFinding(findings: readonly Finding[], latest: Finding): Finding[] {
  const all = [...findings, latest];
  if (latest.kind === "check" && staysSmall(latest, findings))
    return [...findings, { ...latest, stable: true, drift: undefined }].map((one) => ({
      ...one,
      isProvisional: false,
    }));
  const keepsBending = !latest.kind && all.filter(({ isBent }) => isBent).length > 1;
  if (latest.kind !== "check" && !keepsBending) return all;
  return all.map(({ stable, drift, isProvisional, ...one }, i) =>
    i === findings.length ? { ...one, kind: "settle" } : { ...one, stable: isProvisional ? undefined : stable },
  );
}

/** The width to reach. At a precision of 0.01 it is at most 0.01, and at most 2% of the lower end. */
const widthAt = (load: number, precision: number): number =>
  precision * Math.min((2 * load) / (1 + precision), Math.max(2 * ABSOLUTE.from, load / ABSOLUTE.to));

/** Where the drift is thought to be 0, how well that is known, and a trial's standard error in load times the root of its length. */
interface Root {
  load: number;
  error: number;
  noise: number;
}

function rootOf(findings: readonly Finding[], { packetsPerStep }: Loads): Root | undefined {
  const points = upheld(findings).flatMap(({ load, length, drift }) => (drift ? { load, length, ...drift } : []));
  const slopes = points.flatMap((one) =>
    points.flatMap((other) => {
      const [run, rise] = [other.load - one.load, other.value - one.value];
      return run > 0 && rise > DECISIVE * Math.hypot(one.standardError, other.standardError) ? { run, rise } : [];
    }),
  );
  if (points.length === 0) return undefined;
  // Until two drifts differ, the throughput is taken not to depend on the load.
  const { run, rise } = slopes.sort((a, b) => a.run - b.run)[0] ?? {
    run: points[0].load,
    rise: packetsPerStep(points[0].load),
  };
  const slope = rise / run;
  const recent = points.slice(-4);
  const weights = recent.map(({ value, standardError }) => (slope / Math.hypot(standardError, CURVATURE * value)) ** 2);
  const total = sumSimple(weights);
  const { standardError, length } = recent[recent.length - 1];
  return {
    load: sumSimple(recent.map(({ load, value }, i) => weights[i] * (load - value / slope))) / total,
    error: total ** -0.5,
    noise: (standardError / slope) * Math.sqrt(length),
  };
}

/** A load at about `reach` from `centre` that would bring an end of the bracket nearer, if there is one. */
function loadToTry(ends: Bracket, centre: number, reach: number, width: number): number | undefined {
  const { low, high } = ends;
  const [below, above] = [centre - low, high - centre];
  if (2 * reach > width) {
    if (Math.max(below, above) < 1.5 * reach) return undefined;
    return above > below ? centre + reach : centre - reach;
  }
  // Once one end is in place, the other goes as far from it as the width allows.
  const distance =
    Math.min(below, above) < 1.5 * reach ? Math.max(0.8 * reach, 0.99 * width - Math.min(below, above)) : reach;
  return above > below ? centre + distance : centre - distance;
}

/** The length from which a trial holds a backlog large enough for the precision, or as large as can be afforded. */
const leastLengthAt = (load: number, { stepCost }: Finding, scaler: Loads, precision: number): number =>
  Math.min((BUILD_UP * LAST_TRIALS.backlog) / scaler.packetsPerStep(load), LAST_TRIALS.work / stepCost) / precision;

/** The next trial, or none if the bracket is as narrow as the precision asks. */
export function nextAttempt(findings: readonly Finding[], scaler: Loads, precision: number): Attempt | undefined {
  const last = findings.at(-1);
  if (!last) return { load: Math.min(scaler.highest, scaler.overload), length: FIRST_LENGTH };
  const next = narrowing(findings, last, scaler, precision);
  if (next) return last.kind === "settle" ? { ...next, kind: "settle" } : next;
  const load = bracketOf(findings).low;
  if (load === 0 || !findings.some(({ isProvisional }) => isProvisional)) return undefined;
  const length = 2 ** Math.round(Math.log2(CHECK_LENGTHS * leastLengthAt(load, last, scaler, precision)));
  return { load, length: Math.max(last.length, length), kind: "check" };
}

function narrowing(findings: readonly Finding[], last: Finding, scaler: Loads, precision: number): Attempt | undefined {
  const { overload, highest } = scaler;
  const all = bracketOf(findings);
  const { low, high } = all;
  const isOpen = last.stable === undefined;
  if (low >= highest || high <= NO_CAPACITY * overload) return undefined;
  if (high === Infinity) {
    const load = Math.min(highest, isOpen ? 1.1 * last.load : Math.max(overload, 2 * low));
    return { load, length: isOpen ? 2 * last.length : last.length };
  }
  if (low === 0 && high <= precision && last.isJammed) return undefined;

  const root = rootOf(findings, scaler);
  // Without a line to follow this is bisection. An undecided load may be the capacity itself, and is not tried again.
  const guess = root?.load ?? (isOpen && last.load < high ? (low + 2 * last.load) / 3 : (low + high) / 2);
  // A small backlog that neither settles nor leaves the empty system behind is next to the capacity.
  const isCritical = last.kind === "settle" && isOpen && !last.drift && low > 0;
  const centre = Math.min(high, Math.max(isCritical ? last.load : guess, low, high / 4));
  const width = widthAt(centre, precision);
  const finest = 0.47 * width;
  const leastLength = last.kind === "settle" || scaler.startsFull ? 0 : leastLengthAt(centre, last, scaler, precision);
  const firm = bracketOf(findings, leastLength);
  if (firm.high - firm.low <= width) return undefined;

  const doubt = Math.min(root?.error ?? 0, (high - low) / 8);
  const reachAt = (length: number): number => {
    const error = (root?.noise ?? 0) / Math.sqrt(length);
    const needed = DECISIVE * error + POWER * Math.hypot(error, doubt);
    // A little less power is cheaper than twice the length.
    return needed <= 1.15 * finest ? finest : needed;
  };
  const failures = findings.filter(({ length, stable }) => length === last.length && stable === undefined).length;
  let length = failures > 1 || (isOpen && !(root && last.drift)) ? 2 * last.length : last.length;
  // A backlog settles or runs away long after its drift is known, so such a trial is given the time.
  if (last.kind === "settle") length = last.length * (isOpen ? 2 : 1);
  if (!root && high - low > 2 * width) return { load: centre, length };
  // A drift that is far from straight would let one end creep.
  const before = bracketOf(findings.slice(0, -2));
  if (!isOpen && high - low > Math.max(0.6 * (before.high - before.low), 4 * reachAt(length)))
    return { load: (low + high) / 2, length };
  for (;;) {
    const reach = Math.min(reachAt(length), centre / 2);
    const isAsNarrow = length < leastLength && 2 * reach <= width && high - low < 2 * width;
    const load = isAsNarrow ? undefined : loadToTry(length >= leastLength ? firm : all, centre, reach, width);
    if (load !== undefined) return { load: Math.min(highest, load), length };
    const lengths = [2, 4, 8].map((times) => times * length);
    length = lengths.find((longer) => longer >= leastLength && reachAt(longer) === finest) ?? lengths[1];
  }
}

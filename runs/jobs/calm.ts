// Regimes that do not last: the calm that runs from empty leave at last, and a congestion that clears only by chance.
import { max, mean, median, min } from "simple-statistics";
import { hasSettled, isPlateau } from "../statistics/settling.js";
import { leastLengthOf, samplesOf, type WarmUp } from "./warm-up.js";

export interface Calm {
  /** The highest backlog that a usual replication showed there. */
  level: number;
  /** The latest length at which some replication was still there. */
  until: number;
}

/** At the end of a doubling. Only the lower half need be at rest, since the others may have collapsed already. */
export function followCalm(warmUp: WarmUp, known?: Calm): Calm | undefined {
  const { length, earlier, replications } = warmUp;
  const latest = samplesOf(warmUp);
  if (replications.some(({ overflowed }) => overflowed)) return known;
  if (known) return latest.some((row) => row[row.length - 1] <= known.level) ? { ...known, until: length } : known;
  if (!earlier || length < leastLengthOf(warmUp)) return undefined;
  const level = median(latest.map(max));
  const lower = <Row>(rows: readonly Row[]): Row[] => rows.filter((_, i) => max(latest[i]) <= level);
  // A system that no packet has passed through is not at rest: it has yet to start.
  if (lower(replications).some(({ awaitsFirstDeparture }) => awaitsFirstDeparture)) return undefined;
  return hasSettled({ earlier: lower(earlier), latest: lower(latest) }) ? { level, until: length } : undefined;
}

/** Whether most replications have spent all of a doubling above that level. */
export const staysAbove = (warmUp: WarmUp, { level }: Calm): boolean => median(samplesOf(warmUp).map(min)) > level;

/**
 * The backlog of each replication that has rested for its last two doublings above anything that the other group shows.
 * One that is merely slow to drain falls or wanders, and is not among them.
 */
export function plateausOf(warmUp: WarmUp, other: WarmUp): number[] {
  const ceiling = max(samplesOf(other).flat());
  const rows = (warmUp.earlier ?? []).map((row, i) => [...row, ...samplesOf(warmUp)[i]]);
  return rows.filter((row) => min(row) > ceiling && isPlateau(row)).map(mean);
}

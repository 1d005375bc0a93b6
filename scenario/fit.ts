import type { ModelledArrivals } from "./arrivals.js";
import { formatNumber } from "./errors.js";

/** One statistic of a trace, and the same of the arrivals that were fitted to it. */
export interface SideBySide {
  trace: number;
  fit: number;
}

/** A way in which a fit is poor. */
export interface Shortfall {
  check: "length" | "queues" | "counts" | "dispersion" | "measures";
  note: string;
}

export interface FitDiagnostics {
  /** The search was interrupted, and this is the best that it had found. */
  unfinished?: true;
  /** Packets per slot. */
  rate: SideBySide;
  /** For each phase: its fraction of the slots, its packets per slot, and its mean sojourn in slots if it is ever left. */
  phases: { share: number; rate: number; meanStay?: number }[];
  /** The fraction of the slots with `from` to `to` packets. The last range has no end. */
  counts: (SideBySide & { from: number; to?: number })[];
  /** The variance of the packets in a window of so many slots, over their mean. */
  dispersion: (SideBySide & { slots: number })[];
  /** Of the counts of two slots that are `lag` apart. It is empty if the count never varies. */
  autocorrelation: (SideBySide & { lag: number })[];
  /** The packets per slot that the system to be studied can carry, and where that came from. */
  capacity: number;
  capacityFrom: "option" | "scenario" | "default";
  /** The mean backlog, in slots of work, of queues to which a packet brings `work` on average. */
  queues: (SideBySide & { work: number; load: number })[];
  shortfalls: Shortfall[];
}

/** What `fit` adds to the results. In those of a scenario, `exact` is under the fit and `estimate` is on the trace. */
export interface Fit {
  arrivals: ModelledArrivals;
  phases: number;
  logLikelihoodPerSlot: number;
  diagnostics: FitDiagnostics;
}

/** A fit is poor where a reference queue, or a measure of the scenario, is off by more than this share. */
export const POOR_BEYOND = 0.15;

export const hasFit = <Found extends Partial<Fit>>(found: Found): found is Found & Fit =>
  found.diagnostics !== undefined;

export const hasFinishedFit = <Found extends Partial<Fit>>(found: Found): found is Found & Fit =>
  hasFit(found) && !found.diagnostics.unfinished;

export const relativeError = ({ trace, fit }: SideBySide): number => fit / trace - 1;

/** Such as "23% too low". */
export function errorInWords(values: SideBySide): string {
  const error = relativeError(values);
  if (!Number.isFinite(error)) return "above 0, where the trace's is 0";
  if (error >= 1) return `${formatNumber(1 + error, 2)} times the trace's`;
  return `${Math.round(100 * Math.abs(error))}% too ${error < 0 ? "low" : "high"}`;
}

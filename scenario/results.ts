import type { Command } from "./commands.js";
import type { Scenario } from "./definition.js";
import type { Fit } from "./fit.js";
import type { Optimum } from "./optimum.js";
import type { ClaimForm, EstimatorChoice } from "./point.js";

/** The version of the results document. Every later release reads every earlier version. */
export const RESULTS_FORMAT = 1;

export type Method = "best" | "published";
export type Estimator = "plain" | "controlled" | "splitting";
export type Verdict = "agree" | "erratum" | "unchecked" | "inconclusive" | "disagree";
export type Side = "exact" | "simulation" | "claim" | "baseline";

/** Why a measure lacks a value, or the precision that was asked. The first that applies is given. */
export type Reason =
  /** There is no steady state. */
  | "unstable"
  /** A run from overload does not come back to the values of a run from empty. */
  | "two-regimes"
  | "interrupted"
  /** The solver or the simulation came to a limit on its work. */
  | "out-of-reach"
  /** The run had a fixed length, too short for an estimate that can be trusted. */
  | "too-short"
  /** More work would not help: no solver covers the measure, say, or its value is infinite. */
  | "unavailable";

/** The estimate of P(quantity > x), with its interval. */
export interface TailPoint {
  x: number;
  estimate: number;
  low: number;
  high: number;
}

/** What is known of one measure. Fields that the command did not compute are left out. */
export interface MeasureResult {
  /** Null, with a note, where there is no exact value. */
  exact?: number | null;
  exactError?: number;
  /** Null, with a note, where no estimate can be given. */
  estimate?: number | null;
  /** How the simulator came to it. Results of format 1 may lack this, and are then plain. */
  estimator?: Estimator;
  low?: number;
  high?: number;
  /** Absent where the interval is a bound or a bracket: quantiles, capacities and events never seen. */
  standardError?: number;
  /** The interval cannot be believed, and is evidence neither for nor against anything. The note says why. */
  unsettled?: true;
  /** From splitting, on the rarest measure of a quantity: the tail on the way to it, for plots. No verdict rests on it. */
  tailCurve?: TailPoint[];
  /** Where there are two regimes, `estimate` is that of the usual start, and this of the other: from overload or, for saturated stations, one by one. */
  otherRegime?: { estimate: number; low: number; high: number };
  /** A first run gave this, and disagreed. `estimate` is from a longer one on fresh streams, which decides. */
  firstEstimate?: number | null;
  /** How far the estimate lies from the exact value or, without one, from the claim, in standard errors. */
  deviation?: number;
  /** The number that is claimed, or the value of the formula or of a single bound. */
  claim?: number;
  /** The claim as typed, and how far from it a value may lie. */
  claimText?: string;
  claimTolerance?: number;
  /** The values that a bound or an approximation allows. */
  claimLow?: number;
  claimHigh?: number;
  /** For any claim but a plain number: its keys, as in a scenario file. */
  claimForm?: ClaimForm;
  /** The changes of argument, such as "x + 1", with which the formula would fit. */
  fittingShifts?: string[];
  erratum?: string;
  /** What `--baseline` holds for this measure. */
  baseline?: { exact?: number | null; estimate?: number | null };
  verdict?: Verdict;
  /** The sides that the verdict rests on. */
  compared?: Side[];
  /** A solver fell short of its tolerance, or `simulate` of the precision. */
  undecided?: true;
  reason?: Reason;
  note?: string;
}

export interface ScenarioResult {
  name?: string;
  /** In a run of several files: the name of this scenario's, without its folder and ending. */
  source?: string;
  scenario: Scenario;
  /** The names that its formulas may use. */
  define?: Record<string, string>;
  /** For a point of a sweep: the sweep's number in the run, and the values that the swept keys have here. */
  sweep?: { number: number; values: Record<string, unknown> };
  /** Left out where neither the solver nor the simulator could tell. */
  stable?: boolean;
  stableBy?: "solver" | "simulation";
  /** A claim about stability, or a solver and a simulator that differ on it. */
  stability?: { claim?: boolean; erratum?: string; verdict?: Verdict; note?: string };
  /** The solver's capacity, given beside an unstable load. */
  capacity?: number;
  method?: Method;
  seed?: string;
  precision?: number;
  /** Of each interval, after any widening for the size of the run. */
  confidence?: number;
  /** The one that was asked for, unless it was auto. */
  estimator?: EstimatorChoice;
  /** The `slots` and `maxTime` that were asked for, if either was. */
  limits?: { slots?: number; maxTime?: number };
  /** Steps measured in steady state over all replications, and steps of warm-up in each. */
  slots?: number;
  warmup?: number;
  replications?: number;
  /** Paths from the empty system, for `@n` measures. */
  paths?: number;
  /** What ended the simulation before it was done: `maxTime`, or the default work limit. */
  stoppedBy?: "time" | "work";
  /** The run was interrupted before this scenario was finished. */
  partial?: true;
  /** Why the scenario failed. `input` is true if the scenario or the user's protocol is at fault. */
  error?: { message: string; input: boolean };
  note?: string;
  measures: Record<string, MeasureResult>;
}

export type Finding = "lower" | "higher" | "same" | "undecided";

/** One measure of a variant, less that of its reference. */
export interface Comparison {
  /** Places in `results`. */
  reference: number;
  variant: number;
  measure: string;
  /** Where both are solved. It is then the estimate too, and the interval is the solvers' error. */
  exact?: number;
  /** Null, with a note, where a side has no value. */
  estimate: number | null;
  low?: number;
  high?: number;
  /** Only where the two runs were paired, replication by replication. */
  standardError?: number;
  /** The interval cannot be believed. */
  unsettled?: true;
  finding: Finding;
  /** Why it is undecided. */
  reason?: Reason;
  note?: string;
}

/** A variant is lower than its reference at one point of a curve, and higher at another. */
export interface Crossing {
  /** Places in `comparisons`. None between them is `lower` or `higher`. */
  comparisons: [number, number];
  /** A swept key, `n` for the n of `@n`, or the letter of a statistic's argument. */
  along: string;
  between: [number, number];
  /** Where straight lines through the differences first pass 0. */
  near: number;
}

export interface ShardRecord {
  /** From 1. */
  index: number;
  count: number;
  /** A digest of everything that decides the run's digits. */
  study: string;
  /** How many results the whole run has, and the place among them of each of this shard's. */
  total: number;
  places: number[];
  /** Scenarios whose replications are divided: this shard's part of the work on each, packed. */
  parts: { place: number; work: string }[];
}

/** A pattern in how a claim misses, over several scenarios or arguments. */
export interface Diagnosis {
  kind: "shift" | "constant" | "factor" | "range";
  /** Such as `sojourn` or `sojourn.tail(x)`. */
  measure: string;
  /** The places in `results` that it rests on. */
  results: number[];
  note: string;
}

/** What was read from a trace. */
export interface TraceReading {
  file: string;
  packets: number;
  slots: number;
  /** Whether the packets have instants of their own, or only slots. */
  timestamps: boolean;
  /** All this in a sentence, with the column and every other choice that was made. */
  summary: string;
}

/** What every command and library call gives back. */
export interface Results extends Partial<Fit> {
  format: number;
  version: string;
  command: Command;
  /** The worst verdict of any measure. `erratum` and `unchecked` fail nothing. */
  verdict?: Verdict;
  /** With `--strict`: anything `unchecked` leaves the run undecided. */
  strict?: true;
  partial?: true;
  /** Scenarios and measures that only one of this run and its baseline has: in words, and in the same order as data. */
  missing?: string[];
  unmatched?: { name: string; missingFrom: "run" | "baseline" }[];
  diagnoses?: Diagnosis[];
  warnings?: string[];
  traces?: TraceReading[];
  /** Only from `--shard`: what `merge` needs to join this shard to the others. */
  shard?: ShardRecord;
  results: ScenarioResult[];
  /** From `compare`: the swept key whose values are the variants (if not the cases), and the confidence of all findings at once. */
  by?: string;
  confidence?: number;
  comparisons?: Comparison[];
  crossings?: Crossing[];
  /** From `optimize`: one for each of `results`. */
  optima?: Optimum[];
}

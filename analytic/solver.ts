import type { Scenario } from "../scenario/definition.js";
import { BeyondReachError, ConvergenceError, NotCoveredError } from "../scenario/errors.js";
import type { Measure, TransientMeasure } from "../scenario/measure.js";

export interface Exact {
  /** Infinity where that is the answer, as for the time of an event that may never come. */
  value: number;
  /** An estimate of the absolute error, every truncation included. */
  error: number;
  note?: string;
}

/** A value, or the reason why there is none. */
export type Answer = Exact | Error;

export type Stability =
  | { stable: true }
  | {
      stable: false;
      /** Gives the load and the capacity where they are defined: "the load 0.4 is above the capacity 0.360177". */
      reason: string;
    };

/**
 * The exact side of one scenario. Work is done when first needed and kept for later measures.
 * Any method may throw a ConvergenceError, BeyondReachError or NotCoveredError, which costs only the measures that
 * it was asked for, or a ScenarioError, which fails the scenario.
 */
export interface Solver {
  stability(): Stability;
  /** Absent for a model that has no capacity. */
  capacity?(): Exact;
  /** Called only if the scenario is stable. */
  steady(measure: Measure): Exact;
  /** All `@n` measures come at once, so that they can share their work. An Error in a place costs that one alone. */
  transient?(measures: readonly TransientMeasure[]): Answer[];
}

/** Tells the user what a slow solve is doing. It is cheap, and may be called often. */
export type ReportProgress = (stage: string) => void;

export type SolverFactory<Keys = Scenario> = (scenario: Keys, progress: ReportProgress) => Solver;

/** Computes a value when it is first needed, and keeps it, or its failure, for later calls. */
export function once<Value>(compute: () => Value): () => Value {
  let outcome: { value: Value } | { failure: unknown } | undefined;
  return () => {
    try {
      outcome ??= { value: compute() };
    } catch (failure) {
      outcome = { failure };
    }
    if ("failure" in outcome) throw outcome.failure;
    return outcome.value;
  };
}

export const isShortfall = (error: unknown): error is Error =>
  error instanceof ConvergenceError || error instanceof BeyondReachError || error instanceof NotCoveredError;

/** Turns a solver's own word that it fell short into a value. Anything else is thrown on. */
export function attempt<Value>(compute: () => Value): Value | Error {
  try {
    return compute();
  } catch (error) {
    if (isShortfall(error)) return error;
    throw error;
  }
}

/** Solves together the measures that share a key, and puts the answers back in order. A shortfall costs one group. */
export function inGroups(
  measures: readonly TransientMeasure[],
  keyOf: (measure: TransientMeasure) => string,
  solve: (key: string, alike: readonly TransientMeasure[]) => Answer[],
): Answer[] {
  const answers = new Map<TransientMeasure, Answer>();
  for (const key of new Set(measures.map(keyOf))) {
    const alike = measures.filter((measure) => keyOf(measure) === key);
    const found = attempt(() => solve(key, alike));
    for (const [i, measure] of alike.entries()) answers.set(measure, found instanceof Error ? found : found[i]);
  }
  return measures.map((measure) => answers.get(measure) as Answer);
}

export const byQuantity = (
  measures: readonly TransientMeasure[],
  solve: (quantity: string, alike: readonly TransientMeasure[]) => Answer[],
): Answer[] => inGroups(measures, ({ quantity }) => quantity, solve);

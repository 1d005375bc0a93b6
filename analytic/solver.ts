import type { Scenario } from "../model/definition.js";
import type { Measure, TransientMeasure } from "../model/measure.js";

export interface Exact {
  /** Infinity where that is the answer, as for the time of an event that may never come. */
  value: number;
  /** An estimate of the absolute error, every truncation included. */
  error: number;
  note?: string;
}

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
  transient?(measures: readonly TransientMeasure[]): (Exact | Error)[];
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

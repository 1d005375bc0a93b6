import type { Scenario } from "../../scenario/definition.js";
import type { Measure, TransientMeasure } from "../../scenario/measure.js";
import type { Stability } from "../chains/questions.js";
import type { Answer, Exact } from "../numerics/exact.js";
import type { ReportProgress } from "../numerics/work.js";

/**
 * The exact side of one scenario. Work is done when first needed and kept for later measures.
 * Any method may throw a ConvergenceError, BeyondReachError or NotCoveredError, which costs only the measures that
 * it was asked for, or a ScenarioError, which fails the scenario.
 */
export interface Solver {
  stability(): Stability;
  /** Absent for a model that has no capacity. */
  capacity?(): Exact;
  /** The reason, if a measure is outside what the solver covers at any load. Such a measure is not asked for. */
  lacks?(measure: Measure): string | undefined;
  /** Called only if the scenario is stable, or is a burst, whose measures are over one play. */
  steady(measure: Measure): Exact;
  /** All `@n` measures come at once, so that they can share their work. An Error in a place costs that one alone. */
  transient?(measures: readonly TransientMeasure[]): Answer[];
}

export type StabilityLimits = Required<Pick<Solver, "stability" | "capacity">>;

/** A solver for a burst or for saturated stations says nothing of stability, which the arrivals alone settle. */
export type AnySolver = Omit<Solver, "stability"> & Partial<Solver>;

export type SolverFactory<Keys = Scenario> = (scenario: Keys, progress: ReportProgress) => AnySolver;

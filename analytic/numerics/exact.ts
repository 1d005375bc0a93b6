import { BeyondReachError, ConvergenceError, NotCoveredError } from "../../scenario/errors.js";

export interface Exact {
  /** Infinity where that is the answer, as for the time of an event that may never come. */
  value: number;
  /** An estimate of the absolute error, every truncation included. */
  error: number;
  note?: string;
  /** Part of the value comes from sample paths that are too rare for a simulation to meet. */
  restsOnRarePaths?: boolean;
}

/** A value, or the reason why there is none. */
export type Answer = Exact | Error;

/** Ends the note on something that has no solver. */
export const nearestIs = (nearest: string): string => `the nearest case with an exact solution: ${nearest}`;

export const isSolverLimit = (error: unknown): error is Error =>
  error instanceof ConvergenceError || error instanceof BeyondReachError || error instanceof NotCoveredError;

/** Turns a solver's own word that it fell short into a value. Anything else is thrown on. */
export function attempt<Value>(compute: () => Value): Value | Error {
  try {
    return compute();
  } catch (error) {
    if (isSolverLimit(error)) return error;
    throw error;
  }
}

export const withRelativeError = (value: number, share: number): Exact => ({ value, error: Math.abs(value) * share });

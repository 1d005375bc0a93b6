import type { z } from "zod";
import type { Statistic } from "./measure.js";

export interface Quantity {
  meaning: string;
  /** For axes and tables, such as "slots". Empty for a probability or a plain number. */
  unit: string;
  /** What one observation is: 0 or 1, a whole number, or any real number. */
  values: "indicator" | "whole" | "real";
  /** The statistics that it has in steady state, and with `@n`. */
  steady: readonly Statistic[];
  transient: readonly Statistic[];
}

export type Warn = (path: string, message: string) => void;

/** Everything that users may say about a model. Its protocol and its solver live in `sim/` and `analytic/`. */
export interface ModelDefinition<Keys extends z.ZodObject = z.ZodObject> {
  name: string;
  summary: string;
  /** What `--slots` counts: "slot", "frame", "step" or "gate period". */
  step: string;
  /** The model's own keys, each described. */
  keys: Keys;
  /** Values for the required keys, which let the model's name serve as a source. */
  example: Record<string, unknown>;
  quantities: Record<string, Quantity>;
  /** The measures of a scenario that asks for none. */
  headline: readonly string[];
  /** Checks what a schema cannot, and normalises rounded probabilities in place, once for both halves. */
  check?(scenario: z.output<Keys>, warn: Warn): void;
}

/** A checked scenario's model keys, with defaults filled in. It is plain data, and all that either half sees. */
export type ScenarioOf<Keys extends z.ZodObject> = z.output<Keys> & { model: string };
export type Scenario = { model: string } & Record<string, unknown>;

export const NONE: readonly Statistic[] = [];
export const MEAN: readonly Statistic[] = ["mean"];
export const DISCRETE_STATISTICS: readonly Statistic[] = ["mean", "sd", "pmf", "tail", "quantile"];
export const CONTINUOUS_STATISTICS: readonly Statistic[] = ["mean", "sd", "tail", "quantile"];

export function quantity(
  meaning: string,
  unit: string,
  values: Quantity["values"],
  steady: readonly Statistic[],
  transient = NONE,
): Quantity {
  return { meaning, unit, values, steady, transient };
}

export const capacity = (unit: string): Quantity => quantity("the maximum stable load", unit, "real", MEAN);

import type { z } from "zod";
import type { Units } from "./fields.js";
import { STATISTICS, type Statistic, statisticOf } from "./measure.js";

export interface Quantity {
  meaning: string;
  /** For axes and tables, such as "slots". Empty for a probability or a plain number. */
  unit: string;
  /** What one observation is: 0 or 1, a whole number, or any real number. */
  values: "indicator" | "whole" | "real";
  /** The statistics that it has in steady state, and with `@n`. */
  steady: readonly Statistic[];
  transient: readonly Statistic[];
  /** What the n of `@n` counts, such as "customer". By default, the model's steps. */
  indexUnit?: string;
  /** It is a total over a time of any unit, which takes the place of a number of observations. */
  perTime?: true;
  /** Why this scenario lacks some of the steady-state statistics that the model can have. */
  lacks?: { statistics: readonly Statistic[]; because: string; fix: string };
}

export type Warn = (path: string, message: string) => void;

/** Everything that users may say about a model. Its protocol and its solver live in `sim/` and `analytic/`. */
export interface ModelDefinition<Keys extends z.ZodObject = z.ZodObject> {
  name: string;
  summary: string;
  /** What `--slots` counts: "slot", "frame", "step" or "gate period". */
  step: string;
  /** For a step of several slots. Capacities are per slot, even where arrivals are per step. */
  slotsPerStep?(scenario: z.output<Keys>): number;
  /** What its keys are measured in, where that is not packets and slots. */
  units?: Partial<Units>;
  /** The model's own keys, each described. */
  keys: Keys;
  /** For a section of which `check` refuses some types: those that it takes, each with its condition, if any. */
  onlyTypes?: Record<string, Record<string, string>>;
  /** Values for the required keys, which let the model's name serve as a source. */
  example: Record<string, unknown>;
  quantities: Record<string, Quantity>;
  /** The measures of a scenario that asks for none. */
  headline: readonly string[];
  /** What is left of `quantities` and `headline` in one scenario, where that depends on its keys. */
  narrow?(scenario: z.output<Keys>): Pick<ModelDefinition, "quantities" | "headline">;
  /**
   * Checks what a schema cannot, and normalises rounded probabilities in place, once for the simulator and the solver.
   * `given` has the keys as the user wrote them.
   */
  check?(scenario: z.output<Keys>, warn: Warn, given?: unknown): void;
}

/** Keeps the name as a literal type, for editors to offer. */
export const defineModel = <Name extends string, Keys extends z.ZodObject>(
  model: ModelDefinition<Keys> & { name: Name },
): ModelDefinition & { name: Name } => model;

/** The model with just the quantities that a checked scenario has. */
export const narrowed = (model: ModelDefinition, scenario: Record<string, unknown>): ModelDefinition =>
  model.narrow ? { ...model, ...model.narrow(scenario) } : model;

/** A checked scenario's model keys, with defaults filled in. It is plain data, and all that the simulator and the solver see. */
export type ScenarioOf<Keys extends z.ZodObject> = z.output<Keys> & { model: string };
export type Scenario = { model: string } & Record<string, unknown>;

export const NONE: readonly Statistic[] = [];
export const MEAN: readonly Statistic[] = ["mean"];
export const DISCRETE_STATISTICS: readonly Statistic[] = STATISTICS;
export const CONTINUOUS_STATISTICS: readonly Statistic[] = STATISTICS.filter(
  (statistic) => statisticOf({ statistic }).argument?.kind !== "value",
);

export function quantity(
  meaning: string,
  unit: string,
  values: Quantity["values"],
  steady: readonly Statistic[],
  transient = NONE,
  indexUnit?: string,
): Quantity {
  return { meaning, unit, values, steady, transient, ...(indexUnit && { indexUnit }) };
}

export const capacity = (unit: string): Quantity =>
  quantity("the maximum stable throughput: the load above which the system is unstable", unit, "real", MEAN);

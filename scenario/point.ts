import type { ModelDefinition, Scenario } from "./definition.js";
import type { Measure } from "./measure.js";

export const ESTIMATOR_CHOICES = ["auto", "plain", "splitting"] as const;
export type EstimatorChoice = (typeof ESTIMATOR_CHOICES)[number];

/** The `run` key. Flags of the same names are laid over it. */
export interface RunSettings {
  seed?: string;
  precision?: number;
  confidence?: number;
  slots?: number;
  maxTime?: number;
  estimator?: EstimatorChoice;
}

/** A formula or a bound is exact up to this fraction of its value, which allows for the rounding of the keys that it reads. */
export const FORMULA_ROUNDING = 1e-9;

/** A formula, an approximation or a bound, as a scenario file gives it. A function in code is replaced by its value. */
export interface ClaimForm {
  value?: string;
  formula?: string | number;
  atLeast?: string | number;
  atMost?: string | number;
  within?: number;
  tolerance?: number;
}

/**
 * What a user says of one measure. A number matches a value within `tolerance`: half a unit of the last digit typed, unless
 * given. A bound or an approximation has `low`, `high` or both, and says that the value lies between them.
 */
export interface Claim {
  /** Absent for a pair of bounds, and with a `fault`. */
  value?: number;
  low?: number;
  high?: number;
  /** Absent for a plain number. */
  form?: ClaimForm;
  /** It comes from a formula or a function, and so was not typed for this very scenario. */
  isComputed?: true;
  /** Why the formula has no value here, such as "the formula divides by 0". */
  fault?: string;
  /** A formula's values with its argument moved by one, under names such as "x + 1". */
  shifted?: Record<string, number>;
  /** For people: the value as typed, trailing zeros included. */
  text: string;
  tolerance: number;
  /** Why the value is known to be wrong. */
  erratum?: string;
}

/** One checked scenario after `sweep` and `cases` are expanded: one entry of the results. */
export interface Point {
  model: ModelDefinition;
  scenario: Scenario;
  /** `scenario` without the defaults that the user did not type, for the results. */
  typed: Scenario;
  name?: string;
  /** In a run of several files: the name of this one, without its folder and ending. */
  source?: string;
  /** Points of one sweep share this number, counted from 0 over the whole run; `swept` tells them apart. */
  family: number;
  swept: Record<string, unknown>;
  /** The measures asked for, then those that only a claim names. */
  measures: Measure[];
  /** By the key of the measure. */
  claims: Record<string, Claim>;
  /** The names that its formulas may use. */
  define?: Record<string, string>;
  stabilityClaim?: { stable: boolean; erratum?: string };
  run: RunSettings;
}

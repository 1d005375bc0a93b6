import type { ModelDefinition, Scenario } from "./definition.js";
import type { Measure } from "./measure.js";

/** The `run` key. Flags of the same names are laid over it. */
export interface RunSettings {
  seed?: string;
  precision?: number;
  confidence?: number;
  slots?: number;
  maxTime?: number;
}

/** A user's own number. It matches a value within `tolerance`: half a unit of the last digit typed, unless given. */
export interface Claim {
  value: number;
  /** The value as typed, trailing zeros included. */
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
  stabilityClaim?: { stable: boolean; erratum?: string };
  run: RunSettings;
}

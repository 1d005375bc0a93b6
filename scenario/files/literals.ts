import { formatValue, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Path } from "../loading/paths.js";
import { fold } from "../names.js";
import { DECIMAL } from "../number-text.js";

/** A parsed scenario file. */
export interface Document {
  data: unknown;
  /** The line of the key or entry at a path, or of the nearest one around it. */
  lineOf(path: Path): number | undefined;
}

/**
 * A number, or its text if printing the number would not give that text back. So a claim of 4.790 keeps its last
 * digit and a seed of 007 its zeros, while every key that takes a number reads such text as one.
 */
export function keepDigits(value: number, source: string): number | string {
  return String(value) === source || !DECIMAL.test(source) ? value : source;
}

/** Adds a key to those seen in a section, and refuses one that is there already. */
export function noteKey(seen: Set<string>, key: string, line: () => number): void {
  if (seen.has(fold(key))) {
    throw new ScenarioError({
      line: line(),
      problem: `the key ${formatValue(key)} is given twice`,
      fix: "Keep one of the two.",
    });
  }
  seen.add(fold(key));
}

export function checkNesting(depth: number, line: () => number): void {
  if (depth > LIMITS.nesting) throw new ScenarioError({ line: line(), ...pastLimit("nesting", "Check the brackets.") });
}

import { formatValue, type InputProblem, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Path } from "../loading/paths.js";
import { fold } from "../names.js";
import { DECIMAL } from "../number-text.js";

/** A longer list was written by a program. */
const LONGEST_TYPED_LIST = 10_000;

export const BACKSLASH_FAULT = {
  problem: "within double quotes a backslash starts an escape, and this is not a valid one",
  fix: "Write a path with forward slashes, or double each backslash.",
};

/** Takes note of what may have been meant otherwise than it is read. */
export type Doubt = (doubt: InputProblem) => void;

/** A parsed scenario file. */
export interface Document {
  data: unknown;
  /** What may have been meant otherwise than it is read. */
  doubts: InputProblem[];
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

/**
 * Doubts a list whose spaces suggest decimal commas, as in `0,1, 0,2`. It may as well be whole numbers with uneven
 * spaces, so it is read as such.
 */
export function doubtOnCommas(list: string, line: () => number): InputProblem | undefined {
  if (list.length > LONGEST_TYPED_LIST || !/\d,\d/.test(list)) return undefined;
  for (const row of list.split(";")) {
    const groups = row
      .trim()
      .replace(/,$/, "")
      .split(/\s*,\s+|\s+,?/);
    if (!groups.every((group) => /^[-+]?\d+(?:,\d+(?:e[-+]?\d+)?)?%?$/i.test(group))) continue;
    const doubtful = groups.find((group) => /,0+[1-9]/.test(group) || (groups.length > 1 && group.includes(",")));
    if (doubtful === undefined) continue;
    return {
      line: line(),
      problem: `${doubtful} looks like a number with a decimal comma, but in a list it is two numbers`,
      fix: `Write decimals with a point, as ${doubtful.replace(",", ".")}, or put a space after every comma.`,
    };
  }
}

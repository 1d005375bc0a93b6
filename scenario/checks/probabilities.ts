import type { Warn } from "../definition.js";
import { formatCount, formatNumber, refuse } from "../errors.js";

/** A sum this near to 1 is as near as binary fractions get, and is left alone. */
export const EXACT = 1e-15;
/** A sum this near to 1 is normalised without a word. The excess allows for the rounding of the sum itself. */
export const SILENT = 1.000001e-6;
const HALF_FOURTH_DIGIT = 5.000001e-5;

export function sum(values: readonly number[]): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function scale(values: number[], factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}

const looksPrinted = (value: number): boolean => Number(value.toPrecision(5)) === value;

/**
 * Whether rounding explains why probabilities miss a total of 1 by `miss`. Printing to four digits moves each by up
 * to 5e-5, zeros included; over a long row those errors mostly cancel, so the allowance grows as the square root.
 */
export function isRounding(miss: number, parts: readonly (readonly number[])[]): boolean {
  if (Math.abs(miss) <= SILENT) return true;
  const entries = parts.flat();
  const printed = entries.filter((value) => value !== 0 && looksPrinted(value)).length;
  const rounded = printed > 0 && entries.includes(0) ? printed + 1 : printed;
  return Math.abs(miss) <= HALF_FOURTH_DIGIT * Math.min(rounded, 4 * Math.sqrt(rounded));
}

export const NORMALISED = "which looks like rounding, and were normalised to sum to 1";

/** Makes probabilities sum to 1, if they miss it only by rounding. */
export function normaliseVector(values: number[], path: string, warn: Warn): void {
  const total = sum(values);
  if (Math.abs(total - 1) <= EXACT) return;
  if (!isRounding(total - 1, [values])) {
    const problem = `these probabilities sum to ${formatNumber(total)}, but must sum to 1`;
    refuse(path, problem, "Change them; a fraction such as 1/3 is exact.");
  }
  if (Math.abs(total - 1) > SILENT) warn(path, `these probabilities sum to ${formatNumber(total)}, ${NORMALISED}`);
  scale(values, 1 / total);
}

/** Checks the distribution of a first phase, if there is one. */
export function checkInitial(initial: number[] | undefined, phases: number, path: string, warn: Warn): void {
  if (initial === undefined) return;
  if (initial.length !== phases) {
    const problem = `this has ${formatCount(initial.length, "entry", "entries")} for ${formatCount(phases, "phase")}`;
    refuse(path, problem, "Give one probability for each phase.");
  }
  normaliseVector(initial, path, warn);
}

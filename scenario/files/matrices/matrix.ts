// A matrix as a file gives it.
import { type InputProblem, ScenarioError } from "../../errors.js";
import type { Rows } from "../../fields.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { readNumber } from "../../number-text.js";

/** 1 for a vector, 2 for a matrix. */
export type Rank = 1 | 2;

export interface FileMatrix {
  rows: Rows;
  /** The line of each row, from 1. Empty for an array, which has no lines. */
  lines: number[];
  rowLabels?: string[];
  columnLabels?: string[];
  /** What may have been meant otherwise than it is read. */
  doubt?: InputProblem;
}

export function refuseLine(line: number | undefined, problem: string, fix: string): never {
  throw new ScenarioError({ line, problem, fix });
}

export function checkOrder(order: number, rank: Rank): void {
  const limit = rank === 2 ? "matrixOrder" : "phases";
  if (order > LIMITS[limit]) throw new ScenarioError(pastLimit(limit, "Use fewer phases."));
}

export const SAVE_WHOLE = "Save the complete matrix, with writematrix, numpy.savetxt, to_csv or write.csv.";

export function refuseComputed(line: number): never {
  return refuseLine(
    line,
    "there is more here than a matrix; nothing is computed or transposed",
    "Write the entries out.",
  );
}

export function refuseSecond(line: number): never {
  return refuseLine(line, "a second matrix starts here", "Keep one matrix per file.");
}

/** The product of printed numbers, without the noise of binary rounding. */
export function scaled(matrix: FileMatrix, factor: number): FileMatrix {
  if (factor === 1) return matrix;
  const times = (entry: number): number => readNumber(Number((entry * factor).toPrecision(15)), "");
  return { ...matrix, rows: matrix.rows.map((row) => row.map(times)) };
}

// Matrices from the arrays of a file.
import { ScenarioError } from "../../errors.js";
import { LIMITS, pastLimit } from "../../limits.js";
import { readNumber } from "../../number-text.js";
import { type NumericArray, product, stridesOf } from "../containers/arrays.js";
import type { Value } from "../containers/variables.js";
import { checkOrder, type FileMatrix, type Rank, refuseLine } from "./matrix.js";

function checkTotal(numbers: number): void {
  if (numbers > LIMITS.numbers) throw new ScenarioError(pastLimit("numbers", "Use fewer phases."));
}

/** The matrix that starts at `start`, and runs along two of the axes. */
function sliceOf(array: NumericArray, start: number, axes: readonly number[], rank: Rank, path: string): FileMatrix {
  const strides = stridesOf(array);
  const [height, width] = axes.map((axis) => array.shape[axis] ?? 1);
  const [down, across] = axes.map((axis) => strides[axis] ?? 0);
  checkOrder(Math.max(height, width), height > 1 && width > 1 ? 2 : rank);
  const entry = (i: number, j: number): number => {
    const at = start + i * down + j * across;
    const number = array.number(at);
    return Number.isFinite(number) ? number + 0 : readNumber(`${array.text(at)}`, `${path}[${i}][${j}]`);
  };
  return {
    rows: Array.from({ length: height }, (_, i) => Array.from({ length: width }, (_, j) => entry(i, j))),
    lines: [],
  };
}

/** An array with one axis is a row. */
export const matrixOfArray = (array: NumericArray, rank: Rank, path = ""): FileMatrix =>
  sliceOf(array, 0, array.shape.length === 2 ? [0, 1] : [-1, 0], rank, path);

export const isListOfArrays = (value: Value): boolean =>
  value.kind === "list" && value.items.every((item) => item.kind === "array" && item.shape.length <= 2);

/** One matrix, or the list of them that a cell array or a 3-D array is. */
export function matricesOf(value: Value, rank: Rank): FileMatrix | FileMatrix[] {
  if (value.kind === "list") {
    const arrays = value.items as NumericArray[];
    checkTotal(arrays.reduce((total, { shape }) => total + product(shape), 0));
    return arrays.map((array, k) => matrixOfArray(array, rank, `[${k}]`));
  }
  const array = value as NumericArray;
  const { shape, stacked } = array;
  if (shape.length <= 2) return matrixOfArray(array, rank);
  if (shape.length > 3) refuseLine(undefined, `this array has ${shape.length} axes`, "Save an array with at most 3.");
  const [axis, ...others] = stacked === "first" ? [0, 1, 2] : [2, 0, 1];
  checkTotal(product(shape));
  checkOrder(shape[axis], 1);
  const stride = stridesOf(array)[axis];
  return Array.from({ length: shape[axis] }, (_, k) => sliceOf(array, k * stride, others, rank, `[${k}]`));
}

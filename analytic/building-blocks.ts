// The building blocks of `contend/analytic`. Each checks its input as a scenario's is checked, and then calls the
// function that the solvers use unchecked.

import * as z from "zod";
import { checkChainMatrix } from "../scenario/checks/chain-matrix.js";
import { formatCount, formatValue, refuse } from "../scenario/errors.js";
import { nonNegative, positive, real, section, whole } from "../scenario/fields.js";
import { conformMatrix } from "../scenario/loading/conform-numbers.js";
import { plainData } from "../scenario/loading/plain-data.js";
import { readBySchema } from "../scenario/loading/ranges.js";
import { readNumber } from "../scenario/number-text.js";
import * as linalg from "./linalg/index.js";
import { type FactorOptions, Factors, Matrix, type MatrixLike } from "./linalg/index.js";
import type { Coefficient, GeneratingFunction, InversionOptions } from "./transforms/invert.js";
import * as transforms from "./transforms/invert.js";

/** A matrix, or a vector as a flat list. */
type Operand = MatrixLike | ArrayLike<number>;

function readMatrix(value: unknown, path: string, vectorAs: "row" | "column" = "row"): Matrix {
  if (value instanceof Matrix) {
    for (const part of [value.re, value.im ?? []]) {
      for (let at = 0; at < part.length; at++) {
        if (!Number.isFinite(part[at]))
          readNumber(part[at], `${path}[${Math.floor(at / value.columns)}][${at % value.columns}]`);
      }
    }
    return value;
  }
  const data = plainData(value);
  const matrix = Matrix.from(conformMatrix(data, path));
  const isFlat = Array.isArray(data) && typeof data[0] === "number";
  return isFlat && vectorAs === "column" ? Matrix.column(matrix.re) : matrix;
}

/** The product of two or more matrices, taken from the left. A flat list is a row or, in the last place, a column. */
export function multiply(a: Operand, b: Operand, ...others: readonly Operand[]): Matrix {
  const nameOf = (place: number): string => `matrix ${place + 1}`;
  const factors = [a, b, ...others].map((one, i) => readMatrix(one, nameOf(i), i > others.length ? "column" : "row"));
  return factors.reduce((product, next, i) => {
    if (next.rows === product.columns) return linalg.multiply(product, next);
    const problem = `this matrix is ${next.shape}, but the one before it is ${factors[i - 1].shape}`;
    return refuse(nameOf(i), problem, "Give each matrix as many rows as the one before it has columns.");
  });
}

/** A pivot below this share of what was subtracted from it has under three digits, and none if an entry was 1 − 0.999. */
const LEAST_PIVOT = 1e-13;

/** LU factors that refuse a right side of the wrong shape, and any system whose matrix is singular. */
class CheckedFactors extends Factors {
  private isRegular = false;

  /** A⁻¹b. A flat list is a column. */
  override solve(b: Operand): Matrix {
    return super.solve(this.fitting(readMatrix(b, "b", "column"), "rows"));
  }

  /** bA⁻¹: the x of xA = b. A flat list is a row. */
  override solveRows(b: Operand): Matrix {
    return super.solveRows(this.fitting(readMatrix(b, "b"), "columns"));
  }

  private fitting(b: Matrix, side: "rows" | "columns"): Matrix {
    const { rows: order, shape } = this.packed;
    if (b[side] !== order) refuse("b", `this matrix is ${b.shape}, but a is ${shape}`, `Give it ${order} ${side}.`);
    if (!this.isRegular) this.requireRegular();
    return b;
  }

  /** The test does not depend on how the rows and columns are scaled. */
  private requireRegular(): void {
    const { rows: order, re, im } = this.packed;
    const size = (i: number, j: number): number => Math.abs(re[i * order + j]) + Math.abs(im?.[i * order + j] ?? 0);
    for (let k = 0; k < order; k++) {
      let subtracted = 0;
      for (let j = 0; j < k; j++) subtracted += size(k, j) * size(j, k);
      if (size(k, k) > (LEAST_PIVOT + 4 * k * Number.EPSILON) * subtracted) continue;
      const fix = "Check its entries, and leave pivoting on. For the x of x(I − P) = 0, use stationaryVector.";
      refuse("a", `pivot ${k} is 0 to within rounding: this matrix is singular, or needs pivoting`, fix);
    }
    this.isRegular = true;
  }
}

const readOptions = <Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> =>
  readBySchema(schema, plainData(options), ["options"]);

const factorOptions = section({ pivoting: z.boolean().optional() });

/** The LU factors of a square matrix, real or complex. */
export function factor(a: MatrixLike, options: FactorOptions = {}): CheckedFactors {
  const matrix = readMatrix(a, "a");
  if (matrix.rows !== matrix.columns) refuse("a", `this matrix is ${matrix.shape}`, "Give a square matrix.");
  return new CheckedFactors(matrix, readOptions(factorOptions, options));
}

/**
 * The stationary vector of a stochastic matrix or a generator with one recurrent class, by GTH elimination. Every entry is
 * relatively accurate, and transient states get 0. Rows that miss their sum by rounding are corrected, with a warning.
 */
export function stationaryVector(transitions: MatrixLike): Float64Array {
  const path = "transitions";
  const matrix = readMatrix(transitions, path);
  if (matrix.im?.some(Boolean)) refuse(path, "this matrix is complex", "Give real probabilities or rates.");
  const rows = conformMatrix(matrix.to2DArray(), path);
  checkChainMatrix({ path, rows }, (place, problem) => process.emitWarning(`${place}: ${problem}.`));
  return linalg.stationaryVector(Matrix.from(rows));
}

const inversionOptions = section({
  directions: real.array(),
  tolerance: positive,
  negligible: nonNegative,
  accuracy: nonNegative,
  damping: positive,
  budget: whole(1, Number.MAX_SAFE_INTEGER),
}).partial();

const RETURN_A_LIST = "Return a list with a Complex for each sequence, such as [oneMinusZ.inverse()].";

function checkedTransform(transform: GeneratingFunction): GeneratingFunction {
  let count: number | undefined;
  return (point) => {
    const values = transform(point);
    const fail = (what: string, fix = RETURN_A_LIST): never =>
      refuse("transform", `at z = ${point.z.re} + ${point.z.im}i it gave ${what}`, fix);
    if (typeof values !== "object" || !(values?.length > 0)) fail(Array.isArray(values) ? "an empty list" : "no list");
    count ??= values.length;
    if (values.length !== count) fail(`${formatCount(values.length, "value")}, after ${count} before`);
    for (let i = 0; i < count; i++) {
      const { re, im } = values[i] ?? {};
      if (typeof re !== "number" || typeof im !== "number") fail(`${formatValue(values[i])} as value ${i}`);
      if (!Number.isFinite(re + im)) fail(`${re} + ${im}i`, "It must be finite everywhere inside the unit circle.");
    }
    return values;
  };
}

/**
 * The coefficients of z^index in a generating function, in the order of `indices`, each with its error. It takes about
 * 200 evaluations at index 1e3 and 400 at 1e7, and as many again for each further singular angle.
 */
export function invert(
  transform: GeneratingFunction,
  indices: ArrayLike<number>,
  options: InversionOptions = {},
): Coefficient[] {
  if (typeof transform !== "function")
    refuse("transform", `${formatValue(transform)} is not a function`, RETURN_A_LIST);
  const list = plainData(indices);
  if (!Array.isArray(list))
    refuse("indices", `${formatValue(indices)} is not a list`, "Write, for example, [10, 1000].");
  for (const [i, index] of list.entries()) {
    if (!Number.isSafeInteger(index) || index < 0)
      refuse(`indices[${i}]`, `${formatValue(index)} is not the index of a coefficient`, "Count them from 0.");
  }
  return transforms.invert(checkedTransform(transform), list, readOptions(inversionOptions, options));
}

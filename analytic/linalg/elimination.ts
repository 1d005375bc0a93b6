// Gaussian elimination by halves: large problems split until nearly all their work is products, which
// go to the kernels. Without the kernels, or for small matrices, the plain loops at the leaves do everything.
import { type Kernels, kernels, type Span } from "./kernels.js";
import type { Matrix } from "./matrix.js";

const LEAST_KERNEL_ORDER = 12;
/** The kernels' tile. Halves are cut at its multiples. */
const LEAF = 4;

const middleOf = ([start, end]: Span): number => start + LEAF * Math.ceil((end - start) / (2 * LEAF));

/** x[row, left..right] −= a[row, first..end] · x[first..end, left..right]. */
function reduceRow(a: Matrix, x: Matrix, row: number, first: number, end: number, left: number, right: number): void {
  const { re: aRe, im: aIm } = a;
  const { re: xRe, im: xIm, columns } = x;
  const start = row * a.columns;
  if (!xIm && right - left > LEAF) {
    for (let k = first; k < end; k++) {
      const entry = aRe[start + k];
      const shift = (k - row) * columns;
      for (let at = row * columns + left; at < row * columns + right; at++) xRe[at] -= entry * xRe[at + shift];
    }
    return;
  }
  for (let j = left; j < right; j++) {
    let re = 0;
    let im = 0;
    let from = first * columns + j;
    if (aIm && xIm) {
      for (let at = start + first; at < start + end; at++, from += columns) {
        re += aRe[at] * xRe[from] - aIm[at] * xIm[from];
        im += aRe[at] * xIm[from] + aIm[at] * xRe[from];
      }
    } else {
      for (let at = start + first; at < start + end; at++, from += columns) {
        re += aRe[at] * xRe[from];
        if (xIm) im += aRe[at] * xIm[from];
      }
    }
    xRe[row * columns + j] -= re;
    if (xIm) xIm[row * columns + j] -= im;
  }
}

/** Divides every `stride`-th entry of x, from `start` up to `end`, by the k-th diagonal entry of a. */
function divideByPivot(a: Matrix, k: number, { re, im }: Matrix, start: number, end: number, stride: number): void {
  if (a.im && im) {
    const { re: inverseRe, im: inverseIm } = a.getComplex(k, k).inverse();
    for (let at = start; at < end; at += stride) {
      const entry = re[at];
      re[at] = entry * inverseRe - im[at] * inverseIm;
      im[at] = entry * inverseIm + im[at] * inverseRe;
    }
    return;
  }
  const pivot = a.get(k, k);
  for (let at = start; at < end; at += stride) re[at] /= pivot;
  if (im) for (let at = start; at < end; at += stride) im[at] /= pivot;
}

/** One triangle of a matrix. A unit triangle has ones on its diagonal, whatever is stored there. */
interface Triangle {
  matrix: Matrix;
  lower: boolean;
  unit: boolean;
}

/** x[rows, columns] ← triangle[rows, rows]⁻¹ · x[rows, columns]. */
function solveTriangle(triangle: Triangle, x: Matrix, rows: Span, columns: Span, simd: Kernels | null): void {
  const { matrix, lower, unit } = triangle;
  const [top, bottom] = rows;
  if (simd && bottom - top > LEAF) {
    const early: Span = lower ? [top, middleOf(rows)] : [middleOf(rows), bottom];
    const late: Span = lower ? [middleOf(rows), bottom] : [top, middleOf(rows)];
    solveTriangle(triangle, x, early, columns, simd);
    simd.subtractProduct(matrix, x, late, early, columns);
    solveTriangle(triangle, x, late, columns, simd);
    return;
  }
  const [left, right] = columns;
  for (let step = 0; step < bottom - top; step++) {
    const row = lower ? top + step : bottom - 1 - step;
    if (step > 0) reduceRow(matrix, x, row, lower ? top : row + 1, lower ? row : bottom, left, right);
    if (!unit) divideByPivot(matrix, row, x, row * x.columns + left, row * x.columns + right, 1);
  }
}

/** Puts the pivot of a column on the diagonal, once the column is up to date. It may swap whole rows. */
type PivotRule = (a: Matrix, column: number) => void;

/** Eliminates below the diagonal in some columns, which all earlier columns have already updated. */
function eliminate(a: Matrix, columns: Span, choosePivot: PivotRule, simd: Kernels | null): void {
  const [left, right] = columns;
  if (simd && right - left > LEAF) {
    const middle = middleOf(columns);
    eliminate(a, [left, middle], choosePivot, simd);
    solveTriangle({ matrix: a, lower: true, unit: true }, a, [left, middle], [middle, right], simd);
    simd.subtractProduct(a, a, [middle, a.rows], [left, middle], [middle, right]);
    eliminate(a, [middle, right], choosePivot, simd);
    return;
  }
  for (let k = left; k < right; k++) {
    if (k > left) for (let row = k; row < a.rows; row++) reduceRow(a, a, row, left, k, k, k + 1);
    choosePivot(a, k);
    if (k > left) reduceRow(a, a, k, left, k, k + 1, right);
    divideByPivot(a, k, a, (k + 1) * a.columns + k, a.re.length, a.columns);
  }
}

/** Overwrites a with its factors, a unit lower and an upper triangle. */
export function decompose(a: Matrix, choosePivot: PivotRule): void {
  const simd = a.rows >= 2 * LEAST_KERNEL_ORDER ? kernels() : null;
  if (simd) simd.inMemory(a, [], (copy) => eliminate(copy, [0, a.rows], choosePivot, simd));
  else eliminate(a, [0, a.rows], choosePivot, null);
}

/** Solves in place with the lower triangle of `factors` and then the upper one. x is complex if the factors are. */
export function substitute(factors: Matrix, x: Matrix, unit: "lower" | "upper"): void {
  const simd = x.rows >= LEAST_KERNEL_ORDER && x.columns >= LEAF ? kernels() : null;
  const solve = (target: Matrix, matrix: Matrix): void => {
    solveTriangle({ matrix, lower: true, unit: unit === "lower" }, target, [0, x.rows], [0, x.columns], simd);
    solveTriangle({ matrix, lower: false, unit: unit === "upper" }, target, [0, x.rows], [0, x.columns], simd);
  };
  if (simd) simd.inMemory(x, [factors], solve);
  else solve(x, factors);
}

import { Complex, imaginaryPart, realPart, type Scalar } from "./complex.js";
import { Matrix } from "./matrix.js";
import { addMultiple, total } from "./vector.js";

function requireSameShape(a: Matrix, b: Matrix): void {
  if (a.rows !== b.rows || a.columns !== b.columns) throw new RangeError(`shapes ${a.shape} and ${b.shape} differ`);
}

/** target += weight · term, in place. */
export function addScaled(target: Matrix, term: Matrix, weight: Scalar = 1): Matrix {
  requireSameShape(target, term);
  const { re, im } = term === target ? term.clone() : term;
  const weightRe = realPart(weight);
  const weightIm = imaginaryPart(weight);
  addMultiple(target.re, re, weightRe);
  if (im) addMultiple(target.imaginary(), im, weightRe);
  if (weightIm !== 0) {
    addMultiple(target.imaginary(), re, weightIm);
    if (im) addMultiple(target.re, im, -weightIm);
  }
  return target;
}

export function add(first: Matrix, ...others: readonly Matrix[]): Matrix {
  const result = first.clone();
  for (const term of others) addScaled(result, term);
  return result;
}

export const subtract = (a: Matrix, b: Matrix): Matrix => addScaled(a.clone(), b, -1);

export const scale = (a: Matrix, weight: Scalar): Matrix => addScaled(new Matrix(a.rows, a.columns), a, weight);

/** I − a. */
export function identityMinus(a: Matrix): Matrix {
  return addScaled(Matrix.identity(a.rows), a, -1);
}

/** The product entry by entry. */
export function hadamard(a: Matrix, b: Matrix): Matrix {
  requireSameShape(a, b);
  const result = new Matrix(a.rows, a.columns);
  const addProducts = (to: Float64Array, x: Float64Array, y: Float64Array, sign: number): void => {
    for (let i = 0; i < to.length; i++) to[i] += sign * x[i] * y[i];
  };
  addProducts(result.re, a.re, b.re, 1);
  if (a.im) addProducts(result.imaginary(), a.im, b.re, 1);
  if (b.im) addProducts(result.imaginary(), a.re, b.im, 1);
  if (a.im && b.im) addProducts(result.re, a.im, b.im, -1);
  return result;
}

/** The transpose, with no conjugation. */
export function transpose({ rows, columns, re, im }: Matrix): Matrix {
  const flip = (from: Float64Array): Float64Array => {
    const to = new Float64Array(from.length);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) to[j * rows + i] = from[i * columns + j];
    return to;
  };
  return new Matrix(columns, rows, flip(re), im && flip(im));
}

export function kronecker(a: Matrix, b: Matrix): Matrix {
  const result = new Matrix(a.rows * b.rows, a.columns * b.columns);
  const block = new Matrix(b.rows, b.columns);
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++) {
      result.setBlock(i * b.rows, j * b.columns, addScaled(block.clear(), b, a.getComplex(i, j)));
    }
  }
  return result;
}

/** a·1, as a column. */
export function rowSums({ rows, columns, re, im }: Matrix): Matrix {
  const sums = (from: Float64Array): Float64Array => {
    const to = new Float64Array(rows);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) to[i] += from[i * columns + j];
    return to;
  };
  return new Matrix(rows, 1, sums(re), im && sums(im));
}

export const sumOfEntries = ({ re, im }: Matrix): Complex => new Complex(total(re), im ? total(im) : 0);

/** The largest sum of moduli in a row: the infinity norm. NaN if any entry is. */
export function maxRowSum({ rows, columns, re, im }: Matrix): number {
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let at = i * columns; at < (i + 1) * columns; at++) {
      sum += im ? Math.sqrt(re[at] * re[at] + im[at] * im[at]) : Math.abs(re[at]);
    }
    largest = Math.max(largest, sum);
  }
  return largest;
}

/** The largest modulus of an entry. NaN if any entry is. */
export const maxAbs = (a: Matrix): number => maxRowSum(a.reshaped(a.re.length, 1));

/** Scales each row of a real matrix to sum 1, in place. A row of zeros stays. */
export function normaliseRows(a: Matrix): Matrix {
  const sums = rowSums(a).re;
  for (let i = 0; i < a.rows; i++) {
    if (sums[i] !== 0) for (let j = 0; j < a.columns; j++) a.re[i * a.columns + j] /= sums[i];
  }
  return a;
}

/** The matrix of a linear map on matrices of one shape, which it reads as rows. */
export function matrixOfMap(rows: number, columns: number, map: (unit: Matrix) => Matrix): Matrix {
  const order = rows * columns;
  const result = Matrix.zeros(order);
  for (let k = 0; k < order; k++) {
    const unit = Matrix.zeros(rows, columns);
    unit.re[k] = 1;
    result.setBlock(k, 0, map(unit).reshaped(1, order));
  }
  return result;
}

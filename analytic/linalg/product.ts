import { kernels } from "./kernels.js";
import { Matrix } from "./matrix.js";

/** Multiplications from which a product repays copying to the kernels. With a vector it never does. */
const LEAST_KERNEL_WORK = 125;

/** c += w · a · b for one part, real or imaginary, of each matrix. */
type AddPart = (c: Float64Array, a: Float64Array, b: Float64Array, inner: number, columns: number, w: number) => void;

/** Zeros of a cost nothing. */
const addByRows: AddPart = (c, a, b, inner, columns, weight) => {
  for (let to = 0, at = 0; at < a.length; to += columns) {
    for (let k = 0; k < inner; k++, at++) {
      const entry = weight * a[at];
      if (entry !== 0) for (let j = 0, from = k * columns; j < columns; j++) c[to + j] += entry * b[from + j];
    }
  }
};

/** One sum for each entry, which is quicker when b has few columns. */
const addByEntries: AddPart = (c, a, b, inner, columns, weight) => {
  for (let to = 0, row = 0; row < a.length; row += inner) {
    for (let j = 0; j < columns; j++, to++) {
      let sum = 0;
      for (let at = row, from = j; at < row + inner; at++, from += columns) sum += a[at] * b[from];
      c[to] += weight * sum;
    }
  }
};

/** All four real products of two complex matrices in one pass. */
function addComplex(target: Matrix, a: Matrix, b: Matrix, weight: number): void {
  const { re: aRe, columns: inner } = a;
  const { re: bRe, columns } = b;
  const aIm = a.imaginary();
  const bIm = b.imaginary();
  const cRe = target.re;
  const cIm = target.imaginary();
  for (let to = 0, row = 0; row < aRe.length; row += inner) {
    for (let j = 0; j < columns; j++, to++) {
      let re = 0;
      let im = 0;
      for (let at = row, from = j; at < row + inner; at++, from += columns) {
        re += aRe[at] * bRe[from] - aIm[at] * bIm[from];
        im += aRe[at] * bIm[from] + aIm[at] * bRe[from];
      }
      cRe[to] += weight * re;
      cIm[to] += weight * im;
    }
  }
}

/** target += weight · a · b, in place. The target must be neither a nor b. */
export function multiplyAdd(target: Matrix, a: Matrix, b: Matrix, weight = 1): Matrix {
  const { rows, columns: inner } = a;
  const { columns } = b;
  if (inner !== b.rows || target.rows !== rows || target.columns !== columns) {
    throw new RangeError(`cannot multiply ${a.shape} by ${b.shape} into ${target.shape}`);
  }
  if (a.im || b.im) target.imaginary();
  const simd = rows > 1 && columns > 1 && rows * inner * columns >= LEAST_KERNEL_WORK && kernels();
  if (simd) simd.multiplyAdd(target, a, b, weight);
  else if (a.im && b.im) addComplex(target, a, b, weight);
  else {
    const addPart = columns < 8 ? addByEntries : addByRows;
    addPart(target.re, a.re, b.re, inner, columns, weight);
    if (a.im) addPart(target.imaginary(), a.im, b.re, inner, columns, weight);
    if (b.im) addPart(target.imaginary(), a.re, b.im, inner, columns, weight);
  }
  return target;
}

/** The product of two or more matrices, taken from the left. */
export function multiply(a: Matrix, b: Matrix, ...others: readonly Matrix[]): Matrix {
  let result = multiplyAdd(new Matrix(a.rows, b.columns), a, b);
  for (const next of others) result = multiplyAdd(new Matrix(a.rows, next.columns), result, next);
  return result;
}

/** Gives row · aⁿ for any whole n in about log₂ n products, and keeps the squares of a between calls. */
export function powersOf(a: Matrix): (row: Matrix, exponent: number) => Matrix {
  const squares = [a];
  return (row, exponent) => {
    let result = row.clone();
    for (let bit = 0, rest = exponent; rest > 0; bit++, rest = Math.floor(rest / 2)) {
      squares[bit] ??= multiply(squares[bit - 1], squares[bit - 1]);
      if (rest % 2 === 1) result = multiply(result, squares[bit]);
    }
    return result;
  };
}

export const power = (a: Matrix, exponent: number): Matrix => powersOf(a)(Matrix.identity(a.rows), exponent);

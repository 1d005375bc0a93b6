import { createRequire } from "node:module";
import { Complex } from "./complex.js";
import type { Matrix } from "./matrix.js";

/** The eigenvalues of a real square matrix, in no order. Cost: about 25n³ flops of plain JavaScript. */
export function eigenvalues(a: Matrix): Complex[] {
  if (a.im) throw new RangeError("eigenvalues are found for real matrices only");
  // The QR iteration would never end on such entries.
  if (!a.re.every(Number.isFinite)) return Array.from({ length: a.rows }, () => new Complex(Number.NaN));
  if (a.rows <= 1) return Array.from(a.re, (entry) => new Complex(entry));
  const { EigenvalueDecomposition }: typeof import("ml-matrix") = createRequire(import.meta.url)("ml-matrix");
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(a.to2DArray());
  return realEigenvalues.map((re, i) => new Complex(re, imaginaryEigenvalues[i]));
}

export const spectralRadius = (a: Matrix): number => Math.max(0, ...eigenvalues(a).map((value) => value.abs()));

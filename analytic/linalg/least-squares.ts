import { createRequire } from "node:module";
import { Matrix } from "./matrix.js";

/** The x that minimises ‖Ax − b‖, for a real A of full column rank, by Householder QR. */
export function leastSquares(a: Matrix, b: Matrix): Matrix {
  // Few runs need this, so ml-matrix is loaded at the first call.
  const ml: typeof import("ml-matrix") = createRequire(import.meta.url)("ml-matrix");
  return Matrix.from(new ml.QrDecomposition(a.to2DArray()).solve(new ml.Matrix(b.to2DArray())));
}

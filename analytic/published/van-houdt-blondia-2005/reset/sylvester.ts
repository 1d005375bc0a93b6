import { NotCoveredError } from "../../../../scenario/errors.js";
import { type Matrix, maxRowSum, multiply, multiplyAdd } from "../../../linalg/index.js";

const MAX_DOUBLINGS = 50;

export const noStationaryVector = (): NotCoveredError =>
  new NotCoveredError(
    "the reset chain has no stationary vector, as the time until a mark may be infinite; use --method best",
  );

/**
 * Gives the solver of X = C + A·X·B for any C. The papers reduce A and B to Hessenberg and Schur form. Here the series
 * Σ AʲCBʲ is summed by doubling, which also costs O(d³) and keeps non-negative blocks non-negative.
 */
export function sylvesterSolver(a: Matrix, b: Matrix): (c: Matrix) => Matrix {
  const squares: [Matrix, Matrix][] = [];
  for (let [left, right] = [a, b]; !(maxRowSum(left) * maxRowSum(right) < 1e-17); ) {
    if (squares.push([left, right]) > MAX_DOUBLINGS) throw noStationaryVector();
    [left, right] = [multiply(left, left), multiply(right, right)];
  }
  return (c) => squares.reduce((x, [left, right]) => multiplyAdd(x, multiply(left, x), right), c.clone());
}

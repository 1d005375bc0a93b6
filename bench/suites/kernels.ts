import * as ml from "ml-matrix";
import { factor, Matrix, multiply } from "../../analytic/linalg/index.js";
import { type Suite, seconds } from "../harness.js";

const REPEATS = 12;

const denseMatrix = (order: number): Matrix => Matrix.build(order, order, (i, j) => Math.sin(1 + i * i + i * j + j));

export const run: Suite = async function* () {
  const ours = denseMatrix(200);
  const theirs = new ml.Matrix(ours.to2DArray());
  const product = await seconds(() => multiply(ours, ours), 5 * REPEATS);
  const plainProduct = await seconds(() => theirs.mmul(theirs), REPEATS);
  yield { name: "product of order 200", value: (2 * 200 ** 3) / product / 1e9, unit: "GFLOPS" };
  yield { name: "product of order 200, against ml-matrix", value: plainProduct / product, unit: "times", atLeast: 15 };

  const solve = await seconds(() => factor(ours).solve(ours), REPEATS);
  const plainSolve = await seconds(() => ml.solve(theirs, theirs));
  yield { name: "LU and solve of order 200, against ml-matrix", value: plainSolve / solve, unit: "times" };

  const large = denseMatrix(400);
  const largeSolve = await seconds(() => factor(large).solve(large), REPEATS);
  yield { name: "LU and solve of order 400", value: ((8 / 3) * 400 ** 3) / largeSolve / 1e9, unit: "GFLOPS" };
};

import seedrandom from "seedrandom";
import { Matrix, normaliseRows } from "../../analytic/linalg/index.js";

/** Makes seeded random matrices. */
export function randomMatrices(seed) {
  const random = seedrandom(String(seed));
  const real = (rows, columns = rows) => Matrix.build(rows, columns, () => 2 * random() - 1);
  return {
    real,
    complex: (rows, columns = rows) => new Matrix(rows, columns, real(rows, columns).re, real(rows, columns).re),
    stochastic: (rows, columns = rows) => normaliseRows(Matrix.build(rows, columns, () => random())),
  };
}

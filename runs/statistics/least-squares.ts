/** A regressor is left out if the earlier ones explain all but this part of it. */
const COLLINEAR = 1e-8;

/** Entry (i, j) is the sum over the observations of their column `rows[i]` times their column `columns[j]`. */
export function crossProducts(
  observations: readonly (readonly number[])[],
  rows: readonly number[],
  columns: readonly number[],
): Float64Array[] {
  return rows.map((row) => {
    const sums = new Float64Array(columns.length);
    for (const observation of observations) {
      const factor = observation[row];
      for (let j = 0; j < columns.length; j++) sums[j] += factor * observation[columns[j]];
    }
    return sums;
  });
}

/**
 * Solves XᵀX b = XᵀY in place, from the rows of [XᵀX | XᵀY], by Gauss–Jordan elimination. Row i of the result holds the
 * coefficients of regressor i, which are 0 if it adds nothing to those before it.
 */
export function solveNormalEquations(rows: Float64Array[]): Float64Array[] {
  const sizes = rows.map((row, i) => row[i]);
  for (const [k, pivotRow] of rows.entries()) {
    const pivot = pivotRow[k];
    if (!(pivot > COLLINEAR * Math.abs(sizes[k]))) {
      pivotRow.fill(0);
      continue;
    }
    for (let j = k; j < pivotRow.length; j++) pivotRow[j] /= pivot;
    for (const row of rows) {
      const factor = row === pivotRow ? 0 : row[k];
      if (factor !== 0) for (let j = k; j < row.length; j++) row[j] -= factor * pivotRow[j];
    }
  }
  return rows.map((row) => row.subarray(rows.length));
}

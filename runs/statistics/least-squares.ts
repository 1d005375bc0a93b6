/** A regressor is left out if the earlier ones explain all but this part of it. */
const COLLINEAR = 1e-8;

/** Entry (i, j) is the sum over the observations of their column `rows[i]` times their column `columns[j]`. */
export function crossProducts(
  observations: readonly (readonly number[])[],
  rows: readonly number[],
  columns: readonly number[],
): number[][] {
  return rows.map((row) =>
    columns.map((column) => {
      let sum = 0;
      for (let k = 0; k < observations.length; k++) sum += observations[k][row] * observations[k][column];
      return sum;
    }),
  );
}

/**
 * Solves XᵀX b = c in place, from the rows of [XᵀX | c], by Gauss–Jordan elimination. A regressor that adds nothing to those
 * before it gets 0.
 */
export function solveNormalEquations(rows: number[][]): number[] {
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
  return rows.map((row) => row[rows.length]);
}

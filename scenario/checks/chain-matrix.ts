import type { Warn } from "../definition.js";
import { formatNumber, refuse } from "../errors.js";
import { type Block, checkOneClass, normaliseRows, orderOf } from "./blocks.js";
import { isRounding, SILENT, sum } from "./probabilities.js";

/** Whether rates sum to 0, but for rounding, beside the one on the diagonal. */
export function balances(rates: readonly number[], diagonal: number): boolean {
  const [miss, size] = [Math.abs(sum(rates)), Math.abs(diagonal)];
  return miss <= SILENT * size || (miss <= 1e-3 * size && isRounding(miss / Math.max(1, size), [rates]));
}

function checkGenerator({ path, rows }: Block, warn: Warn): void {
  const columnOf = (j: number): number[] => rows.map((row) => row[j]);
  const faultOf = (i: number): string => `this row of a generator sums to ${formatNumber(sum(rows[i]))}`;
  const faulty = rows.findIndex((row, i) => !balances(row, row[i]));
  if (faulty >= 0) {
    const place = `${path}[${faulty}]`;
    if (rows.every((row, j) => balances(columnOf(j), row[j]))) {
      const fix = "Transpose the matrix: row i must hold the transitions out of phase i.";
      refuse(place, `${faultOf(faulty)}; the columns sum to 0, but the rows must`, fix);
    }
    refuse(
      place,
      `${faultOf(faulty)}, but must sum to 0`,
      "Put minus the total rate out of the phase on the diagonal.",
    );
  }
  const rounded = rows.findIndex((row, i) => Math.abs(sum(row)) > SILENT * Math.abs(row[i]));
  if (rounded >= 0) warn(`${path}[${rounded}]`, `${faultOf(rounded)}, which looks like rounding, and was taken as 0`);
}

/** Checks the matrix of a Markov chain with one recurrent class: a generator if its diagonal says so, or else stochastic. */
export function checkChainMatrix(block: Block, warn: Warn): void {
  const { path, rows } = block;
  orderOf(block);
  for (const [i, row] of rows.entries()) {
    const j = row.findIndex((entry, to) => entry < 0 && to !== i);
    if (j >= 0)
      refuse(
        `${path}[${i}][${j}]`,
        `${formatNumber(row[j])} is negative`,
        "Only the diagonal of a generator may be negative.",
      );
  }
  // A diagonal that was found as 1 minus the rest of its row may lie a rounding below 0.
  const isGenerator = rows.every((row, i) => row[i] < 0 || !row.some(Boolean)) && Math.abs(sum(rows[0]) - 1) > SILENT;
  if (isGenerator || rows.some((row, i) => row[i] < -SILENT)) checkGenerator(block, warn);
  else normaliseRows([[block]], warn);
  checkOneClass([block]);
}

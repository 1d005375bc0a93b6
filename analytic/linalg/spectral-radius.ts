import { maxRowSum, scale } from "./arithmetic.js";
import type { Matrix } from "./matrix.js";
import { multiply } from "./product.js";

const SQUARINGS = 56;

/**
 * The limit of ‖Aᵏ‖^(1/k), by repeated squaring. The work is fixed, where ml-matrix's QR iteration has no budget and
 * never ends on some matrices of rank one.
 */
export function spectralRadius(a: Matrix): number {
  let logRadius = 0;
  let power = a;
  for (let squarings = 0; squarings < SQUARINGS; squarings++) {
    const norm = maxRowSum(power);
    if (!(norm > 0)) return norm;
    logRadius += Math.log(norm) / 2 ** squarings;
    const scaled = scale(power, 1 / norm);
    power = multiply(scaled, scaled);
  }
  return Math.exp(logRadius);
}

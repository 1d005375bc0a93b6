import { logFactorial } from "./special.js";

/** log Γ(x) for x > 0, moved up to where Stirling's series holds. */
function logGamma(x: number): number {
  let [shifted, product] = [x, 1];
  for (; shifted < 17; shifted++) product *= shifted;
  return logFactorial(shifted - 1) - Math.log(product);
}

/** The continued fraction of the incomplete beta function, by Lentz's method. It takes some √max(a, b) terms. */
function fraction(x: number, a: number, b: number): number {
  let [value, upper, lower] = [1, 1, 0];
  for (let i = 1; i < 1e5; i++) {
    const m = Math.floor(i / 2);
    const term = ((i % 2 === 0 ? m * (b - m) : -(a + m) * (a + b + m)) * x) / ((a + i - 1) * (a + i));
    lower = 1 / (1 + term * lower || 1e-300);
    upper = 1 + term / upper || 1e-300;
    value *= upper * lower;
    if (i % 2 === 1 && Math.abs(upper * lower - 1) <= 2 * Number.EPSILON) break;
  }
  return 1 / value;
}

/**
 * The probabilities that a Beta(a, b) variable, times `span`, lies in (0, 1], (1, 2], … They are differences of the
 * smaller of its two tails. `rounding` bounds the error in each that has not underflowed, as a share of it.
 */
export function betaCells(span: number, a: number, b: number): { cells: Float64Array; rounding: number } {
  const logs = [logGamma(a + b), -logGamma(a), -logGamma(b)];
  const size = logs.reduce((sum, log) => sum + Math.abs(log), 100);
  const cells = new Float64Array(Math.ceil(span));
  let [before, rounding] = [{ below: 0, above: 1, error: 0 }, 0];
  for (let k = 1; k <= cells.length; k++) {
    let now = { below: 1, above: 0, error: 0 };
    if (k < span) {
      const [x, y] = [k / span, (span - k) / span];
      const exponent = a * Math.log(x) + b * Math.log(y);
      const front = Math.exp(logs[0] + logs[1] + logs[2] + exponent);
      const isLow = x < (a + 1) / (a + b + 2);
      const tail = Math.min(isLow ? (front * fraction(x, a, b)) / a : (front * fraction(y, b, a)) / b, 1);
      const error = 4 * Number.EPSILON * (size + a + b - exponent) * tail;
      now = isLow ? { below: tail, above: 1 - tail, error } : { below: 1 - tail, above: tail, error };
    }
    cells[k - 1] = Math.max(now.below < 0.5 ? now.below - before.below : before.above - now.above, 0);
    if (cells[k - 1] > 1e-280) rounding = Math.max(rounding, (before.error + now.error) / cells[k - 1]);
    before = now;
  }
  return { cells, rounding };
}

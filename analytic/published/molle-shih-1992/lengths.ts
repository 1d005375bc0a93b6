// The distribution of an interval's length for Poisson(x) contenders and a fair binary split: Molle and Shih (1992), (5), (6)
// and section 4.1. Each distribution comes from the distribution at x/2. The paper's scaling by eˣ is left out, since it overflows.

/** Dropping smaller probabilities keeps their products out of the slow subnormal range. */
const NEGLIGIBLE = 1e-150;

/** Σ distribution[k] · distribution[total − k]. Terms pair up by symmetry, but for the middle one, which the paper counts twice. */
function selfConvolution(distribution: Float64Array, total: number): number {
  let pairs = 0;
  for (let k = 0; 2 * k < total; k++) pairs += distribution[k] * distribution[total - k];
  return 2 * pairs + (total % 2 === 0 ? distribution[total / 2] ** 2 : 0);
}

const flushed = (probability: number): number => (probability < NEGLIGIBLE ? 0 : probability);

/** Standard algorithm. Lengths are odd, so entry n is the probability of 2n + 1 slots. */
export function standardLengths(x: number, count: number): Float64Array {
  const distribution = new Float64Array(count);
  const none = Math.exp(-x);
  distribution[0] = (1 + x) * none;
  distribution[1] = ((x * x) / 4) * none;
  if (x < 1e-8) {
    for (let n = 2; n < count; n++)
      distribution[n] = flushed(x * x * 0.5 ** (n + 1) * (1 + (1 - 0.5 ** (n - 1)) * x) * none);
    return distribution;
  }
  const half = standardLengths(x / 2, count);
  for (let n = 2; n < count; n++) distribution[n] = flushed(selfConvolution(half, n - 1));
  return distribution;
}

/** Modified algorithm. Entry n is the probability of n + 1 slots. */
export function modifiedLengths(x: number, count: number): Float64Array {
  const distribution = new Float64Array(count);
  const none = Math.exp(-x);
  distribution[0] = (1 + x) * none;
  distribution[2] = ((x * x) / 4) * none;
  distribution[3] = ((x * x) / 16) * none;
  if (x < 1e-13) {
    for (let n = 4; n < count; n++) distribution[n] = flushed((distribution[n - 1] + distribution[n - 2]) / 4);
    return distribution;
  }
  const half = modifiedLengths(x / 2, count);
  const firstGroupEmpty = Math.exp(-x / 2);
  for (let n = 4; n < count; n++) {
    distribution[n] = flushed(selfConvolution(half, n - 2) + (half[n - 1] - half[n - 2]) * firstGroupEmpty);
  }
  return distribution;
}

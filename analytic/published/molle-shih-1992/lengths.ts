// The pmf of an interval's length for Poisson(x) contenders and a fair binary split: Molle and Shih (1992), (5), (6)
// and section 4.1. Each pmf comes from the pmf at x/2. The paper's scaling by eˣ is left out, since it overflows.

/** Dropping smaller probabilities keeps their products out of the slow subnormal range. */
const NEGLIGIBLE = 1e-150;

/** Σ pmf[k] · pmf[total − k]. Terms pair up by symmetry, but for the middle one, which the paper counts twice. */
function selfConvolution(pmf: Float64Array, total: number): number {
  let pairs = 0;
  for (let k = 0; 2 * k < total; k++) pairs += pmf[k] * pmf[total - k];
  return 2 * pairs + (total % 2 === 0 ? pmf[total / 2] ** 2 : 0);
}

const flushed = (probability: number): number => (probability < NEGLIGIBLE ? 0 : probability);

/** Standard algorithm. Lengths are odd, so entry n is the probability of 2n + 1 slots. */
export function standardLengths(x: number, count: number): Float64Array {
  const pmf = new Float64Array(count);
  const none = Math.exp(-x);
  pmf[0] = (1 + x) * none;
  pmf[1] = ((x * x) / 4) * none;
  if (x < 1e-8) {
    for (let n = 2; n < count; n++) pmf[n] = flushed(x * x * 0.5 ** (n + 1) * (1 + (1 - 0.5 ** (n - 1)) * x) * none);
    return pmf;
  }
  const half = standardLengths(x / 2, count);
  for (let n = 2; n < count; n++) pmf[n] = flushed(selfConvolution(half, n - 1));
  return pmf;
}

/** Modified algorithm. Entry n is the probability of n + 1 slots. */
export function modifiedLengths(x: number, count: number): Float64Array {
  const pmf = new Float64Array(count);
  const none = Math.exp(-x);
  pmf[0] = (1 + x) * none;
  pmf[2] = ((x * x) / 4) * none;
  pmf[3] = ((x * x) / 16) * none;
  if (x < 1e-13) {
    for (let n = 4; n < count; n++) pmf[n] = flushed((pmf[n - 1] + pmf[n - 2]) / 4);
    return pmf;
  }
  const half = modifiedLengths(x / 2, count);
  const firstGroupEmpty = Math.exp(-x / 2);
  for (let n = 4; n < count; n++) {
    pmf[n] = flushed(selfConvolution(half, n - 2) + (half[n - 1] - half[n - 2]) * firstGroupEmpty);
  }
  return pmf;
}

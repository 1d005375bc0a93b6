const HALF_LOG_TWO_PI = Math.log(2 * Math.PI) / 2;
const STIRLING_FROM = 16;

const logStirling = (n: number): number => (n + 0.5) * Math.log(n) - n + HALF_LOG_TWO_PI;

/** log n! less the logarithm of Stirling's formula, for a whole n ≥ 1. */
function stirlingRemainder(n: number): number {
  if (n < STIRLING_FROM) return logFactorial(n) - logStirling(n);
  const square = 1 / (n * n);
  return (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - square / 1188) * square) * square) * square) / n;
}

export function logFactorial(n: number): number {
  if (n >= STIRLING_FROM) return logStirling(n) + stirlingRemainder(n);
  let product = 1;
  for (let k = 2; k <= n; k++) product *= k;
  return Math.log(product);
}

/** k log(k/mean) + mean − k, by a series where those terms would cancel. */
function deviance(k: number, mean: number): number {
  const ratio = (k - mean) / (k + mean);
  if (Math.abs(ratio) > 0.2) return k * Math.log(k / mean) + mean - k;
  let series = 0;
  for (let odd = 25; odd >= 3; odd -= 2) series = (series + 1 / odd) * ratio * ratio;
  return ratio * (k - mean + 2 * k * series);
}

/** P(X = k) for a Poisson X, accurate however large k and the mean are. Loader's saddle-point form. */
export function poissonTerm(k: number, mean: number): number {
  if (k < 0) return 0;
  if (k < STIRLING_FROM && mean < 700) {
    let term = Math.exp(-mean);
    for (let i = 1; i <= k; i++) term *= mean / i;
    return term;
  }
  if (k === 0) return Math.exp(-mean);
  return Math.exp(-stirlingRemainder(k) - deviance(k, mean)) / Math.sqrt(2 * Math.PI * k);
}

/** P(X = k) for `count` values of k from `first` on. They spread from the largest, so only the negligible underflow. */
export function poissonTerms(mean: number, count: number, first = 0): Float64Array {
  const terms = new Float64Array(count);
  const peak = Math.max(0, Math.min(Math.floor(mean) - first, count - 1));
  terms[peak] = poissonTerm(first + peak, mean);
  for (let i = peak + 1; i < count; i++) terms[i] = (terms[i - 1] * mean) / (first + i);
  for (let i = peak; i > 0; i--) terms[i - 1] = (terms[i] * (first + i)) / mean;
  return terms;
}

/** The probabilities of 0 to `trials` successes. They spread from the largest, and are scaled to sum 1. */
export function binomialTerms(trials: number, chance: number): Float64Array {
  const terms = new Float64Array(trials + 1);
  const peak = Math.min(Math.floor((trials + 1) * chance), trials);
  const odds = chance / (1 - chance);
  terms[peak] = 1;
  for (let k = peak; k < trials; k++) terms[k + 1] = (terms[k] * odds * (trials - k)) / (k + 1);
  for (let k = peak; k > 0; k--) terms[k - 1] = (terms[k] * k) / (odds * (trials - k + 1));
  const sum = terms.reduce((a, b) => a + b);
  return terms.map((term) => term / sum);
}

/** C(n, k) in floating point, which is exact while k·C(n, k) is below 2⁵³. */
export function choose(n: number, k: number): number {
  if (k < 0 || k > n) return 0;
  let ways = 1;
  for (let i = 1; i <= Math.min(k, n - k); i++) ways = (ways * (n + 1 - i)) / i;
  return ways;
}

/** The complementary error function, relatively accurate far into its tail. */
export function erfc(x: number): number {
  if (x < 0) return 2 - erfc(-x);
  const density = Math.exp(-x * x) / Math.sqrt(Math.PI);
  if (x < 1) {
    // erf x = 2·density·(x + 2x³/3 + 4x⁵/15 + …)
    let series = 1;
    for (let odd = 41; odd >= 3; odd -= 2) series = 1 + (series * 2 * x * x) / odd;
    return 1 - 2 * density * x * series;
  }
  // Laplace's continued fraction, from deep enough that its start is forgotten.
  let fraction = x;
  for (let k = Math.ceil(12 + 220 / (x * x)); k >= 1; k--) fraction = x + k / 2 / fraction;
  return density / fraction;
}

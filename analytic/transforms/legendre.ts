/** Legendre series on [−1, 1]: how to fit one, and how to integrate it against a wave. */

/** Terms of a series. On an arc from δ to 4δ away from a singularity they fall threefold each, to 1e-13. */
export const TERMS = 28;

/** P_0(x) to P_TERMS(x). */
function legendreValues(x: number): number[] {
  const values = [1, x];
  for (let k = 1; k < TERMS; k++) values.push(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1));
  return values;
}

function slope(x: number): number {
  const values = legendreValues(x);
  return (TERMS * (x * values[TERMS] - values[TERMS - 1])) / (x * x - 1);
}

/** The Gauss–Legendre nodes, from 1 down to −1. Newton's method has settled after five steps from Tricomi's guess. */
export const NODES: readonly number[] = Array.from({ length: TERMS }, (_, j) => {
  let x = Math.cos((Math.PI * (j + 0.75)) / (TERMS + 0.5));
  for (let step = 0; step < 5; step++) x -= legendreValues(x)[TERMS] / slope(x);
  return x;
});

/** Their weights, which sum to 2. */
export const WEIGHTS: readonly number[] = NODES.map((x) => 2 / ((1 - x * x) * slope(x) ** 2));

/** Entry (j, k) is the weight of the value at node j in term k. */
const ANALYSIS = NODES.map((x, j) => legendreValues(x).map((value, k) => (k + 0.5) * WEIGHTS[j] * value));

/** The terms of the series through vectors given at the nodes. */
export function fitSeries(samples: readonly Float64Array[]): Float64Array[] {
  return NODES.map((_, k) => {
    const term = new Float64Array(samples[0].length);
    samples.forEach((values, j) => {
      const weight = ANALYSIS[j][k];
      for (let i = 0; i < term.length; i++) term[i] += weight * values[i];
    });
    return term;
  });
}

/**
 * Fills `into` with the spherical Bessel functions j_k(ω) for k < TERMS and ω > 0. They matter here because
 * ∫ P_k(x) exp(−iωx) dx = 2 (−i)^k j_k(ω). The recurrence is stable upwards only while k < ω. Otherwise it runs
 * downwards from far above (Miller's method), and is scaled by the larger of j_0 and j_1.
 */
export function sphericalBessel(omega: number, into: Float64Array): void {
  const first = Math.sin(omega) / omega;
  const second = (first - Math.cos(omega)) / omega;
  if (omega > TERMS) {
    into[0] = first;
    into[1] = second;
    for (let k = 1; k < TERMS - 1; k++) into[k + 1] = ((2 * k + 1) / omega) * into[k] - into[k - 1];
    return;
  }
  let above = 0;
  let current = 1e-280;
  for (let k = TERMS + 8 + Math.ceil(omega); k > 0; k--) {
    const below = ((2 * k + 1) / omega) * current - above;
    above = current;
    current = below;
    if (k <= TERMS) into[k - 1] = current;
  }
  const scale = Math.abs(first) > Math.abs(second) ? first / into[0] : second / into[1];
  for (let k = 0; k < TERMS; k++) into[k] *= scale;
}

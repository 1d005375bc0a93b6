import { logSilence } from "../../numerics/senders.js";

export interface ThresholdAloha {
  stations: number;
  probability: number;
  threshold: number;
}

/** log s(a), where s(a) = a p (1−p)^(a−1) is the probability of a success among a active stations. */
export const logSuccess = (active: number, probability: number): number =>
  Math.log(active * probability) + logSilence(Math.max(active - 1, 0), probability);

/**
 * The logarithm of the steady-state probability that k stations are silent, less that of the likeliest k, with a bound
 * on the rounding in each. The silent have distinct ages below Γ, and each set of k ages has the weight w_k, where
 *   w_{k+1}/w_k = s(N−k)/(1 − s(N−k−1)).
 */
export function silentCount({ stations, probability, threshold }: ThresholdAloha): {
  logs: Float64Array;
  errors: Float64Array;
} {
  const most = Math.min(stations, threshold - 1);
  const steps = Float64Array.from({ length: most }, (_, k) => {
    const failure = -Math.expm1(logSuccess(stations - k - 1, probability));
    return logSuccess(stations - k, probability) + Math.log((threshold - 1 - k) / (k + 1) / failure);
  });
  let [peak, height, greatest] = [0, 0, 0];
  for (const [k, step] of steps.entries()) {
    height += step;
    if (height > greatest) [peak, greatest] = [k + 1, height];
  }
  // Summed again outwards from the peak, so that the counts that matter carry little rounding.
  const [logs, errors] = [new Float64Array(most + 1), new Float64Array(most + 1)];
  const extend = (from: number, to: number, step: number): void => {
    logs[to] = logs[from] + step;
    errors[to] =
      errors[from] + Number.EPSILON * (Math.abs(logs[to]) + 4 * Math.abs(step) + 100 - 4 * Math.log(probability));
  };
  for (let k = peak; k < most; k++) extend(k, k + 1, steps[k]);
  for (let k = peak; k > 0; k--) extend(k, k - 1, -steps[k - 1]);
  return { logs, errors };
}

import { type DiscreteDistribution, sdFromMoments, tailSums } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { logSilence } from "../../numerics/senders.js";
import { positive } from "../partial-solver.js";
import type { ActiveTime } from "./active-time.js";

/**
 * With G_j the probability that a station is still active at the age Γ + j,
 *   P(delay ≥ Γ + j) = G_j  and  P(age = x) = P(delay ≥ x)/E delay.
 */
export function ageDistributions(
  threshold: number,
  { active, succeeds, hazard, rounding }: ActiveTime,
): Record<"age" | "delay", DiscreteDistribution> {
  const last = active.length - 1;
  /** Something that falls as the hazard of the geometric end rises, with the error that its range leaves. */
  const bracketed = (at: (hazard: number) => number, slots = 0): Exact => {
    const value = at(hazard.value);
    const drift = Math.min(Math.abs(logSilence(slots, hazard.value)), 745);
    const { error } = positive(value, rounding * (4 + drift));
    return { value, error: error + Math.max(at(hazard.low) - value, value - at(hazard.high)) };
  };
  const activeAt = (j: number, rate: number): number =>
    j <= last ? active[Math.max(j, 0)] : active[last] * Math.exp(logSilence(j - last, rate));
  const survival = (j: number): Exact =>
    j <= 0 ? { value: 1, error: 0 } : bracketed((rate) => activeAt(j, rate), Math.max(j - last, 0));
  const tails = tailSums(active);
  /** Σ G_i over i > j. */
  const sumBeyond = (j: number): Exact =>
    bracketed((rate) => (tails[j] ?? 0) + activeAt(Math.max(j, last) + 1, rate) / rate, Math.max(j - last, 0));
  /** Σ jⁿ G_j over j ≥ 1, for n = 0, 1, 2. */
  const [count, first, second] = [0, 1, 2].map((order) => {
    const listed = active.reduce((sum, chance, j) => (j > 0 ? sum + chance * j ** order : sum), 0);
    return bracketed((rate) => {
      const end = [1, last + 1 / rate, last ** 2 + (2 * last) / rate + (2 - rate) / rate ** 2][order];
      return listed + (active[last] * (1 - rate) * end) / rate;
    });
  });
  const cycle = threshold + count.value;
  const perSlot = (known: number, { value, error }: Exact): Exact => ({
    value: (known + value) / cycle,
    error: (error + (Math.abs(known) + value) * (count.error / cycle + 4 * Number.EPSILON)) / cycle,
  });
  const triangle = (threshold * (threshold - 1)) / 2;
  const pastThreshold = perSlot(-triangle, first);
  return {
    delay: {
      mean: () => ({ value: cycle, error: count.error + Number.EPSILON * cycle }),
      sd: () => sdFromMoments(count, { value: 2 * first.value - count.value, error: 2 * first.error + count.error }),
      pmf(k) {
        const j = k - threshold;
        if (j <= last) return j < 0 ? { value: 0, error: 0 } : positive(succeeds[j], rounding);
        const { value, error } = survival(j);
        return { value: value * hazard.value, error: error * hazard.high + value * (hazard.high - hazard.low) };
      },
      tail: (k) => survival(k + 1 - threshold),
    },
    age: {
      mean: () => ({ ...pastThreshold, value: threshold + pastThreshold.value }),
      sd: () => sdFromMoments(pastThreshold, perSlot((triangle * (2 * threshold - 1)) / 3, second)),
      pmf: (k) => (k === 0 ? { value: 0, error: 0 } : perSlot(0, survival(k - threshold))),
      tail: (k) => perSlot(Math.max(threshold - k, 0), sumBeyond(Math.max(k - threshold, 0))),
    },
  };
}

import { total } from "../../linalg/vector.js";
import type { Exact } from "../../numerics/exact.js";
import { findRoot } from "../../numerics/roots.js";
import { lengthGivenPoisson } from "./interval/given-poisson.js";
import { lastShare, type TreeRules } from "./rules.js";

/** Packets per slot that a long interval delivers: −Σ pᵢ ln pᵢ / (Q − s(p + (1 − p) ln(1 − p))), for p = p_Q. */
export function gatedCapacity(rules: TreeRules): number {
  const { split, skipsDoomed } = rules;
  const last = lastShare(rules);
  const skipped = skipsDoomed ? last + (1 - last) * Math.log1p(-last) : 0;
  return -total(split.map((share) => share * Math.log(share))) / (split.length - skipped);
}

/** The oscillation falls as exp(−π²/period), so a shorter period leaves none that doubles can hold. */
const SHORTEST_PERIOD = 0.25;

/** The largest h, if there is one, such that every share is a whole power of e⁻ʰ. */
function commonPeriod({ split }: TreeRules): number | undefined {
  const logs = split.map((share) => -Math.log(share));
  const least = Math.min(...logs);
  for (let parts = 1; least / parts >= SHORTEST_PERIOD; parts++) {
    const period = least / parts;
    if (logs.every((log) => Math.abs(log / period - Math.round(log / period)) < 1e-9)) return period;
  }
  return undefined;
}

/** Contenders so many that all but the lasting oscillation has died away. */
const MANY = 1e12;
const SAMPLES = 24;

/**
 * When all shares are powers of one number, x/L(x) never settles, but oscillates about the gated capacity with a period
 * in ln x. This is the most that it strays, in packets per slot. The true threshold of stability lies within the
 * oscillation.
 */
export function capacityOscillation(rules: TreeRules): number {
  const period = commonPeriod(rules);
  if (period === undefined) return 0;
  const [lengthOf, capacity] = [lengthGivenPoisson(rules), gatedCapacity(rules)];
  const strays = Array.from({ length: SAMPLES }, (_, sample) => {
    const contenders = MANY * Math.exp((period * sample) / SAMPLES);
    return Math.abs(contenders / lengthOf(contenders).mean - capacity);
  });
  // The peak of a sine wave lies at most half a step from a sample.
  return Math.max(...strays) / Math.cos(Math.PI / SAMPLES);
}

/** The Poisson load λ at which a full window takes as long to resolve as it is wide: L(λΔ) = Δ. */
export function windowCapacity(rules: TreeRules, window: number): Exact {
  const lengthOf = lengthGivenPoisson(rules);
  // Each packet takes a slot, so the load 1 is too high.
  const { value, error } = findRoot((load) => lengthOf(load * window).mean - window, 0, 1);
  return { value, error: error + value * Number.EPSILON * (16 + 2 / (window - 1)) };
}

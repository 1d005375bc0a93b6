import type { Exact } from "../../numerics/exact.js";
import { findRoot } from "../../numerics/roots.js";
import { exactUpTo, roughLength, slotsPerPacket } from "./long-intervals.js";
import { channelOf, entropyOf, type TreeRules } from "./rules.js";

/** Packets per slot that a long interval delivers. */
export const gatedCapacity = (rules: TreeRules): number => 1 / slotsPerPacket(rules).value;

/** The oscillation falls as exp(−π²/period), so a shorter period leaves none that doubles can hold. */
const SHORTEST_PERIOD = 0.25;

/** Near the reception K, a group's fate changes within a factor 1 + 1/√K of its mean. That sharpens the oscillation. */
const sharpness = (rules: TreeRules): number => Math.sqrt(channelOf(rules).reception);

/** The largest h, if there is one, such that every share is a whole power of e⁻ʰ. */
function commonPeriod(rules: TreeRules): number | undefined {
  const logs = rules.split.map((share) => -Math.log(share));
  const least = Math.min(...logs);
  for (let parts = 1; least / parts >= SHORTEST_PERIOD / sharpness(rules); parts++) {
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
  const [lengthOf, capacity] = [roughLength(rules), gatedCapacity(rules)];
  const samples = Math.max(SAMPLES, Math.ceil(10 * period * sharpness(rules)));
  const strays = Array.from({ length: samples }, (_, sample) => {
    const contenders = MANY * Math.exp((period * sample) / samples);
    return Math.abs(contenders / lengthOf(contenders).mean - capacity);
  });
  // The peak of a sine wave lies at most half a step from a sample. A rough length may be a little flatter, too.
  return (Math.max(...strays) / Math.cos(Math.PI / SAMPLES)) * (MANY > exactUpTo(rules) ? 1.05 : 1);
}

/** The Poisson load λ at which a full window takes as long to resolve as it is wide: L(λΔ) = Δ. */
export function windowCapacity(rules: TreeRules, window: number): Exact {
  const { reception, errorRate, capture } = channelOf(rules);
  const lengthOf = roughLength(rules);
  // No slot delivers more than the reception, so that load is too high.
  const { value, error } = findRoot((load) => lengthOf(load * window).mean - window, 0, reception);
  const rounding = (Number.EPSILON * (16 * reception + 2 / (window - 1))) / (1 - errorRate);
  // One group in H · exactUpTo packets is larger than that, and errs by less than the slots that its capture saves.
  const roughness = value * window > exactUpTo(rules) ? capture / (entropyOf(rules) * exactUpTo(rules)) : 0;
  return { value, error: error + value * (rounding + roughness) };
}

// What an interval of very many contenders comes to.
import type { Exact } from "../../numerics/exact.js";
import { costsGivenCount } from "./interval/costs.js";
import { bySplitting, lengthGivenPoisson } from "./interval/given-poisson.js";
import type { MeanVariance } from "./interval/series.js";
import { channelOf, entropyOf, lastShare, perRules, sharesFrom, type TreeRules } from "./rules.js";

/** Σ pⁿ/(n(n − 1)) over n > `count`. */
function seriesPast(count: number, p: number): number {
  let sum = p + (1 - p) * Math.log1p(-p);
  for (let n = 2; n <= count; n++) sum -= p ** n / (n * (n - 1));
  return sum;
}

/**
 * The mean slots that each packet adds to a long interval, averaged over the oscillation. With Lₙ the mean length for n
 * contenders, Mₙ that of the groups of their split, and H the entropy of the split,
 *   α = L₁ − 1 + (1/H) Σ_{n≥2} (Lₙ − Mₙ + Q − 1)/(n(n − 1)).
 * Above the reception the bracket is Q − sp_Qⁿ − κ(Mₙ − Mₙ₋₁), where s is 1 if slots are skipped and κ is the
 * probability of capture. Far out, Mₙ − Mₙ₋₁ is taken as α. With cancellation the sum is Σ_{j<Q} (pⱼ + … + p_Q).
 */
export const slotsPerPacket = perRules((rules): Exact => {
  const { split, skipsDoomed, cancels } = rules;
  const { reception, errorRate, capture } = channelOf(rules);
  const [groups, entropy, costs] = [split.length, entropyOf(rules), costsGivenCount(rules)];
  const count = capture > 0 ? 4000 + 16 * reception : reception;
  const lengths = costs.upTo(count).map(([slots]) => slots);
  let sum = cancels ? sharesFrom(rules).reduce((all, share) => all + share, -lastShare(rules)) : groups / count;
  if (skipsDoomed) sum -= seriesPast(count, lastShare(rules));
  for (let n = count; n >= 2; n--) sum += (lengths[n] - costs.slotsOfGroups(n) + groups - 1) / (n * (n - 1));
  const value = (lengths[1] - 1 + sum / entropy) / (1 + capture / (count * entropy));

  // A later Mₙ − Mₙ₋₁ is an average of those at the pᵢn, so it strays no further from α than they do.
  let stray = 0;
  for (let n = Math.ceil(count * Math.min(...split)); capture > 0 && n <= count; n++) {
    stray = Math.max(stray, Math.abs(costs.slotsOfGroups(n) - costs.slotsOfGroups(n - 1) - value));
  }
  const rounding = (16 * Number.EPSILON * count * (1 + Math.log(count))) / (1 - errorRate);
  return { value, error: rounding * value + (capture * stray) / (count * entropy) };
});

/** Up to this mean of the contenders, `roughLength` is exact. */
export function exactUpTo(rules: TreeRules): number {
  const { reception, capture } = channelOf(rules);
  return capture > 0 ? 3000 + 12 * reception : Number.POSITIVE_INFINITY;
}

/**
 * The mean and variance of the length for Poisson contenders, however many. Capture has no recursion in their mean, so
 * in a large group a captured packet is taken to save its average number of slots.
 */
export function roughLength(rules: TreeRules): (mean: number) => MeanVariance {
  const join = (_: number, groups: MeanVariance[]): MeanVariance =>
    groups.reduce((sum, { mean, variance }) => ({ mean: sum.mean + mean, variance: sum.variance + variance }), {
      mean: 1 - channelOf(rules).capture * slotsPerPacket(rules).value,
      variance: 0,
    });
  return bySplitting(rules, lengthGivenPoisson(rules), join, exactUpTo(rules));
}

// What becomes of a Poisson number of packets that send together. A split leaves independent Poisson groups, so each
// function of the mean x follows from its values at the pᵢx: as if every slot collided, plus a correction for each count
// up to the reception. Small means are mixtures of the values for given counts. So are all means under capture, which
// leaves a number that is not Poisson.
import { BeyondReachError } from "../../../../scenario/errors.js";
import { memoize } from "../../../../scenario/once.js";
import { slotOutcome } from "../../../chains/channel.js";
import { poissonTerm } from "../../../numerics/special.js";
import { channelOf, lastShare, perRules, sharesFrom, type TreeRules } from "../rules.js";
import { collisionCosts, costsGivenCount, type IntervalCosts, intervalCosts, poissonCrowd } from "./costs.js";
import { type BySenders, givenCount, momentsGivenCount, skipping, workGivenCount } from "./given-count.js";
import { likelyPoisson } from "./likely-counts.js";
import {
  type Algebra,
  addMixture,
  addScaled,
  type MeanVariance,
  MOMENTS,
  meanVarianceOf,
  product,
  type Series,
  scaled,
} from "./series.js";

const MAX_MEANS = 200_000;

/** Up to this mean a collision may be rare. */
const lightMean = (rules: TreeRules): number => channelOf(rules).reception + 1;

const MOST_MIXED = 1000;

/**
 * Up to this mean a value is a mixture. If one group takes all but a fraction q of the packets, a mean takes 1/q splits to
 * fall by a factor e, while the recursion on counts has few terms. Counts are then the cheaper way.
 */
function smallMean(rules: TreeRules): number {
  if (channelOf(rules).capture > 0) return Number.POSITIVE_INFINITY;
  const splits = 1 / (1 - Math.max(...rules.split));
  return Math.max(lightMean(rules), splits > 8 ? Math.min(splits ** 2 / 4, MOST_MIXED) : 0);
}

const likelyCounts = (rules: TreeRules, mean: number) => likelyPoisson(mean, channelOf(rules).reception);

/** The distinct means that splitting leads to, the smallest first. A small one has no groups. */
type Descent = { mean: number; groups?: number[] }[];

function findDescent({ split }: TreeRules, mean: number, small: number): Descent {
  // Products of shares are told apart by their logarithms in fixed point, whose sums do not depend on the order.
  const steps = split.map((share) => Math.round(Math.log(share) * 2 ** 42));
  const means = new Map([[0, mean]]);
  for (const [key, parent] of means) {
    if (parent <= small) continue;
    for (let group = 0; group < split.length; group++) {
      if (!means.has(key + steps[group])) means.set(key + steps[group], parent * split[group]);
    }
    if (means.size > MAX_MEANS) {
      throw new BeyondReachError("this split leads to too many different group sizes; simulate the scenario");
    }
  }
  const keys = [...means.keys()].sort((a, b) => a - b);
  const places = new Map(keys.map((key, place) => [key, place]));
  return keys.map((key) => {
    const mean = means.get(key) as number;
    return { mean, groups: mean > small ? steps.map((step) => places.get(key + step) as number) : undefined };
  });
}

/** Each function of a node's mean takes the same descent. Short ones are kept, since finding them is much of their cost. */
const shortDescents = perRules(() => new Map<number, Descent>());
const SHORT_DESCENT = 64;

function descentFrom(rules: TreeRules, mean: number, small: number): Descent {
  // Given the rules, all functions that split at all stop at the same small mean.
  if (mean <= small) return [{ mean }];
  const descent = shortDescents(rules).get(mean) ?? findDescent(rules, mean, small);
  if (descent.length <= SHORT_DESCENT) shortDescents(rules).set(mean, descent);
  return descent;
}

/** Roughly the multiplications, for each point z, that the excess at this mean takes once those for counts are known. */
export function workGivenPoisson(rules: TreeRules, mean: number): number {
  const small = smallMean(rules);
  const forSplit = 4 * rules.split.length + 10 + 2 * channelOf(rules).reception;
  const forMixture = 2 * likelyCounts(rules, Math.min(mean, small)).weights.length;
  return descentFrom(rules, mean, small).reduce((work, { groups }) => work + (groups ? forSplit : forMixture), 0);
}

/** The same for the values for counts, which all means up to this one share. */
export function sharedWorkGivenPoisson(rules: TreeRules, mean: number): number {
  const { first, weights } = likelyCounts(rules, Math.min(mean, smallMean(rules)));
  return workGivenCount(rules, first + weights.length) + 1000 * rules.split.length;
}

/** A function of the mean, given its value at a small one and the rule that joins the values for the groups. */
export function bySplitting<Value>(
  rules: TreeRules,
  atSmall: (mean: number) => Value,
  join: (mean: number, groups: Value[]) => Value,
  small = smallMean(rules),
): (mean: number) => Value {
  return (largest) => {
    if (largest <= small) return atSmall(largest);
    const values: Value[] = [];
    for (const { mean, groups } of descentFrom(rules, largest, small)) {
      const parts = groups?.map((place) => values[place]);
      values.push(parts ? join(mean, parts) : atSmall(mean));
    }
    return values[values.length - 1];
  };
}

/** The mean of a table's entry for a Poisson count plus `more`. */
function mixture(rules: TreeRules, table: Pick<BySenders, "upTo">, mean: number, more = 0): Series {
  const counts = likelyCounts(rules, mean);
  const values = table.upTo(counts.first + counts.weights.length - 1 + more);
  const sum = scaled(0, values[0]);
  addMixture(sum, 1, counts, values, more);
  return sum;
}

/** Gives a function that adds the corrections for a Poisson count plus `more`. */
function correcting(rules: TreeRules, table: Pick<BySenders, "correction">, more = 0) {
  const { reception } = channelOf(rules);
  const correctionAt = memoize((senders: number) => table.correction(senders));
  const neverReceived = reception + 10 * Math.sqrt(reception) + 50;
  return (sum: Series, mean: number): void => {
    if (mean > neverReceived) return;
    for (let n = 0; n + more <= reception; n++) addScaled(sum, poissonTerm(n, mean), correctionAt(n + more));
  };
}

/**
 * E(x) = z^Q ∏ E(pᵢx) + chE(px) + corrections, for p = p_Q and h = exp(−(1 − p)x). With cancellation the last group
 * has no z, and each other loses its z where at most one packet is left for it and those after it.
 */
function joinExcess(rules: TreeRules, algebra: Algebra, table: BySenders): (mean: number, groups: Series[]) => Series {
  const { split, skipsDoomed, cancels } = rules;
  const [slots, skip] = [algebra.power(split.length - (cancels ? 1 : 0)), skipping(rules, algebra)];
  const [shares, correct] = [sharesFrom(rules), correcting(rules, table)];
  return (mean, groups) => {
    const last = groups[groups.length - 1];
    let excess = product(algebra, slots, last);
    for (let group = split.length - 2; group >= 0; group--) {
      excess = product(algebra, excess, groups[group]);
      if (!cancels) continue;
      const few = (1 + shares[group] * mean) * Math.exp(-shares[group] * mean);
      addScaled(excess, few, algebra.power(group));
      addScaled(excess, -few, algebra.power(group + 1));
    }
    if (skipsDoomed) algebra.addProduct(excess, Math.exp((lastShare(rules) - 1) * mean), skip, last);
    correct(excess, mean);
    return algebra.normalize(excess);
  };
}

/** G(x) = z Σ pᵢ G(pᵢx) ∏_{j<i} zE(pⱼx) + cphG(px) + corrections. Cancellation saves the same slots as above. */
function joinSuccess(
  rules: TreeRules,
  algebra: Algebra,
  table: BySenders,
): (mean: number, groups: Resolution[]) => Series {
  const { split, skipsDoomed, cancels } = rules;
  const [z, skip, last] = [algebra.power(1), skipping(rules, algebra), lastShare(rules)];
  const [shares, correct] = [sharesFrom(rules), correcting(rules, table, 1)];
  return (mean, groups) => {
    const lastSuccess = groups[groups.length - 1].success;
    let success = algebra.zero();
    algebra.addProduct(success, last, algebra.power(cancels ? 0 : 1), lastSuccess);
    for (let group = split.length - 2; group >= 0; group--) {
      const fromGroup = product(algebra, groups[group].excess, success);
      addScaled(fromGroup, split[group], groups[group].success);
      success = product(algebra, z, fromGroup);
      if (!cancels) continue;
      const alone = shares[group] * Math.exp(-shares[group] * mean);
      addScaled(success, alone, z);
      addScaled(success, -alone, algebra.power(2));
    }
    if (skipsDoomed) algebra.addProduct(success, last * Math.exp((last - 1) * mean), skip, lastSuccess);
    correct(success, mean);
    return algebra.normalize(success);
  };
}

const tablesFor = (rules: TreeRules, algebra: Algebra) =>
  algebra === MOMENTS ? momentsGivenCount(rules) : givenCount(rules, algebra);

/** The probability of no collision where it is large, and 0 elsewhere. Set apart, it adds no noise to a transform. */
export function noCollisionProbability(rules: TreeRules, mean: number): number {
  if (mean > lightMean(rules)) return 0;
  const { first, weights } = likelyCounts(rules, mean);
  return weights.reduce((sum, weight, i) => sum + weight * slotOutcome(channelOf(rules), first + i).resolved, 0);
}

function wholeExcess(rules: TreeRules, algebra: Algebra, table: BySenders): (mean: number) => Series {
  return bySplitting(rules, (mean) => mixture(rules, table, mean), joinExcess(rules, algebra, table));
}

/** Generates the slots of an interval after its first, less `noCollisionProbability`, by the mean of its contenders. */
export function excessGivenPoisson(rules: TreeRules, algebra: Algebra): (mean: number) => Series {
  const { excess } = tablesFor(rules, algebra);
  const whole = wholeExcess(rules, algebra, excess);
  const parts: Series[] = [];
  const upTo = (senders: number): Series[] => {
    while (parts.length <= senders) parts.push(excess.afterCollision(parts.length));
    return parts;
  };
  return (mean) => (mean <= lightMean(rules) ? mixture(rules, { upTo }, mean) : whole(mean));
}

/** The mean and variance of an interval's length, by the mean of its contenders. */
export function lengthGivenPoisson(rules: TreeRules): (mean: number) => MeanVariance {
  const excess = wholeExcess(rules, MOMENTS, momentsGivenCount(rules).excess);
  return (contenders) => {
    const { mean, variance } = meanVarianceOf(excess(contenders));
    return { mean: 1 + mean, variance };
  };
}

/** Two generating functions of `GivenCount`. For `success`, the contenders are the chosen packet's rivals. */
export interface Resolution {
  excess: Series;
  success: Series;
}

export function resolutionGivenPoisson(
  rules: TreeRules,
  algebra: Algebra,
  { excess, success } = tablesFor(rules, algebra),
): (mean: number) => Resolution {
  const [excessOf, successOf] = [joinExcess(rules, algebra, excess), joinSuccess(rules, algebra, success)];
  const [{ vanished }, z] = [algebra, algebra.power(1)];
  return bySplitting<Resolution>(
    rules,
    (mean) => ({ excess: algebra.pruned(mixture(rules, excess, mean)), success: mixture(rules, success, mean, 1) }),
    (mean, groups) => {
      // Where the first group's length has a transform of 0, as at most points of a long one, no later group shows.
      if (groups[0].excess === vanished) {
        const success = algebra.zero();
        algebra.addProduct(success, rules.split[0], z, groups[0].success);
        return { excess: vanished, success };
      }
      const parts = groups.map((group) => group.excess);
      return { excess: algebra.pruned(excessOf(mean, parts)), success: successOf(mean, groups) };
    },
  );
}

/** The same for `success` alone, which at a small mean is half the work. */
export function successGivenPoisson(rules: TreeRules, algebra: Algebra): (mean: number) => Series {
  const tables = tablesFor(rules, algebra);
  const [resolutionOf, small] = [resolutionGivenPoisson(rules, algebra, tables), smallMean(rules)];
  return (mean) => (mean <= small ? mixture(rules, tables.success, mean, 1) : resolutionOf(mean).success);
}

/** At a smaller mean a packet has no rivals. */
const NOBODY = 1e-100;

export function costsGivenPoisson(rules: TreeRules): (mean: number) => IntervalCosts {
  const table = costsGivenCount(rules);
  const correct = correcting(rules, table);
  const join = (mean: number, groups: number[][]): number[] => {
    const costs = collisionCosts(rules, poissonCrowd(mean));
    correct(costs, mean);
    for (const group of groups) addScaled(costs, 1, group);
    return costs;
  };
  const totalsOf = bySplitting(rules, (mean) => mixture(rules, table, mean), join);
  return (mean) => {
    const [, idle, collisions, transmissions] = totalsOf(mean);
    return { idle, collisions, sends: mean > NOBODY ? transmissions / mean : intervalCosts(rules, 0).sends };
  };
}

// What becomes of a Poisson number of packets that send together. A split leaves independent Poisson groups, so each
// function of the mean x follows from its values at the pᵢx. Small means are mixtures of the values for given counts.
import { BeyondReachError } from "../../../../scenario/errors.js";
import { poissonTerms } from "../../../numerics/special.js";
import { lastShare, type TreeRules } from "../rules.js";
import { type Costs, costsGivenCount, excessGivenCount, skipping, successGivenCount } from "./given-count.js";
import {
  type Algebra,
  addScaled,
  type MeanVariance,
  MOMENTS,
  meanVarianceOf,
  polynomial,
  product,
  type Series,
} from "./series.js";

/** Up to this mean, more than LARGEST_COUNT packets have a probability below 1e-18. */
const SMALL_MEAN = 2;
const LARGEST_COUNT = 24;
const MAX_MEANS = 200_000;
/** A smaller value of a generating function counts as 0. */
export const VANISHED = 1e-18;

/** The distinct means that splitting leads to, the smallest first. A small one has no groups. */
type Descent = { mean: number; groups?: number[] }[];

function descentFrom({ split }: TreeRules, mean: number): Descent {
  // Products of shares are told apart by their logarithms in fixed point, whose sums do not depend on the order.
  const steps = split.map((share) => Math.round(Math.log(share) * 2 ** 42));
  const means = new Map([[0, mean]]);
  for (const [key, parent] of means) {
    if (parent <= SMALL_MEAN) continue;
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
    return { mean, groups: mean > SMALL_MEAN ? steps.map((step) => places.get(key + step) as number) : undefined };
  });
}

/** Roughly the multiplications, for each point z, that the excess at this mean takes. */
export function workGivenPoisson(rules: TreeRules, mean: number): number {
  const forSplit = 4 * rules.split.length + 12;
  return descentFrom(rules, mean).reduce((work, { groups }) => work + (groups ? forSplit : 2 * LARGEST_COUNT), 0);
}

/** A function of the mean, given its value at a small one and the rule that joins the values for the groups. */
function bySplitting<Value>(
  rules: TreeRules,
  small: (mean: number) => Value,
  join: (mean: number, groups: Value[]) => Value,
): (mean: number) => Value {
  return (largest) => {
    if (largest <= SMALL_MEAN) return small(largest);
    const values: Value[] = [];
    for (const { mean, groups } of descentFrom(rules, largest)) {
      const parts = groups?.map((place) => values[place]);
      values.push(parts ? join(mean, parts) : small(mean));
    }
    return values[values.length - 1];
  };
}

function mixture(algebra: Algebra, byCount: readonly Series[], mean: number, least = 0): Series {
  const sum = algebra.zero();
  const negligible = 1e-19 * mean * mean;
  for (let n = 0, weight = Math.exp(-mean); n <= LARGEST_COUNT && weight > negligible; weight *= mean / ++n) {
    if (n >= least) addScaled(sum, weight, byCount[n]);
  }
  return sum;
}

/** E(x) = z^Q ∏ E(pᵢx) + (1 + x)e⁻ˣ(1 − z^Q) + c(hE(px) − (1 + px)e⁻ˣ), for p = p_Q and h = exp(−(1 − p)x). */
function joinExcess(rules: TreeRules, algebra: Algebra): (mean: number, groups: Series[]) => Series {
  const [one, allGroups, skip] = [algebra.power(0), algebra.power(rules.split.length), skipping(rules, algebra)];
  const last = lastShare(rules);
  return (mean, groups) => {
    const none = Math.exp(-mean);
    let excess = allGroups;
    for (const group of groups) excess = product(algebra, excess, group);
    addScaled(excess, (1 + mean) * none, one);
    addScaled(excess, -(1 + mean) * none, allGroups);
    if (rules.skipsDoomed) {
      algebra.addProduct(excess, Math.exp((last - 1) * mean), skip, groups[groups.length - 1]);
      addScaled(excess, -(1 + last * mean) * none, skip);
    }
    return algebra.normalize(excess);
  };
}

/** G(x) = z Σ pᵢ G(pᵢx) ∏_{j<i} zE(pⱼx) + e⁻ˣ(z − Σ pᵢzⁱ⁺¹) + cp(hG(px) − e⁻ˣz). */
function joinSuccess(rules: TreeRules, algebra: Algebra): (mean: number, groups: Resolution[]) => Series {
  const { split } = rules;
  const [z, skip, last] = [algebra.power(1), skipping(rules, algebra), lastShare(rules)];
  const alone = polynomial(algebra, [[1, 1], ...split.map((share, group) => [-share, group + 2] as const)]);
  algebra.addProduct(alone, -last, skip, z);
  return (mean, groups) => {
    const lastSuccess = groups[groups.length - 1].success;
    let success = algebra.zero();
    algebra.addProduct(success, last, z, lastSuccess);
    for (let group = split.length - 2; group >= 0; group--) {
      const fromGroup = product(algebra, groups[group].excess, success);
      addScaled(fromGroup, split[group], groups[group].success);
      success = product(algebra, z, fromGroup);
    }
    addScaled(success, Math.exp(-mean), alone);
    if (rules.skipsDoomed) algebra.addProduct(success, last * Math.exp((last - 1) * mean), skip, lastSuccess);
    return algebra.normalize(success);
  };
}

/** The probability of no collision where it is large, and 0 elsewhere. Set apart, it adds no noise to a transform. */
export const noCollisionProbability = (mean: number): number => (mean <= SMALL_MEAN ? (1 + mean) * Math.exp(-mean) : 0);

/** Generates the slots of an interval after its first, less `noCollisionProbability`, by the mean of its contenders. */
export function excessGivenPoisson(rules: TreeRules, algebra: Algebra): (mean: number) => Series {
  const byCount = excessGivenCount(rules, algebra, LARGEST_COUNT);
  const whole = bySplitting(rules, (mean) => mixture(algebra, byCount, mean), joinExcess(rules, algebra));
  return (mean) => (mean <= SMALL_MEAN ? mixture(algebra, byCount, mean, 2) : whole(mean));
}

/** The mean and variance of an interval's length, by the mean of its contenders. */
export function lengthGivenPoisson(rules: TreeRules): (mean: number) => MeanVariance {
  const excess = excessGivenPoisson(rules, MOMENTS);
  return (contenders) => {
    const { mean, variance } = meanVarianceOf(excess(contenders));
    return { mean: 1 + mean, variance };
  };
}

/** The generating functions of `excessGivenCount` and `successGivenCount`. */
export interface Resolution {
  excess: Series;
  success: Series;
}

export function resolutionGivenPoisson(rules: TreeRules, algebra: Algebra): (mean: number) => Resolution {
  const excess = excessGivenCount(rules, algebra, LARGEST_COUNT);
  const success = successGivenCount(rules, algebra, excess);
  const [excessOf, successOf] = [joinExcess(rules, algebra), joinSuccess(rules, algebra)];
  const [vanished, z] = [algebra.zero(), algebra.power(1)];
  return bySplitting<Resolution>(
    rules,
    (mean) => ({ excess: mixture(algebra, excess, mean), success: mixture(algebra, success, mean) }),
    (mean, groups) => {
      // Where the first group's length has a transform of 0, as at most points of a long one, no later group shows.
      if (groups[0].excess === vanished) {
        const success = algebra.zero();
        algebra.addProduct(success, rules.split[0], z, groups[0].success);
        return { excess: vanished, success };
      }
      const parts = groups.map((group) => group.excess);
      const joined = excessOf(mean, parts);
      const hasVanished = joined.every((value) => Math.abs(value) < VANISHED);
      return { excess: hasVanished ? vanished : joined, success: successOf(mean, groups) };
    },
  );
}

export function costsGivenPoisson(rules: TreeRules): (mean: number) => Costs<number> {
  const byCount = costsGivenCount(rules, LARGEST_COUNT);
  const last = lastShare(rules);
  const small = (mean: number): Costs<number> => {
    const weights = poissonTerms(mean, LARGEST_COUNT + 1);
    const costs = { collisions: 0, sends: 0 };
    for (let n = LARGEST_COUNT; n >= 0; n--) {
      costs.collisions += weights[n] * byCount.collisions[n];
      costs.sends += weights[n] * byCount.sends[n];
    }
    return costs;
  };
  return bySplitting(rules, small, (mean, groups) => {
    const none = Math.exp(-mean);
    const costs = { collisions: 1 - (1 + mean) * none, sends: 1 - none };
    if (rules.skipsDoomed) {
      const othersIdle = Math.exp((last - 1) * mean);
      costs.collisions -= othersIdle - (1 + last * mean) * none;
      costs.sends -= last * (othersIdle - none);
    }
    groups.forEach(({ collisions, sends }, group) => {
      costs.collisions += collisions;
      costs.sends += rules.split[group] * sends;
    });
    return costs;
  });
}

// What becomes of a given number of packets that send together, as generating functions of slots.
//
// A slot with n senders ends their group with probability rₙ, or m of them split with probability Sₙₘ, where m is n or,
// after a capture, n − 1. Each function X obeys
//   Xₙ = rₙ·unit + Σ Sₙₘ Πₘ + [n > reception] c p_Qⁿ Xₙ,
// where Πₘ is the same function for the groups of a split of m packets, and c comes from `skipping`. The multinomial
// group sizes are taken as nested binomials, from the last group to the first.

import { memoize } from "../../../../scenario/once.js";
import { slotOutcome } from "../../../chains/channel.js";
import { total } from "../../../linalg/vector.js";
import { channelOf, lastShare, perRules, sharesFrom, type TreeRules } from "../rules.js";
import { likelyShares } from "./likely-counts.js";
import { type Algebra, addMixture, addScaled, MOMENTS, product, type Series, scaled } from "./series.js";

/** What skipping a slot adds when all groups but the last are idle: (1 − z)z^(Q−1), or 0 if no slot is ever skipped. */
export function skipping({ split, skipsDoomed }: TreeRules, algebra: Algebra): Series {
  const series = algebra.zero();
  if (!skipsDoomed) return series;
  addScaled(series, 1, algebra.power(split.length - 1));
  addScaled(series, -1, algebra.power(split.length));
  return series;
}

/** Roughly the multiplications, for each point z, that one function takes for up to this many senders. */
export function workGivenCount(rules: TreeRules, senders: number): number {
  const chances = chancesOf(rules).slice(0, -1);
  const widths = chances.map((chance) => 8 + 12 * Math.sqrt(senders * chance * (1 - chance)));
  // However wide a sum is, some forty of its terms are taken.
  return 4 * senders * (10 + total(widths.map((width) => Math.min(senders / 2, width, 40))));
}

/** For each group, the probability that a packet joins it, given that it has joined no earlier one. */
const chancesOf = (rules: TreeRules): number[] => sharesFrom(rules).map((share, group) => rules.split[group] / share);

/** One group of a split, and the packets that have joined no earlier one. */
interface Turn {
  packets: number;
  /** The probability that each of them joins this group. */
  chance: number;
  /** The sum over the packets that do takes only every so many terms. */
  stride: number;
  /** The function for one group, and for all later groups together, by their packets. */
  own: readonly Series[];
  later: readonly Series[];
}

/** What sets one function apart from the others. */
interface Kind {
  /** Its value if the first slot ends the group. */
  unit: Series;
  /** It follows one chosen sender, who may be the one that is captured. */
  isTagged: boolean;
  /** It counts the idle groups that follow the last packet. */
  countsTrailing: boolean;
  /** Adds its mean over the packets that join a group, counted from after the group's first slot. */
  addTurn(sum: Series, turn: Turn): void;
}

const LEAST_THINNED = 66;
/** A stride is checked again when the senders have grown by this factor. */
const CHECK_GROWTH = 1.12;

/** One function by the number of senders, computed as far as it is asked for. */
export class BySenders {
  private readonly values: Series[];
  /** Entry [i][m] counts from the turn of group i, given that it and those after it hold m packets. So [0] is Π. */
  private readonly fromGroup: Series[][];
  private readonly chances: number[];
  private readonly skip: Series;
  /** For each group, the stride of its sum, and the number of senders at which that is checked next. */
  private readonly strides: { stride: number; checkAt: number }[];

  constructor(
    private readonly rules: TreeRules,
    private readonly algebra: Algebra,
    private readonly kind: Kind,
  ) {
    const { split, cancels } = rules;
    this.values = [kind.unit];
    this.fromGroup = split.map((_, group) => [algebra.power(cancels ? 0 : split.length - group)]);
    this.chances = chancesOf(rules);
    this.strides = split.map(() => ({ stride: 1, checkAt: LEAST_THINNED }));
    this.skip = skipping(rules, algebra);
  }

  /** The values for 0 senders up to at least this many. They are shared, and must not be changed. */
  upTo(senders: number): readonly Series[] {
    while (this.values.length <= senders) this.addNext(this.values.length);
    return this.values;
  }

  /** The part of a value in which the first slot is heard as a collision. It keeps its digits if that is rare. */
  afterCollision(senders: number): Series {
    const { reception, errorRate } = channelOf(this.rules);
    const value = this.upTo(senders)[senders];
    if (senders > reception) return value;
    return scaled(senders > 0 ? errorRate : 0, this.fromGroup[0][senders]);
  }

  /** How a value differs from what it would be if its senders were sure to collide and all stay. */
  correction(senders: number): Series {
    const value = this.upTo(senders)[senders];
    const difference = value.slice();
    addScaled(difference, -1, this.fromGroup[0][senders]);
    this.algebra.addProduct(difference, -(lastShare(this.rules) ** senders), this.skip, value);
    return difference;
  }

  /**
   * The mean over the packets that join a group. The terms of a wide binomial sum vary smoothly, so by Poisson's summation
   * formula every few of them give the same sum, with an error that falls exponentially in the senders. The stride is
   * the largest that agreed with the whole sum at the last check, as did the next, which leaves a margin.
   */
  private turn(group: number, packets: number): Series {
    const { algebra, kind, values, fromGroup, chances } = this;
    const sumWith = (stride: number): Series => {
      const sum = algebra.zero();
      kind.addTurn(sum, { packets, chance: chances[group], stride, own: values, later: fromGroup[group + 1] });
      return sum;
    };
    const thinning = this.strides[group];
    if (!algebra.agree || packets < thinning.checkAt) return sumWith(thinning.stride);
    const whole = sumWith(1);
    // No wider stride gives the binomial distribution's own moments.
    const widest = Math.floor(Math.sqrt(packets * chances[group] * (1 - chances[group])) / 1.35);
    const agrees = memoize((stride: number) => algebra.agree?.(whole, sumWith(stride)));
    let stride = Math.max(Math.min(thinning.stride + 1, widest - 1), 1);
    while (stride > 1 && !(agrees(stride + 1) && agrees(stride))) stride--;
    thinning.stride = stride;
    thinning.checkAt = CHECK_GROWTH * packets;
    return whole;
  }

  private addNext(n: number): void {
    const { rules, algebra, kind, values, fromGroup, chances } = this;
    if (rules.cancels && n === 1) {
      for (const list of [values, ...fromGroup]) list[n] = kind.unit;
      return;
    }
    // The terms in which all packets stay together hold the unknown value. They are collected apart.
    const [last, z] = [chances.length - 1, algebra.power(1)];
    values[n] = fromGroup[last][n] = algebra.zero();
    const together = chances.map(() => algebra.power(rules.cancels ? 0 : 1));
    for (let group = last - 1; group >= 0; group--) {
      const chance = chances[group];
      fromGroup[group][n] = product(algebra, z, this.turn(group, n));
      const trailing = kind.countsTrailing && !rules.cancels ? last - group : 0;
      together[group] = scaled(chance ** n, algebra.power(1 + trailing));
      algebra.addProduct(together[group], (1 - chance) ** n, z, together[group + 1]);
    }
    values[n] = algebra.pruned(this.solve(n, together[0]));
    // The whole of Πₙ is needed again only for a correction or after a capture.
    const { reception, capture } = channelOf(rules);
    for (let group = n <= reception || capture > 0 ? 0 : 1; group <= last; group++) {
      algebra.addProduct(fromGroup[group][n], 1, together[group], values[n]);
      fromGroup[group][n] = algebra.pruned(fromGroup[group][n]);
    }
  }

  private solve(n: number, together: Series): Series {
    const { rules, algebra, kind } = this;
    const [channel, splits] = [channelOf(rules), this.fromGroup[0]];
    const { resolved, allStay, oneCaptured, leaves } = slotOutcome(channel, n);
    const ending = kind.isTagged ? leaves : resolved;
    const known = scaled(allStay, splits[n]);
    if (ending > 0) addScaled(known, ending, kind.unit);
    if (oneCaptured > 0) addScaled(known, kind.isTagged ? oneCaptured - leaves : oneCaptured, splits[n - 1]);
    const parting = algebra.power(0).slice();
    addScaled(parting, -allStay, together);
    if (rules.skipsDoomed && n > channel.reception) addScaled(parting, -(lastShare(rules) ** n), this.skip);
    return algebra.normalize(algebra.quotient(known, parting));
  }
}

/** The generating functions of one interval, by its contenders. */
export interface GivenCount {
  /** The slots after its first. */
  excess: BySenders;
  /** The slot in which a chosen packet succeeds. */
  success: BySenders;
  /** The slot of its last success. */
  lastSuccess: BySenders;
}

export function givenCount(rules: TreeRules, algebra: Algebra): GivenCount {
  const z = algebra.power(1);
  const excess = new BySenders(rules, algebra, {
    unit: algebra.power(0),
    isTagged: false,
    countsTrailing: true,
    addTurn(sum, { packets, chance, stride, own, later }) {
      const { first, weights } = likelyShares(packets, chance, stride);
      for (let i = 0, k = first; i < weights.length; i++, k += stride) {
        algebra.addProduct(sum, weights[i], own[k], later[packets - k]);
      }
    },
  });
  const success = new BySenders(rules, algebra, {
    unit: z,
    isTagged: true,
    countsTrailing: false,
    addTurn(sum, { packets, chance, stride, own, later }) {
      const [joining, lengths] = [likelyShares(packets - 1, chance, stride), excess.upTo(packets - 1)];
      const { first, weights } = joining;
      addMixture(sum, chance, joining, own, 1);
      for (let i = 0, rivals = first; i < weights.length; i++, rivals += stride) {
        algebra.addProduct(sum, weights[i] * (1 - chance), lengths[rivals], later[packets - rivals]);
      }
    },
  });
  const lastSuccess = new BySenders(rules, algebra, {
    unit: z,
    isTagged: false,
    countsTrailing: false,
    addTurn(sum, { packets, chance, stride, later }) {
      const [{ first, weights }, lengths] = [likelyShares(packets, chance, stride), excess.upTo(packets - 1)];
      for (let i = 0, k = first; i < weights.length && k < packets; i++, k += stride) {
        algebra.addProduct(sum, weights[i], lengths[k], later[packets - k]);
      }
    },
  });
  return { excess, success, lastSuccess };
}

/** The same as series of MOMENTS. */
export const momentsGivenCount = perRules((rules) => givenCount(rules, MOMENTS));

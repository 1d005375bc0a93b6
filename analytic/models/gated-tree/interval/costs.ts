// The mean totals of an interval. With aₙ what a slot of n senders adds to a total, and Mₘ = Σᵢ E A_{nᵢ} for the groups
// of a split of m packets, each obeys Aₙ = aₙ − (what the slots that are saved would add) + Σ Sₙₘ Mₘ.
import { slotOutcome } from "../../../chains/channel.js";
import { channelOf, lastShare, perRules, sharesFrom, type TreeRules } from "../rules.js";
import { likelyShares } from "./likely-counts.js";
import { addScaled } from "./series.js";

/** Linear, so that they are added and mixed like series. */
export type Costs = [slots: number, idle: number, collisions: number, transmissions: number];

export const noCosts = (): Costs => [0, 0, 0, 0];

const IDLE: Costs = [1, 1, 0, 0];
const SUCCESS: Costs = [1, 0, 0, 1];
/** A collision adds the first of these, and the second for each sender. */
const COLLISION: Costs = [1, 0, 1, 0];
const SENDER: Costs = [0, 0, 0, 1];

/** The packets that are split: a given number, or a Poisson one. */
interface Crowd {
  mean: number;
  /** The probability that no packet joins groups with this share. */
  none(share: number): number;
  /** The probability that exactly one does, divided by the share. */
  one(share: number): number;
}

const countOf = (n: number): Crowd => ({
  mean: n,
  none: (share) => (1 - share) ** n,
  one: (share) => (n === 0 ? 0 : n * (1 - share) ** (n - 1)),
});

export const poissonCrowd = (mean: number): Crowd => ({
  mean,
  none: (share) => Math.exp(-share * mean),
  one: (share) => mean * Math.exp(-share * mean),
});

/** What a collision of the crowd adds, less the first slots that its groups are spared. */
export function collisionCosts(rules: TreeRules, crowd: Crowd): Costs {
  const [costs, last] = [noCosts(), lastShare(rules)];
  const addCollisions = (collisions: number, senders: number): void => {
    addScaled(costs, collisions, COLLISION);
    addScaled(costs, senders, SENDER);
  };
  addCollisions(1, crowd.mean);
  if (rules.skipsDoomed) addCollisions(-crowd.none(1 - last), -last * crowd.one(1 - last));
  if (!rules.cancels) return costs;
  // The last group is spared its collision, and each but the first its slot if at most one packet is left.
  const lone = last * crowd.one(last);
  addCollisions(crowd.none(last) + lone - 1, lone - last * crowd.mean);
  const shares = sharesFrom(rules);
  for (let group = 1; group < shares.length; group++) {
    const [left, own] = [shares[group], rules.split[group]];
    addScaled(costs, -crowd.none(left) - (left - own) * crowd.one(left), IDLE);
    addScaled(costs, -own * crowd.one(left), SUCCESS);
  }
  return costs;
}

/** The totals by the number of contenders, computed as far as they are asked for. */
class CostsByCount {
  private readonly values = [IDLE];
  /** Mₙ */
  private readonly ofGroups: Costs[];

  constructor(private readonly rules: TreeRules) {
    this.ofGroups = [IDLE.map((cost) => cost * rules.split.length) as Costs];
  }

  /** The values for 0 contenders up to at least this many. They are shared, and must not be changed. */
  upTo(contenders: number): readonly Costs[] {
    while (this.values.length <= contenders) this.addNext(this.values.length);
    return this.values;
  }

  /** The mean slots of all groups of a split together, if none is saved. */
  slotsOfGroups(packets: number): number {
    this.upTo(packets);
    return this.ofGroups[packets][0];
  }

  /** How a value differs from what it would be if its senders were sure to collide and all stay. */
  correction(contenders: number): Costs {
    const difference: Costs = [...this.upTo(contenders)[contenders]];
    addScaled(difference, -1, this.ofGroups[contenders]);
    addScaled(difference, -1, collisionCosts(this.rules, countOf(contenders)));
    return difference;
  }

  private addNext(n: number): void {
    const { rules, values, ofGroups } = this;
    const channel = channelOf(rules);
    const { resolved, allStay, oneCaptured } = slotOutcome(channel, n);
    const apart = noCosts();
    let together = 0;
    for (const share of rules.split) {
      const { first, weights } = likelyShares(n, share);
      for (let i = 0; i < weights.length && first + i < n; i++) addScaled(apart, weights[i], values[first + i]);
      together += share ** n;
    }
    const known: Costs = resolved > 0 ? [1, 0, allStay, n] : collisionCosts(rules, countOf(n));
    addScaled(known, allStay, apart);
    addScaled(known, oneCaptured, ofGroups[n - 1]);
    values[n] = known.map((cost) => cost / (1 - allStay * together)) as Costs;
    addScaled(apart, together, values[n]);
    ofGroups[n] = apart;
  }
}

export const costsGivenCount = perRules((rules) => new CostsByCount(rules));

/** What the steady state needs of one interval. */
export interface IntervalCosts {
  idle: number;
  collisions: number;
  /** The mean number of times that a packet sends, if the interval's contenders are its rivals. */
  sends: number;
}

export function intervalCosts(rules: TreeRules, contenders: number): IntervalCosts {
  const values = costsGivenCount(rules).upTo(contenders + 1);
  const [[, idle, collisions], [, , , transmissions]] = [values[contenders], values[contenders + 1]];
  return { idle, collisions, sends: transmissions / (contenders + 1) };
}

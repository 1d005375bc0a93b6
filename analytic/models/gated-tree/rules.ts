import { formatCount } from "../../../scenario/errors.js";
import type { Channel } from "../../../scenario/models/slotted.js";
import { PLAIN_CHANNEL } from "../../chains/channel.js";
import { total } from "../../linalg/vector.js";
import { simulatedOnly } from "../partial-solver.js";

/** How a collision is resolved. The loader allows only reception with `skipsDoomed`, and no channel with `cancels`. */
export interface TreeRules {
  /** The probability of each group, in the order in which the groups send. */
  split: readonly number[];
  /** The modified algorithm: when all other groups were idle, the last splits without using a slot. */
  skipsDoomed: boolean;
  /** Interference cancellation: the last group takes no first slot, and nor does any once at most one packet is left. */
  cancels?: boolean;
  /** The plain collision channel if absent. */
  channel?: Channel;
}

export const rulesOf = (scenario: { model: string; split: number[]; channel: Channel }): TreeRules => ({
  split: scenario.split,
  skipsDoomed: scenario.model === "mta",
  cancels: scenario.model === "sicta",
  channel: scenario.channel,
});

export const channelOf = ({ channel = PLAIN_CHANNEL }: TreeRules): Channel => channel;

const LARGEST_RECEPTION = 1000;

export function requireModestReception(rules: TreeRules): void {
  if (channelOf(rules).reception <= LARGEST_RECEPTION) return;
  simulatedOnly(
    `the solver handles a reception of up to ${formatCount(LARGEST_RECEPTION, "packet")}`,
    "a smaller reception",
  );
}

export const lastShare = ({ split }: TreeRules): number => split[split.length - 1];

/** For each group, the probability to join it or a later one. */
export function sharesFrom({ split }: TreeRules): number[] {
  const shares = [...split];
  for (let group = split.length - 2; group >= 0; group--) shares[group] += shares[group + 1];
  return shares;
}

/** −Σ pᵢ ln pᵢ */
export const entropyOf = ({ split }: TreeRules): number => -total(split.map((share) => share * Math.log(share)));

/** Every interval lasts 1 + a multiple of this many slots: a split adds Q slots, unless some may be saved. */
export const lengthStep = ({ split, skipsDoomed, cancels }: TreeRules): number =>
  skipsDoomed || cancels ? 1 : split.length;

/**
 * Slots within which packets that collide part, and those that do not get past the errors, but for a probability of
 * e⁻⁴⁰. It bounds the geometric tail of every length.
 */
export function separationSlots(rules: TreeRules): number {
  const { split } = rules;
  const { reception, errorRate } = channelOf(rules);
  const together = (packets: number): number => total(split.map((share) => share ** packets));
  // It takes reception + 1 packets to collide. Counting fewer leaves a margin for the larger groups that hold them.
  const repeating = Math.max(together((reception + 3) / 2), Math.min(together(2), 0.5), errorRate);
  // Errors can take apart a group that would have been received whole, which is too rare to show in the variance.
  const takingApart = errorRate > 0 ? (reception - 1) * (1 / entropyOf(rules) + errorRate / (1 - errorRate)) : 0;
  return Math.ceil(split.length * (takingApart - 40 / Math.log(repeating)));
}

/** Keeps what is computed from the rules alone, which many parts of a solution need. */
export function perRules<Value>(compute: (rules: TreeRules) => Value): (rules: TreeRules) => Value {
  const known = new WeakMap<TreeRules, Value>();
  return (rules) => {
    const value = known.get(rules) ?? compute(rules);
    known.set(rules, value);
    return value;
  };
}

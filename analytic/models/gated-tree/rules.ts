import { total } from "../../linalg/vector.js";

/** How a collision is resolved. */
export interface TreeRules {
  /** The probability of each group, in the order in which the groups send. */
  split: readonly number[];
  /** The modified algorithm: when all other groups were idle, the last splits without using a slot. */
  skipsDoomed: boolean;
}

export const lastShare = ({ split }: TreeRules): number => split[split.length - 1];

/** Every interval lasts 1 + a multiple of this many slots: a split adds Q slots, unless one may be skipped. */
export const lengthStep = ({ split, skipsDoomed }: TreeRules): number => (skipsDoomed ? 1 : split.length);

/** Slots within which two packets part, but for a probability of e⁻⁴⁰. It bounds the geometric tail of every length. */
export function separationSlots({ split }: TreeRules): number {
  return Math.ceil((-40 * split.length) / Math.log(total(split.map((share) => share * share))));
}

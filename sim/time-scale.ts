import { total } from "./arrivals/phases.js";

/** One way that a draw can turn out, and how much work it then brings. */
export interface Branch {
  chance: number;
  size: number;
}

/** A branch that carries less than this share of the second moment cannot move a wait by a typical precision. */
const SHARE_THAT_MATTERS = 0.002;

/**
 * About one draw in this many takes the rarest branch that matters. Waits grow with the square of the work, so a rare
 * large branch can set them, and a run that has not met it would look precise and be wrong.
 */
export function drawsToMeetAll(branches: readonly Branch[]): number {
  const weights = branches.map(({ chance, size }) => (chance > 0 ? chance * size * size : 0));
  const least = SHARE_THAT_MATTERS * total(weights);
  return Math.max(1, ...branches.map(({ chance }, i) => (weights[i] > least ? 1 / chance : 1)));
}

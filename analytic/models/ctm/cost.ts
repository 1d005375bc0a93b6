import { BeyondReachError } from "../../../scenario/errors.js";
import { total } from "../../linalg/index.js";
import { productWork } from "../../numerics/work.js";
import type { CappedChain } from "./chain.js";

/** In multiplications by plain loops: about two minutes. */
const MAX_WORK = 1e11;
/** How many times faster the SIMD kernels are, at best. */
const KERNEL_GAIN = 10;
const STEPS_PER_POINT = 20;
/** Where the linear systems are iterated, about this share of them is still factored. */
const FACTORED_SHARE = 0.05;

/** Refuses, before it starts, an inversion up to this index that would take many minutes. */
export function requireAffordable(
  { shares, arrivals, phases, order, cap }: CappedChain,
  index: number,
  what: string,
  mayBeStiff = false,
): void {
  const points = Math.min(3 * index + 3, 200 * shares.length);
  const products = total([arrivals, ...shares].map((sums) => sums.weights.length));
  const gain = Math.min(Math.max(phases / 3, 1), KERNEL_GAIN);
  const iterations = STEPS_PER_POINT * products * phases ** 3 * Math.min(1 + 3 / phases, 4 / gain);
  const offspring = (arrivals.weights.length + total(shares.slice(2).map((sums) => sums.weights.length))) * phases ** 2;
  const factoring = 4 * ((offspring * order) / (2 * gain) + order ** 3 / (3 * KERNEL_GAIN));
  const perPoint = iterations + (mayBeStiff ? 1 : FACTORED_SHARE) * factoring;
  if (points * perPoint <= MAX_WORK) return;
  throw new BeyondReachError(
    `${what} would take many minutes with up to ${cap} senders in ${phases} phases. ` +
      "Use smaller batches or fewer phases, or simulate the scenario.",
  );
}

/** The work of listing the terms of the recursion, and of forming and factoring the branching matrix. */
export const steadyStateWork = (cap: number, phases: number, groups: number): number =>
  groups * 100 * cap ** 2 + (1 / 3 + (groups - 1) / 2) * productWork((cap + 1) * phases);

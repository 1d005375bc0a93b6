import { BeyondReachError } from "../../../scenario/errors.js";
import { total } from "../../linalg/index.js";
import type { CappedChain } from "./chain.js";

/** In multiplications by plain loops: about two minutes. */
const MAX_WORK = 1e11;
/** How many times faster the SIMD kernels are, at best. */
const KERNEL_GAIN = 10;
const STEPS_PER_POINT = 20;

/** Refuses, before it starts, an inversion up to this index that would take many minutes. */
export function requireAffordable(
  { shares, arrivals, phases, order, cap }: CappedChain,
  index: number,
  what: string,
): void {
  const points = Math.min(3 * index + 3, 200 * shares.length);
  const products = total([arrivals, ...shares].map((sums) => sums.weights.length));
  const gain = Math.min(Math.max(phases / 3, 1), KERNEL_GAIN);
  const fixedPoint = (STEPS_PER_POINT * products * phases ** 3) / gain;
  const offspring = (arrivals.weights.length + total(shares.slice(2).map((sums) => sums.weights.length))) * phases ** 2;
  const perPoint = 4 * (fixedPoint + (offspring * order) / (2 * gain) + order ** 3 / (3 * KERNEL_GAIN));
  if (points * perPoint <= MAX_WORK) return;
  throw new BeyondReachError(
    `${what} would take many minutes with up to ${cap} senders in ${phases} phases. ` +
      "Use smaller batches or fewer phases, or simulate the scenario.",
  );
}

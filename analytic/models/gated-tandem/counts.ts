import { erfc } from "../../numerics/special.js";

/** A gate count that stands for itself or, where counts are sampled, for its neighbours too. */
export interface CountNode {
  count: number;
  /** Its weight in a sum over all counts. */
  weight: number;
  /** Its stationary probability, weight included. */
  chance: number;
}

/** The width of the blend from one stride to the next, in units of the longer. Its own aliasing is exp(−2π²·1.3²). */
const BLEND = 1.3;
/** Aliasing changes sign from count to count and mostly cancels, so it may be this much larger than a lost mass. */
const ALIASING_ALLOWANCE = 3e4;

/**
 * Where a stride may take over. The terms of a sum over gate counts vary near i like a bell curve of variance
 * i/(2 + phases) or more: arrivals, data and service each add to its curvature. Taking every stride-th term then errs
 * by the curve's Fourier transform at 2π/stride, and the blend keeps that error below the cutoff.
 */
function blendCentre(tails: Float64Array, stride: number, phases: number, cutoff: number): number {
  const width = BLEND * stride;
  return tails.reduce((centre, tail, count) => {
    const variance = 1 / (1 / width ** 2 + (2 + phases) / count);
    const logExcess = Math.log(tail / cutoff) - (2 * Math.PI ** 2 * variance) / stride ** 2;
    return logExcess > 0 ? Math.max(centre, count + width * Math.sqrt(2 * logExcess)) : centre;
  }, 0);
}

function sampledWeights(tails: Float64Array, phases: number, cutoff: number): Float64Array {
  const weights = new Float64Array(tails.length);
  const unassigned = new Float64Array(tails.length).fill(1);
  for (let stride = 1; stride < tails.length; stride *= 2) {
    const centre = blendCentre(tails, 2 * stride, phases, ALIASING_ALLOWANCE * cutoff);
    for (let count = 0; count < tails.length; count += stride) {
      const kept = erfc((count - centre) / (Math.SQRT2 * BLEND * 2 * stride)) / 2;
      if (count < centre || kept * tails[count] > cutoff) weights[count] += stride * unassigned[count] * kept;
      unassigned[count] *= 1 - kept;
    }
  }
  return weights;
}

/**
 * The gate counts that queue 2 is solved over: all up to where the tail falls below the cutoff, or, if service has
 * phases, ever sparser ones among the large counts. Near saturation that is a few hundred in place of thousands.
 */
export function countNodes(chances: Float64Array, phases: number | undefined, cutoff: number): CountNode[] {
  const allTails = chances.slice();
  for (let count = chances.length - 2; count >= 0; count--) allTails[count] += allTails[count + 1];
  const tails = allTails.subarray(0, Math.max(allTails.findLastIndex((tail) => tail > cutoff) + 1, 2));
  // A limit on the batch that is often reached is an edge, across which nothing may be sampled.
  const smooth = phases !== undefined && tails.length < chances.length;
  const weights = smooth ? sampledWeights(tails, phases, cutoff) : tails.map(() => 1);
  return [...weights].flatMap((weight, count) =>
    weight > 0 ? [{ count, weight, chance: weight * chances[count] }] : [],
  );
}

// The binomial and Poisson probabilities that are not negligible.
import { BeyondReachError } from "../../../../scenario/errors.js";

/** The probabilities of `first`, `first` + `stride`, … */
export interface LikelyCounts {
  first: number;
  stride: number;
  weights: number[];
}

function normalized(first: number, weights: number[], stride = 1): LikelyCounts {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i];
  for (let i = 0; i < weights.length; i++) weights[i] /= sum;
  return { first, stride, weights };
}

const NEGLIGIBLE = 1e-19;
const MOST_PACKETS = 60_000;

/** How many of the packets join a group. With a stride, each count that is kept stands for its neighbors too. */
export function likelyShares(packets: number, chance: number, stride = 1): LikelyCounts {
  if (packets > MOST_PACKETS) {
    throw new BeyondReachError("the intervals hold too many packets for the solver; simulate the scenario");
  }
  const [peak, odds] = [Math.min(Math.floor((packets + 1) * chance), packets), chance / (1 - chance)];
  const weights: number[] = [];
  let first = peak + 1;
  for (let weight = 1; weight > NEGLIGIBLE; weight *= first / (odds * (packets - first + 1))) {
    weights.push(weight);
    first--;
  }
  weights.reverse();
  for (let k = peak, weight = 1; k < packets; k++) {
    weight *= (odds * (packets - k)) / (k + 1);
    if (weight <= NEGLIGIBLE) break;
    weights.push(weight);
  }
  return normalized(first, stride > 1 ? weights.filter((_, i) => i % stride === 0) : weights, stride);
}

/** Counts above `reception` may be all that collides, so they keep their digits down to a probability this small. */
const RAREST = 1e-45;

export function likelyPoisson(mean: number, reception: number): LikelyCounts {
  const first = Math.max(0, Math.floor(mean - 9.5 * Math.sqrt(mean)));
  const weights = [1];
  let [largest, largestColliding] = [1, 0];
  for (let n = first + 1, weight = mean / n; ; weight *= mean / ++n) {
    if (weight <= 20 * NEGLIGIBLE * largestColliding || (n > 2 && weight < RAREST * largest)) break;
    weights.push(weight);
    largest = Math.max(largest, weight);
    if (n > reception) largestColliding = Math.max(largestColliding, weight);
  }
  return normalized(first, weights);
}

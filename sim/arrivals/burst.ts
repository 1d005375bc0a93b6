import { randomBeta } from "d3-random";
import type { BurstArrivals } from "../../scenario/arrivals.js";
import type { Random } from "../random.js";

/** The instants of one burst's packets, in ascending order. */
export function burstInstants({ packets, slots, shape }: BurstArrivals, random: Random): Float64Array {
  const instants = new Float64Array(packets);
  if (slots === 0) return instants;
  const draw = randomBeta.source(() => random.uniform())(shape[0], shape[1]);
  // A draw may round to 0 or 1, which would put its packet into the slot before or after.
  const last = slots * (1 - Number.EPSILON);
  for (let i = 0; i < packets; i++) instants[i] = Math.max(Math.min(slots * draw(), last), 1e-300);
  return instants.sort();
}

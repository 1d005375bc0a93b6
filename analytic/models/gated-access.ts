// What holds for any stable protocol that keeps its packets, and lets them first send in the slot after their arrival.
import { asProbability } from "../numerics/discrete-distribution.js";
import { type Exact, withRelativeError } from "../numerics/exact.js";
import { meanAndSd, meanOnly, type Quantities } from "./partial-solver.js";

/** What a solver knows of a steady state. Whatever it leaves out is simulated only. */
export interface GatedMeans {
  idle?(): Exact;
  collision?(): Exact;
  transmissions?(): Exact;
  delay?(): Exact;
  delaySd?(): Exact;
}

export const rounded = (value: number): Exact => withRelativeError(value, 16 * Number.EPSILON);

/** Little's law. A packet counts in each slot after that of its arrival, up to its success, in which it is silent. */
function meanBacklog(load: number, delay: Exact, transmissions: Exact): Exact {
  const silentSlots = Math.max(delay.value - 1 / 2 - transmissions.value, 0);
  return { value: load * silentSlots, error: load * (delay.error + transmissions.error) };
}

export function gatedQuantities(load: number, means: GatedMeans): Quantities {
  const { idle, collision, transmissions, delay, delaySd } = means;
  return {
    throughput: meanOnly(() => rounded(load)),
    idle: idle && meanOnly(() => asProbability(idle())),
    collision: collision && meanOnly(() => asProbability(collision())),
    transmissions: transmissions && meanOnly(transmissions),
    delay: delay && (delaySd ? meanAndSd(delay, delaySd) : meanOnly(delay)),
    backlog: delay && transmissions && meanOnly(() => meanBacklog(load, delay(), transmissions())),
  };
}

/** Every packet is alone, and succeeds in the slot after that of its arrival. */
export const withoutCollisions = (load: number): Quantities =>
  gatedQuantities(load, {
    idle: () => ({ value: 1 - load, error: rounded(load).error + Number.EPSILON }),
    collision: () => ({ value: 0, error: 0 }),
    transmissions: () => ({ value: 1, error: 0 }),
    delay: () => ({ value: 3 / 2, error: 0 }),
    delaySd: () => rounded(Math.sqrt(1 / 12)),
  });

import type { BurstArrivals } from "../../../scenario/arrivals.js";
import type { RachScenario } from "../../../scenario/models/frames.js";
import { betaCells } from "../../numerics/beta.js";

export type RachBurst = RachScenario & { arrivals: BurstArrivals };

/** The distribution is cut off where a packet is less likely than this to be barred still. */
const CUT = 1e-30;

/** The longest that a barred packet waits. */
export const longestBarring = ({ barring, barringTime }: RachBurst): number =>
  barring === 1 ? 0 : Math.max(1, Math.ceil(1.3 * barringTime));

/** The number of slots within which every packet first sends, but for the probability CUT. */
export function slotsToStart(scenario: RachBurst): number {
  const barrings = Math.ceil(Math.log(CUT) / Math.log1p(-scenario.barring));
  return Math.ceil(scenario.arrivals.slots) + 1 + barrings * longestBarring(scenario);
}

/** Entry k is the probability that max(1, ⌈(0.7 + 0.6U)·barringTime⌉) is k. */
function barringWaits(scenario: RachBurst): Float64Array {
  const within = (slots: number): number =>
    slots < 1 ? 0 : Math.min(Math.max((10 * slots - 7 * scenario.barringTime) / (6 * scenario.barringTime), 0), 1);
  return Float64Array.from({ length: longestBarring(scenario) + 1 }, (_, k) => within(k) - within(k - 1));
}

/** The distribution of the slot in which a packet first sends. */
export interface FirstSlots {
  pmf: Float64Array;
  /** The error in each entry, as a share of it, and a bound on the sum of their further errors. */
  rounding: number;
  misplaced: number;
}

export function firstSlots(scenario: RachBurst): FirstSlots {
  const { arrivals, barring } = scenario;
  const due = new Float64Array(slotsToStart(scenario) + 1);
  const { cells, rounding } = betaCells(arrivals.slots, arrivals.shape[0], arrivals.shape[1]);
  // A packet that arrives in (k − 1, k] is due in slot k + 1.
  if (arrivals.slots === 0) due[1] = 1;
  else due.set(cells, 2);
  const waits = barringWaits(scenario);
  for (let slot = 1; slot < due.length; slot++) {
    const barred = due[slot] * (1 - barring);
    for (let k = 1; k < Math.min(waits.length, due.length - slot); k++) due[slot + k] += barred * waits[k];
  }
  const misplaced = barring < 1 ? CUT + (4 * Number.EPSILON * waits.length) / barring : 0;
  return { pmf: due.map((chance) => chance * barring), rounding, misplaced };
}

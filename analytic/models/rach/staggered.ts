// Packets that first send in different slots, and then in every slot: a chain on (not started, sending).
import { tailSums } from "../../numerics/discrete-distribution.js";
import { binomialTerms } from "../../numerics/special.js";
import { type Progress, sendOnce, stepWork } from "../bursts/clearing.js";
import { type Deliveries, FLUSHED } from "../bursts/occupancy.js";
import type { FirstSlots } from "./first-slots.js";

/** The work of one slot. Its multiply-adds are about a third cheaper than those of a later step. */
export const slotWork = (rows: Deliveries): number =>
  rows.length ** 3 / 9 + 7 * rows.length ** 2 + (rows.length * stepWork(rows)) / 3;

/**
 * Each packet that has not started does so, with the probability `starting`. `staying` is 1 less that, with its own
 * digits. states[u][n] is the probability that u have not started and n are sending.
 */
function start(states: Float64Array[], starting: number, staying: number): void {
  for (let unstarted = 1; unstarted < states.length; unstarted++) {
    const senders = states[unstarted];
    const [from, to] = [senders.findIndex(Boolean), senders.findLastIndex(Boolean)];
    if (from < 0) continue;
    const terms = starting < 0.5 ? binomialTerms(unstarted, starting) : binomialTerms(unstarted, staying).reverse();
    for (let joining = 1; joining <= unstarted; joining++) {
      const chance = terms[joining];
      if (chance < FLUSHED) continue;
      const [target, least] = [states[unstarted - joining], FLUSHED / chance];
      for (let n = from; n <= to; n++) if (senders[n] > least) target[n + joining] += chance * senders[n];
    }
    for (let n = from; n <= to; n++) senders[n] = senders[n] < FLUSHED ? 0 : senders[n] * terms[0];
  }
}

/** Follows a burst until every packet has started. */
export function untilAllStarted(rows: Deliveries, first: FirstSlots): Progress {
  const packets = rows.length - 1;
  const states = rows.map((_, unstarted) => new Float64Array(packets - unstarted + 1));
  states[packets][0] = 1;
  const errors = { misplaced: packets * first.misplaced, distortion: packets * first.rounding };
  const progress = { cleared: [0], delivered: [0], sent: 0, left: states[0], ...errors };
  const later = tailSums(first.pmf);
  for (let slot = 1; later[slot - 1] > 0; slot++) {
    start(states, first.pmf[slot] / later[slot - 1], later[slot] / later[slot - 1]);
    progress.delivered[slot] = 0;
    for (const senders of states) {
      const [sent, delivered] = sendOnce(senders, (n) => rows[n]);
      progress.sent += sent;
      progress.delivered[slot] += delivered;
    }
    progress.cleared[slot] = states[0][0];
    states[0][0] = 0;
  }
  return progress;
}

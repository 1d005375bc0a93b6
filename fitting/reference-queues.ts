import { randomBinomial, randomLcg } from "d3-random";
import type { CountSummary, SlotCounts } from "./counts.js";

/**
 * A queue that does one unit of work in each slot: W ← max(W + work − 1, 0). With probability `chance`, a packet brings
 * `units` of work. A fit that gets the mean of W right, at loads near that of the user's system, gets its delays right.
 */
export interface Queue {
  units: number;
  chance: number;
}

/** A queue, and the mean of its W when it is fed the trace. */
export interface ReferenceQueue extends Queue {
  traceMean: number;
}

/** Each queue's load, as a multiple of the system's. */
const RELATIVE_LOADS = [0.35, 0.7, 1, 1.35];
/** Below this much work per packet, packets are thinned. Above it, the work is rounded. */
const LEAST_ROUNDED = 0.7;
/** Beyond these, the trace says too little of a queue. */
const HIGHEST_LOAD = 0.85;
const LEAST_BACKLOG = 100;
/** Solving a queue takes time in proportion to the largest batch that it gets. */
const LARGEST_BATCH = 5000;

/** In packets per slot: that of the basic tree algorithm or, for traffic too heavy for it, twice the rate. */
export const defaultCapacity = (rate: number): number => (rate < 0.3 ? 0.36 : 2 * rate);

/** The sum of W over the slots of a trace, from an empty queue. */
function totalBacklog({ slots, busy, counts }: SlotCounts, workIn: (packets: number) => number): number {
  let sum = 0;
  let backlog = 0;
  for (let at = 0; at < busy.length; at++) {
    backlog += workIn(counts[at]);
    const served = Math.min(backlog, (at + 1 < busy.length ? busy[at + 1] : slots) - busy[at]);
    sum += served * (backlog - (served + 1) / 2);
    backlog -= served;
  }
  return sum;
}

/** Thinning is random, so a short trace is played several times. The seed is fixed, and so is the fit. */
const THINNED_SLOTS = 1e6;
const MOST_PLAYS = 256;

function playTrace(trace: SlotCounts, { units, chance }: Queue): number {
  if (chance === 1) return totalBacklog(trace, (packets) => units * packets);
  const binomial = randomBinomial.source(randomLcg(0.5));
  const samplers: (() => number)[] = [];
  const thin = (packets: number): number => {
    samplers[packets] ??= binomial(packets, chance);
    return units * samplers[packets]();
  };
  const plays = Math.min(MOST_PLAYS, Math.ceil(THINNED_SLOTS / trace.busy.length));
  let sum = 0;
  for (let play = 0; play < plays; play++) sum += totalBacklog(trace, thin);
  return sum / plays;
}

/**
 * The queue to which a packet brings this much work on average. Thinning adds chance that hides the trace's own, so whole
 * units are preferred. But one queue must have the system's very capacity: a long burst just above it decides the delay.
 */
function queueWith(work: number, isExact: boolean): Queue {
  const whole = Math.round(work);
  if (isExact ? Math.abs(whole / work - 1) < 0.01 : work >= LEAST_ROUNDED) return { units: whole, chance: 1 };
  return { units: Math.ceil(work), chance: work / Math.ceil(work) };
}

export const workOf = ({ units, chance }: Queue): number => units * chance;

/** Up to four queues that are about as busy as a system of this capacity, in packets per slot. */
export function referenceQueues(trace: SlotCounts, { rate, sizes }: CountSummary, capacity: number): ReferenceQueue[] {
  const queues = RELATIVE_LOADS.map((load) => queueWith(load / capacity, load === 1));
  return [...new Map(queues.map((queue) => [workOf(queue), queue])).values()]
    .sort((a, b) => workOf(a) - workOf(b))
    .filter((queue) => workOf(queue) * rate < HIGHEST_LOAD && queue.chance * sizes[sizes.length - 1] <= LARGEST_BATCH)
    .flatMap((queue) => {
      const backlog = playTrace(trace, queue);
      return backlog < LEAST_BACKLOG ? [] : { ...queue, traceMean: backlog / trace.slots };
    });
}

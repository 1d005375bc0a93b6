// Arrivals whose batches are so small that intervals stay short at any load.
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { dot } from "../../linalg/index.js";
import { largeGroup } from "../sure-capture.js";
import { movesOf } from "./markovian/moves.js";
import { channelOf, type TreeRules } from "./rules.js";
import { continuousTail, type GatedTreeSteadyState, ONE_SLOT, type Refinement, tableOf } from "./steady-state.js";

export function neverCollides(rules: TreeRules, { largestBatch }: ArrivalProcess): boolean {
  const { reception, errorRate } = channelOf(rules);
  return errorRate === 0 && largestBatch <= reception;
}

/**
 * Under sure capture, n contenders above the reception K take at most 1 + Q(n − K) slots. Says whether such longest
 * intervals, each with the most arrivals, lead from the empty system to a large one.
 */
export function intervalsCanGrow(rules: TreeRules, process: ArrivalProcess): boolean {
  const [channel, moves] = [channelOf(rules), movesOf(process)];
  /** By the phase in which an interval starts: the most contenders found for it, or −∞. */
  const most = process.initial.map((chance) => (chance > 0 ? 0 : Number.NEGATIVE_INFINITY));
  const pending = new Set([...most.keys()].filter((phase) => most[phase] === 0));
  for (const start of pending) {
    pending.delete(start);
    let arrived = most.map((_, phase) => (phase === start ? 0 : Number.NEGATIVE_INFINITY));
    for (let slots = 1 + rules.split.length * Math.max(most[start] - channel.reception, 0); slots > 0; slots--) {
      const next = new Float64Array(process.phases).fill(Number.NEGATIVE_INFINITY);
      for (const { size, from, to } of moves) next[to] = Math.max(next[to], arrived[from] + size);
      arrived = next;
      if (arrived.some((packets) => packets > largeGroup(channel))) return true;
    }
    for (const [phase, packets] of arrived.entries()) {
      if (packets <= most[phase]) continue;
      most[phase] = packets;
      pending.add(phase);
    }
  }
  return false;
}

/** Every interval is one slot, which delivers the packets of the slot before. */
export function withoutCollisions({ load, largestBatch, stationary, chances }: ArrivalProcess): Refinement {
  const batches = Float64Array.from({ length: largestBatch + 1 }, (_, size) => dot(stationary, chances(size)));
  const variance = batches.reduce((sum, chance, size) => sum + chance * (size - load) ** 2, 0);
  const state: GatedTreeSteadyState = {
    moments: () => ({
      idle: batches[0],
      collision: 0,
      transmissions: 1,
      delay: { mean: 3 / 2, variance: 1 / 12 },
      criLength: ONE_SLOT,
      contenders: { mean: load, variance },
    }),
    criLength: () => tableOf(Float64Array.of(0, 1)),
    contenders: () => tableOf(batches),
    delayTail: continuousTail(tableOf(Float64Array.of(0, 1))),
  };
  return { level: () => state, levels: 2, tolerance: 0 };
}

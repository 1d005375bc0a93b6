// Arrivals whose batches are so small that intervals stay short at any load.
import type { ArrivalProcess } from "../../chains/arrivals.js";
import { dot } from "../../linalg/index.js";
import { movesOf } from "./markovian/arrival-counts.js";
import { channelOf, type TreeRules } from "./rules.js";
import { continuousTail, type GatedTreeSteadyState, ONE_SLOT, type Refinement, tableOf } from "./steady-state.js";

export function neverCollides(rules: TreeRules, { largestBatch }: ArrivalProcess): boolean {
  const { reception, errorRate } = channelOf(rules);
  return errorRate === 0 && largestBatch <= reception;
}

/**
 * Under sure capture, one packet more than the reception takes exactly Q + 1 slots. Says whether that many slots never
 * bring more, so that no gated interval is longer.
 */
export function staysShort(rules: TreeRules, process: ArrivalProcess): boolean {
  const { reception, errorRate, capture } = channelOf(rules);
  if (capture < 1 || errorRate > 0 || process.largestBatch > reception + 1) return false;
  const moves = movesOf(process);
  let most = new Float64Array(process.phases);
  for (let slot = 0; slot <= rules.split.length; slot++) {
    const next = new Float64Array(process.phases);
    for (const { size, from, to } of moves) next[to] = Math.max(next[to], most[from] + size);
    most = next;
  }
  return most.every((packets) => packets <= reception + 1);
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

// Two ALOHA stations as a Markov chain, seen at the ends of slots. Its level is the longer queue, which falls by at most
// 1 in a slot. Within a level a state is the shorter queue and the arrivals' phase.
import type { SlottedAlohaScenario } from "../../../scenario/models/variants.js";
import { slotOutcome } from "../../chains/channel.js";
import { Matrix, multiply, multiplyAdd, rowSums, rowTimes, stationaryVector, total } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { binomialTerms } from "../../numerics/special.js";
import { productWork } from "../../numerics/work.js";

/** By the phase of the next arrivals: the probabilities that in a slot no station has a packet, and that just one has. */
export interface Occupancy {
  none: Float64Array;
  one: Float64Array;
}

/** For 0, 1 and 2 stations with a packet: how many leave the longer and the shorter queue, and the probability. */
function departures({ probability, channel }: SlottedAlohaScenario): [number, number, number][][] {
  const [alone, together] = [slotOutcome(channel, 1), slotOutcome(channel, 2)];
  const [silent, both] = [1 - probability, probability ** 2];
  const each = probability * silent * alone.leaves + (both * together.oneCaptured) / 2;
  const neither = silent ** 2 + 2 * probability * silent * alone.allStay + both * together.allStay;
  return [
    [[0, 0, 1]],
    [
      [0, 0, silent + probability * alone.allStay],
      [1, 0, probability * alone.leaves],
    ],
    [
      [0, 0, neither],
      [1, 0, each],
      [0, 1, each],
      [1, 1, both * together.resolved],
    ],
  ];
}

function addBlock(target: Matrix, top: number, left: number, block: Matrix, weight: number): void {
  const { rows, re } = block;
  for (let i = 0; i < rows; i++) {
    const start = (top + i) * target.columns + left;
    for (let j = 0; j < rows; j++) target.re[start + j] += weight * re[i * rows + j];
  }
}

/** A slot from one level. `moves[k]` rises by k − 1. `counts` has the columns of `none`, those of `one`, and the slot. */
function slotFrom(level: number, cap: number, scenario: SlottedAlohaScenario, batches: readonly Matrix[]) {
  const phases = batches[0].rows;
  const states = (level + 1) * phases;
  const leaving = departures(scenario);
  const reach = Math.min(level + batches.length - 1, cap) - level;
  const moves = Array.from({ length: reach + 2 }, (_, k) => Matrix.zeros(states, (level + k) * phases));
  const counts = Matrix.build(states, 2 * phases + 1, (_, column) => Number(column === 2 * phases));
  for (const [size, batch] of batches.entries()) {
    if (total(batch.re) === 0) continue;
    for (const [joining, chance] of binomialTerms(size, 1 / 2).entries()) {
      for (let shorter = 0; shorter <= level; shorter++) {
        const [first, second] = [level + joining, shorter + size - joining];
        const [high, low] = first > second ? [first, second] : [second, first];
        const busy = Math.sign(high) + Math.sign(low);
        if (busy < 2) addBlock(counts, shorter * phases, busy * phases, batch, chance);
        for (const [fromHigh, fromLow, served] of leaving[busy]) {
          const [x, y] = [Math.min(high - fromHigh, cap), Math.min(low - fromLow, cap)];
          addBlock(
            moves[Math.max(x, y) - level + 1],
            shorter * phases,
            Math.min(x, y) * phases,
            batch,
            chance * served,
          );
        }
      }
    }
  }
  return { moves, counts };
}

/** The work of `occupancy`: its products, and filling its blocks. */
export function pairWork(cap: number, batches: readonly Matrix[]): number {
  const phases = batches[0].rows;
  const splits = total(batches.map((batch, size) => (total(batch.re) > 0 ? size + 1 : 0)));
  return cap * (((batches.length + 3) * productWork(cap * phases)) / 4 + 4 * cap * splits * (10 + phases ** 2));
}

/**
 * The steady state with at most `cap` packets in each queue. From the top down, each level's first passage to the one
 * below, and what is counted on the way, follow from those of the levels above. Nothing is subtracted.
 */
export function occupancy(scenario: SlottedAlohaScenario, batches: readonly Matrix[], cap: number): Occupancy {
  /** Nearest first. */
  const above: { passage: Matrix; counts: Matrix }[] = [];
  for (let level = cap; ; level--) {
    const { moves, counts } = slotFrom(level, cap, scenario, batches);
    let returns = moves[moves.length - 1];
    for (let rise = moves.length - 2; rise > 0; rise--) {
      multiplyAdd(counts, returns, above[rise - 1].counts);
      returns = multiplyAdd(moves[rise], returns, above[rise - 1].passage);
    }
    if (level === 0) {
      const [sums, phases] = [rowTimes(stationaryVector(returns), counts), returns.rows];
      const shares = sums.map((sum) => sum / sums[2 * phases]);
      return { none: shares.subarray(0, phases), one: shares.subarray(phases, 2 * phases) };
    }
    const stays = visits(returns, rowSums(moves[0]));
    above.unshift({ passage: multiply(stays, moves[0]), counts: multiply(stays, counts) });
    above.length = Math.min(above.length, batches.length);
  }
}

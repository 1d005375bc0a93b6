// Where a stable chain with no top lands when it first falls below a level, far from level 0.

import { type Matrix, multiply, multiplyAdd, rowSums } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { Budget, productWork, WORK_LIMIT } from "../../numerics/work.js";
import { reductionWork, stableStay } from "../qbd/reduction.js";
import { UNDERFLOW } from "../qbd/walk.js";
import { type JumpBlocks, type Jumps, sumOfBlocks } from "./chain.js";
import { groupBlocks } from "./grouped.js";

/** Up to this work, grouping takes no time that anyone would notice. */
const LITTLE_WORK = 2e7;
const NOISE = 4 * Number.EPSILON;

export interface Passage {
  /** Gⱼ: the first level below k is k − j, entered in this phase. With one block down it is Neuts's G. */
  falls: Matrix[];
  /** The rounds of the linear iteration, and the relative change in its last. Both are 0 if it was not used. */
  rounds: number;
  change: number;
}

/** `arrivals[t]` holds moves to one level after another. Adds to each those that come down to it from above `floor`. */
export function passDown(arrivals: readonly Matrix[], falls: readonly Matrix[], floor = 0): Matrix[] {
  const all = arrivals.map((block) => block.clone());
  for (let t = all.length - 1; t > floor; t--) {
    for (let j = 1; j <= Math.min(falls.length, t); j++) multiplyAdd(all[t - j], all[t], falls[j - 1]);
  }
  return all;
}

/** The moves out of a level when all that happens above their end is skipped, and the visits before a fall below it. */
export function censored(
  { up, local, down }: Jumps<Matrix>,
  falls: readonly Matrix[],
): Jumps<Matrix> & { stay: Matrix } {
  const own = down.length;
  const all = passDown([...down.toReversed(), local, ...up], falls, own);
  const moves = { up: all.slice(own + 1), local: all[own], down: all.slice(0, own).reverse() };
  return { ...moves, stay: visits(moves.local, rowSums(sumOfBlocks(moves.down))) };
}

/** The relative error that one round leaves in an entry. The blocks of a list are often alike, and so are their roundings. */
export const roundingOf = ({ up, local, down }: Jumps<Matrix>): number =>
  Number.EPSILON * (4 + Math.sqrt(local.rows) + (up.length + down.length) / 2);

/** The largest change of an entry, as a share of it. */
function largestChange(before: readonly Matrix[], after: readonly Matrix[]): number {
  let largest = 0;
  for (const [j, { re }] of after.entries()) {
    for (let at = 0; at < re.length; at++) {
      if (re[at] !== before[j].re[at]) largest = Math.max(largest, Math.abs(re[at] - before[j].re[at]) / re[at]);
    }
  }
  return largest;
}

/**
 * The natural iteration G ← (I − Σ UₖGᵏ)⁻¹D, for any number of blocks down. It starts from stochastic falls and keeps them
 * so, which spares it the slow mode next to capacity. A round costs pqd³ for p blocks up and q down.
 * Bini, Latouche and Meini, "Numerical Methods for Structured Markov Chains" (2005), chapter 6.
 */
function iterate(blocks: Jumps<Matrix>, allowance: number): Passage | undefined {
  const { up, local, down } = blocks;
  const work = ((up.length + 3) * down.length + 2 * up.length) * productWork(local.rows);
  let least = { change: Infinity, rounds: 0 };
  const flat = visits(sumOfBlocks([local, ...up]), rowSums(sumOfBlocks(down)));
  let falls = down.map((block) => multiply(flat, block));
  for (let rounds = 1; rounds * work <= allowance; rounds++) {
    const [before, moves] = [falls, censored(blocks, falls)];
    falls = moves.down.map((block) => multiply(moves.stay, block));
    for (const { re } of falls) for (let at = 0; at < re.length; at++) if (re[at] < UNDERFLOW) re[at] = 0;
    const change = largestChange(before, falls);
    if (change < least.change) least = { change, rounds };
    // It goes on until only noise is left.
    const hasStalled = change <= roundingOf(blocks) && rounds - least.rounds > 2 + rounds / 32;
    if (change <= NOISE || hasStalled) return { falls, rounds, change: Math.max(change, NOISE) };
  }
  return undefined;
}

/** Iterates for as long as that is less work than cyclic reduction on the grouped chain, which costs (md)³. */
export function firstPassage(blocks: JumpBlocks<Matrix>): Passage {
  const phases = blocks.local.rows;
  const size = Math.max(blocks.up.length, blocks.down.length);
  const work = reductionWork(size * phases);
  const iterated = size > 1 && work > LITTLE_WORK ? iterate(blocks, Math.min(work, WORK_LIMIT)) : undefined;
  if (iterated) return iterated;
  new Budget().expect(work);
  const moves = groupBlocks({ ...blocks, boundary: { ...blocks.boundary, up: blocks.boundary.up.slice(0, 1) } });
  const passage = multiply(stableStay(moves).block(0, 0, phases, size * phases), moves.down);
  return {
    falls: blocks.down.map((_, j) => passage.block(0, (size - 1 - j) * phases, phases, phases)),
    rounds: 0,
    change: 0,
  };
}

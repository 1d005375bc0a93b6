// Where a stable chain with no top lands when it first falls below a level, far from level 0.

import { add, Matrix, multiply, multiplyAdd, rowSums, subtract } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import { Budget, productWork, WORK_LIMIT } from "../../numerics/work.js";
import { reductionWork, stableStay } from "../qbd/reduction.js";
import { UNDERFLOW } from "../qbd/walk.js";
import { type JumpBlocks, type Jumps, sumOfBlocks } from "./chain.js";
import { groupBlocks } from "./grouped.js";

/** Up to this work, grouping takes no time that anyone would notice. */
const LITTLE_WORK = 2e7;
/** From this many blocks down, the natural iteration takes hundreds of rounds even at a low load. */
const LONG_LIST = 16;
const NOISE = 4 * Number.EPSILON;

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

/** Tells, from the change in each round, when only noise is left. */
function noiseTest(blocks: Jumps<Matrix>): (change: number, round: number) => boolean {
  let least = { change: Infinity, round: 0 };
  return (change, round) => {
    if (change < least.change) least = { change, round };
    return change <= NOISE || (change <= roundingOf(blocks) && round - least.round > 2 + round / 32);
  };
}

/** The falls of a chain whose rises change only the phase. */
function withoutRising({ up, local, down }: Jumps<Matrix>): Matrix[] {
  const stay = visits(sumOfBlocks([local, ...up]), rowSums(sumOfBlocks(down)));
  return down.map((block) => multiply(stay, block));
}

/**
 * For one block up: the falls from Neuts's R ← U(I − L − Σ RᵏDₖ)⁻¹, whose rounds do not grow in number with the length of the
 * list. It subtracts, and is slow next to capacity, so it gives only a start.
 */
function fromRateMatrix(blocks: Jumps<Matrix>, mostRounds: number): Matrix[] {
  const { up, local, down } = blocks;
  const [rising, falling] = [rowSums(up[0]), rowSums(sumOfBlocks(down))];
  const isNoise = noiseTest(blocks);
  let rate = Matrix.zeros(local.rows);
  for (let round = 1; ; round++) {
    const sums = down.map((block) => block.clone());
    for (let k = sums.length - 1; k > 0; k--) multiplyAdd(sums[k - 1], rate, sums[k]);
    const back = multiply(rate, sums[0]);
    const passing = Matrix.column(subtract(rising, rowSums(back)).re.map((chance) => Math.max(chance, 0)));
    const stay = visits(add(local, back), add(falling, passing));
    const before = rate;
    rate = multiply(up[0], stay);
    if (round < mostRounds && !isNoise(largestChange([before], [rate]), round)) continue;
    const falls = sums.map((sum) => multiply(stay, sum));
    const toOne = Matrix.diagonal(rowSums(sumOfBlocks(falls)).re.map((sum) => 1 / sum));
    return falls.map((block) => multiply(toOne, block));
  }
}

/**
 * The natural iteration G ← (I − Σ UₖGᵏ)⁻¹D, for any number of blocks down. It starts from stochastic falls and keeps them
 * so, which spares it the slow mode next to capacity. A round costs pqd³ for p blocks up and q down.
 */
function iterate(blocks: Jumps<Matrix>, allowance: number): Matrix[] | undefined {
  const { up, local, down } = blocks;
  const mostRounds = allowance / (((up.length + 3) * down.length + 2 * up.length) * productWork(local.rows));
  const isLongDown = up.length === 1 && down.length >= LONG_LIST;
  const isNoise = noiseTest(blocks);
  let falls = isLongDown ? fromRateMatrix(blocks, Math.min(mostRounds, 100 * down.length)) : withoutRising(blocks);
  for (let round = 1; round <= mostRounds; round++) {
    const [before, moves] = [falls, censored(blocks, falls)];
    falls = moves.down.map((block) => multiply(moves.stay, block));
    for (const { re } of falls) for (let at = 0; at < re.length; at++) if (re[at] < UNDERFLOW) re[at] = 0;
    if (isNoise(largestChange(before, falls), round)) return falls;
  }
  return undefined;
}

/**
 * Gⱼ for each block down: the first level below k is k − j, entered in this phase. With one block it is Neuts's G.
 * It iterates for as long as that is less work than cyclic reduction on the grouped chain, which costs (md)³.
 */
export function firstPassage(blocks: JumpBlocks<Matrix>): Matrix[] {
  const phases = blocks.local.rows;
  const size = Math.max(blocks.up.length, blocks.down.length);
  const work = reductionWork(size * phases);
  const iterated = size > 1 && work > LITTLE_WORK ? iterate(blocks, Math.min(work, WORK_LIMIT)) : undefined;
  if (iterated) return iterated;
  new Budget().expect(work);
  const moves = groupBlocks({ ...blocks, boundary: { ...blocks.boundary, up: blocks.boundary.up.slice(0, 1) } });
  const passage = multiply(stableStay(moves).block(0, 0, phases, size * phases), moves.down);
  return blocks.down.map((_, j) => passage.block(0, (size - 1 - j) * phases, phases, phases));
}

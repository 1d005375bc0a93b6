// Chains whose level may jump: those of M/G/1 type, of GI/M/1 type, and both at once.

import { addScaled, type Matrix } from "../../linalg/index.js";
import { type MarkedBlock, markProbability } from "../marks.js";
import { type Drift, driftOfMoves } from "../qbd/chain.js";

/** The k-th block of a list moves k levels. Neither list is empty. */
export interface Jumps<Block> {
  up: Block[];
  local: Block;
  down: Block[];
}

/**
 * The steps from levels 1 and up, and under `boundary` those from level 0 to k, 0 to 0 and k to 0. A block of
 * `boundary.down` stands for every fall that would reach or pass level 0, so there is one for each block of `down`.
 */
export interface JumpBlocks<Block> extends Jumps<Block> {
  boundary: Jumps<Block>;
}

/** A chain in discrete time, whose marked steps are counted by `@n`. */
export interface JumpChain extends JumpBlocks<MarkedBlock> {
  /** The distribution of the first phase, at level 0. */
  initial: Float64Array;
}

export function mapJumps<From, To>(blocks: JumpBlocks<From>, change: (block: From) => To): JumpBlocks<To> {
  const map = ({ up, local, down }: Jumps<From>): Jumps<To> => ({
    up: up.map((block) => change(block)),
    local: change(local),
    down: down.map((block) => change(block)),
  });
  return { ...map(blocks), boundary: map(blocks.boundary) };
}

/** It is 1 for a quasi-birth-death chain. */
export const longestJump = ({ up, down, boundary }: JumpBlocks<unknown>): number =>
  Math.max(up.length, down.length, boundary.up.length);

/** Visits each block out of a level, with the level that it leads to if there is no top. */
export function forEachMove<Block>(
  { up, local, down, boundary }: JumpBlocks<Block>,
  level: number,
  visit: (block: Block, target: number) => void,
): void {
  const rises = level === 0 ? boundary.up : up;
  visit(level === 0 ? boundary.local : local, level);
  for (let k = 1; k <= rises.length; k++) visit(rises[k - 1], level + k);
  for (let k = 1; k <= Math.min(down.length, level); k++)
    visit(k === level ? boundary.down[k - 1] : down[k - 1], level - k);
}

/** Σ weight(k) · (the k-th block), with k from 1. */
export function sumOfBlocks(blocks: readonly Matrix[], weight: (k: number) => number = () => 1): Matrix {
  return blocks.reduce((sum, block, i) => addScaled(sum, block, weight(i + 1)), blocks[0].clone().clear());
}

/** A column for each level. The last serves all the levels above it too. */
export type ColumnsByLevel = readonly Matrix[];
export const columnAt = (columns: ColumnsByLevel, level: number): Matrix =>
  columns[Math.min(level, columns.length - 1)];

/** The probability that the next step is marked. */
export function markChances({ up, local, down, boundary }: JumpChain): ColumnsByLevel {
  const columns = [markProbability(boundary.local, ...boundary.up)];
  const aboveZero = markProbability(local, ...up);
  for (const [k, landing] of boundary.down.entries()) {
    columns.push(addScaled(markProbability(landing), aboveZero));
    addScaled(aboveZero, markProbability(down[k]));
  }
  return [...columns, aboveZero];
}

export function driftOfJumps(chain: JumpChain): Drift {
  const { up, local, down } = mapJumps(chain, ({ whole }) => whole);
  const byLength = (k: number): number => k;
  return driftOfMoves(sumOfBlocks([...up, local, ...down]), sumOfBlocks(up, byLength), sumOfBlocks(down, byLength));
}

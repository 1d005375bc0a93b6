import { formatNumber } from "../../../scenario/errors.js";
import { add, dot, Matrix, type MatrixLike, rowSums, stationaryVector } from "../../linalg/index.js";
import { type MarkedBlock, markBlock, markProbability } from "../marks.js";
import type { Stability } from "../questions.js";

/** The three kinds of step. In Van Houdt and Blondia (2005) they are A₀, A₁ and A₂, and at the boundary B₀, B₁ and B₂. */
export interface Moves<Block> {
  up: Block;
  local: Block;
  down: Block;
}

/** The steps from levels 1 and up, and under `boundary` those from level 0 to 1, 0 to 0 and 1 to 0. */
export interface QbdBlocks<Block> extends Moves<Block> {
  boundary: Moves<Block>;
}

/** A quasi-birth-death chain in discrete time, whose marked steps are counted by `@n`. */
export interface MarkedQbd extends QbdBlocks<MarkedBlock> {
  /** The distribution of the first phase, at level 0. */
  initial: Float64Array;
}

/** A chain as users write it. */
export interface QbdDescription extends QbdBlocks<MatrixLike> {
  /** The marked part of each block. A block left out is unmarked; without `marks` every step is marked. */
  marks?: Partial<Moves<MatrixLike>> & { boundary?: Partial<Moves<MatrixLike>> };
  /** The distribution of the first phase, at level 0 (phase 0). */
  initial?: ArrayLike<number>;
}

export function mapMoves<From, To>(
  moves: Moves<From>,
  change: (block: From, name: keyof Moves<From>) => To,
): Moves<To> {
  return { up: change(moves.up, "up"), local: change(moves.local, "local"), down: change(moves.down, "down") };
}

export function mapBlocks<From, To>(blocks: QbdBlocks<From>, change: (block: From) => To): QbdBlocks<To> {
  return { ...mapMoves(blocks, change), boundary: mapMoves(blocks.boundary, change) };
}

export function userChain(description: QbdDescription): MarkedQbd {
  const { marks, initial } = description;
  const mark = (blocks: Moves<MatrixLike>, parts?: Partial<Moves<MatrixLike>>): Moves<MarkedBlock> =>
    mapMoves(blocks, (block, name) => markBlock(block, parts?.[name], marks !== undefined));
  const boundary = mark(description.boundary, marks?.boundary);
  return {
    ...mark(description, marks),
    boundary,
    initial: Float64Array.from(initial ?? Matrix.build(1, boundary.local.whole.rows, (_, j) => (j === 0 ? 1 : 0)).re),
  };
}

/** A number for each state, as one column for level 0, one for level 1 and one for every level above. */
export interface ByLevel {
  zero: Matrix;
  first: Matrix;
  above: Matrix;
}

/** The probability that the next step is marked, the paper's φ. */
export function markProbabilities({ up, local, down, boundary }: MarkedQbd): ByLevel {
  return {
    zero: markProbability(boundary.local, boundary.up),
    first: markProbability(up, local, boundary.down),
    above: markProbability(up, local, down),
  };
}

/** How the level moves far from the boundary. */
export interface Drift {
  /** The long-run probabilities of a step up and of a step down. */
  up: number;
  down: number;
  /** "level" if the two agree to within rounding. Only a chain that trends down is stable. */
  trend: "down" | "level" | "up";
  /** The stationary distribution of the phase there. */
  phases: Float64Array;
}

export function driftOf(chain: MarkedQbd): Drift {
  const phases = stationaryVector(add(chain.up.whole, chain.local.whole, chain.down.whole));
  const [up, down] = [chain.up, chain.down].map(({ whole }) => dot(phases, rowSums(whole).re));
  const rounding = 8 * Number.EPSILON * Math.sqrt(phases.length) * (up + down);
  return { up, down, phases, trend: Math.abs(up - down) <= rounding ? "level" : up < down ? "down" : "up" };
}

export function stabilityOf({ trend, up, down }: Drift): Stability {
  if (trend === "down") return { stable: true };
  const [rises, falls] = [formatNumber(up), formatNumber(down)];
  const reason =
    trend === "level"
      ? `the chain is exactly critical: far from level 0 it steps up and down with the same probability, ${rises}`
      : `far from level 0 the chain steps up with probability ${rises}, and down with only ${falls}`;
  return { stable: false, reason };
}

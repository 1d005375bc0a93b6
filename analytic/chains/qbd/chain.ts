import { formatNumber } from "../../../scenario/errors.js";
import { add, dot, type Matrix, rowSums, stationaryVector } from "../../linalg/index.js";
import { type MarkedBlock, markProbability } from "../marks.js";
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

export function mapMoves<From, To>(
  moves: Moves<From>,
  change: (block: From, name: keyof Moves<From>) => To,
): Moves<To> {
  return { up: change(moves.up, "up"), local: change(moves.local, "local"), down: change(moves.down, "down") };
}

export function mapBlocks<From, To>(blocks: QbdBlocks<From>, change: (block: From) => To): QbdBlocks<To> {
  return { ...mapMoves(blocks, change), boundary: mapMoves(blocks.boundary, change) };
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
  /** The long-run mean numbers of levels that a step rises and falls. */
  up: number;
  down: number;
  /** "level" if the two agree to within rounding. Only a chain that trends down is stable. */
  trend: "down" | "level" | "up";
  /** The stationary distribution of the phase there. */
  phases: Float64Array;
}

export const driftOf = ({ up, local, down }: MarkedQbd): Drift =>
  driftOfMoves(add(up.whole, local.whole, down.whole), up.whole, down.whole);

/** `rises` and `falls` are the blocks up and down, each weighted by the levels that it moves. */
export function driftOfMoves(phaseMoves: Matrix, rises: Matrix, falls: Matrix): Drift {
  const phases = stationaryVector(phaseMoves);
  const [up, down] = [rises, falls].map((block) => dot(phases, rowSums(block).re));
  const rounding = 8 * Number.EPSILON * Math.sqrt(phases.length) * (up + down);
  return { up, down, phases, trend: Math.abs(up - down) <= rounding ? "level" : up < down ? "down" : "up" };
}

/** A unit of time, and the steps that it has. */
export interface Pace {
  steps: number;
  unit: string;
}

/** With a `pace`, the reason counts levels in its unit. Without, it gives the probabilities of a step. */
export function stabilityOf({ trend, up, down }: Drift, pace?: Pace): Stability {
  if (trend === "down") return { stable: true };
  const [rises, falls] = [up, down].map((levels) => formatNumber(levels * (pace?.steps ?? 1)));
  const noun = rises === "1" ? "level" : "levels";
  const [same, more] = pace
    ? [
        `rises and falls by the same ${rises} ${noun} per ${pace.unit}`,
        `rises by ${rises} ${noun} per ${pace.unit}, and falls by only ${falls}`,
      ]
    : [
        `steps up and down with the same probability, ${rises}`,
        `steps up with probability ${rises}, and down with only ${falls}`,
      ];
  const reason =
    trend === "level"
      ? `the chain has exactly zero drift: far from level 0 it ${same}`
      : `far from level 0 the chain ${more}`;
  return { stable: false, reason };
}

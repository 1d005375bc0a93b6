// A chain with jumps of at most m levels, as a QBD. Its level 0 stays, and its level j holds the levels (j − 1)m + 1 to
// jm: phase r·d + a of level j stands for phase a of level (j − 1)m + r + 1.

import { once } from "../../../scenario/once.js";
import { Complex, Matrix, multiply } from "../../linalg/index.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { geometricStatistics, type LinearStatistics, totalWeight } from "../../numerics/matrix-geometric.js";
import type { MarkedBlock } from "../marks.js";
import { type MarkedQbd, type Moves, mapMoves, type QbdBlocks } from "../qbd/chain.js";
import type { Routes } from "../qbd/routes.js";
import { QbdSolution } from "../qbd/solution.js";
import type { QbdWalk } from "../qbd/walk.js";
import {
  type ColumnsByLevel,
  columnAt,
  driftOfJumps,
  forEachMove,
  type JumpBlocks,
  type JumpChain,
  longestJump,
  mapJumps,
  markChances,
} from "./chain.js";
import { recurrenceWeights } from "./companion.js";

export function groupBlocks(blocks: JumpBlocks<Matrix>): QbdBlocks<Matrix> {
  const size = longestJump(blocks);
  const phases = blocks.local.rows;
  const groupOf = (level: number): number => Math.ceil(level / size);
  const placeOf = (level: number): number => (level === 0 ? 0 : ((level - 1) % size) * phases);
  const widthOf = (group: number): number => (group === 0 ? blocks.boundary.local.rows : size * phases);
  const between = (from: number, to: number): Matrix => {
    const grouped = Matrix.zeros(widthOf(from), widthOf(to));
    for (let level = from * size; level >= 0 && groupOf(level) === from; level--) {
      forEachMove(blocks, level, (block, target) => {
        if (groupOf(target) === to) grouped.setBlock(placeOf(level), placeOf(target), block);
      });
    }
    return grouped;
  };
  return {
    up: between(2, 3),
    local: between(2, 2),
    down: between(2, 1),
    boundary: { up: between(0, 1), local: between(0, 0), down: between(1, 0) },
  };
}

export function grouped(chain: JumpChain): MarkedQbd {
  const { initial, boundary } = chain;
  if (longestJump(chain) === 1) {
    const single = ({ up, local, down }: typeof boundary) => ({ up: up[0], local, down: down[0] });
    return { ...single(chain), boundary: single(boundary), initial };
  }
  const parts = (["whole", "marked", "unmarked"] as const).map((part) =>
    groupBlocks(mapJumps(chain, (block) => block[part])),
  );
  const join = ([whole, marked, unmarked]: Moves<Matrix>[]): Moves<MarkedBlock> =>
    mapMoves(whole, (block, name) => ({ whole: block, marked: marked[name], unmarked: unmarked[name] }));
  return { ...join(parts), boundary: join(parts.map((part) => part.boundary)), initial };
}

/** The `@n` measures of a chain with jumps, in its own levels and phases. Cost: (md)³ for a point of the transform. */
export class GroupedSolution extends QbdSolution {
  /** The grouped phases may fall into several classes, as when all jumps are even. All have the chain's own drift. */
  override readonly drift = once(() => {
    const drift = driftOfJumps(this.jumps);
    const spread = (_: unknown, at: number): number => drift.phases[at % this.phases] / this.size;
    return { ...drift, phases: Float64Array.from({ length: this.size * this.phases }, spread) };
  });
  private readonly size: number;
  private readonly phases: number;
  private readonly ownChances: ColumnsByLevel;

  constructor(private readonly jumps: JumpChain) {
    super(grouped(jumps));
    this.size = longestJump(jumps);
    this.phases = jumps.local.whole.rows;
    this.ownChances = markChances(jumps);
  }

  /** The first block column of the grouped R gives each level from the m before it. */
  override levelRoutes(): Routes<DiscreteDistribution, LinearStatistics> {
    const { size, phases } = this;
    const split = (row: Matrix): Matrix[] =>
      Array.from({ length: size }, (_, r) => row.block(0, r * phases, 1, phases));
    return this.routes(
      (walk) => this.levelsOf(walk),
      ({ zero, first, rate }, { oneMinusZ }, budget) => {
        const rows = [zero, ...split(first), ...split(multiply(first, rate))];
        const weights = recurrenceWeights(rows, rate.block(0, 0, rate.rows, phases), this.ownChances);
        const norm = new Complex(1).over(totalWeight(weights).times(oneMinusZ));
        return geometricStatistics(weights, norm, budget, this.drift().trend === "up" ? norm : undefined);
      },
    );
  }

  override phaseRoutes(): Routes<DiscreteDistribution, LinearStatistics> {
    return super.phaseRoutes(this.phases);
  }

  private levelsOf(walk: QbdWalk): DiscreteDistribution {
    const pmf = new Float64Array(walk.top * this.size + 1);
    pmf[0] = walk.weigh(0, this.chances);
    for (let level = 1, at = 0; level < pmf.length; level++) {
      for (const chance of columnAt(this.ownChances, level).re) pmf[level] += walk.rows[at++] * chance;
    }
    return fromPmf(pmf, walk.accuracy);
  }
}

import { formatNumber } from "../../../scenario/errors.js";
import { addScaled, Matrix, type Scalar, scale } from "../../linalg/index.js";
import type { Budget } from "../../numerics/work.js";
import { type MarkedBlock, weighted } from "../marks.js";
import { marksMayEnd } from "../qbd/walk.js";
import { Cells, Layout, LevelRow } from "./cells.js";
import {
  type ColumnsByLevel,
  columnAt,
  forEachMove,
  type JumpBlocks,
  type JumpChain,
  mapJumps,
  markChances,
} from "./chain.js";
import { Elimination } from "./elimination.js";

/** Every step ends the chain with this probability, so that no matrix is singular and no number of visits overflows. */
const DEATH = 1e-250;
/** If the chain ends before a mark with more than this probability, the mark is taken never to come. */
const NEVER = 1e-30;

/** A chain with a top level, on which a move that would pass it ends, and what can be read off a row over its states. */
export class CappedChain {
  readonly layout: Layout;
  readonly chances: ColumnsByLevel;
  /** Ones: every step counts. */
  readonly everyStep: ColumnsByLevel;
  /** The work of `markedStep` and of a readout, for each level. */
  readonly levelWork: number;
  private readonly marked: JumpBlocks<Matrix | undefined>;

  constructor(
    readonly chain: JumpChain,
    readonly top: number,
  ) {
    const phases = chain.local.whole.rows;
    this.layout = new Layout(chain.initial.length, phases);
    this.chances = markChances(chain);
    this.everyStep = [Matrix.ones(chain.initial.length), Matrix.ones(phases)];
    this.marked = mapJumps(chain, ({ marked }) => (marked.re.some(Boolean) ? marked : undefined));
    this.levelWork = (2 + chain.up.length + chain.down.length) * (20 + 1.5 * phases * phases);
  }

  /** The factors for paths that are weighted by z to the number of their marks. At z = 0 they end at the next mark. */
  eliminate(z: Scalar, oneMinusZ: Scalar, budget: Budget): Elimination {
    const blocks = mapJumps(this.chain, (block: MarkedBlock) => (z === 1 ? block.whole : weighted(block, z)));
    const leaks = this.chances.map((chance) => addScaled(scale(chance, oneMinusZ), Matrix.ones(chance.rows), DEATH));
    return new Elimination(blocks, leaks, this.top, budget);
  }

  start(isComplex = false): LevelRow {
    const row = new LevelRow(this.layout, isComplex);
    row.re.set(this.chain.initial);
    return row;
  }

  /** Refuses a mark that is waited for over so many steps. */
  requireMark(steps: number, mark?: number): void {
    const missing = DEATH * steps;
    if (missing <= NEVER) return;
    const chance = formatNumber(Math.min(missing, 1), 3);
    throw marksMayEnd(
      mark ? `mark ${mark} has probability ${chance} of never occurring` : "the n-th mark may never occur",
    );
  }

  /** Adds to `after` the states that the marked steps from these visits enter. */
  markedStep(visits: LevelRow, after = new LevelRow(this.layout, visits.im !== undefined)): LevelRow {
    const { layout, top } = this;
    let level = 0;
    const take = (block: Matrix | undefined, target: number): void => {
      if (!block) return;
      const end = Math.min(target, top);
      after.reach(end);
      after.addProduct(layout.startOf(end), visits, layout.startOf(level), block, 0, 1, block.rows, block.columns);
    };
    for (; level <= visits.top; level++) forEachMove(this.marked, level, take);
    return after;
  }

  byLevel(row: LevelRow, columns: ColumnsByLevel): Cells {
    const { layout } = this;
    const weights = new Cells(row.im !== undefined).reserve(row.top + 1);
    for (let level = 0; level <= row.top; level++)
      weights.addProduct(level, row, layout.startOf(level), columnAt(columns, level), 0, 1, layout.widthOf(level), 1);
    return weights;
  }

  byPhase(row: LevelRow, columns: ColumnsByLevel): Cells {
    const { layout } = this;
    const weights = new Cells(row.im !== undefined).reserve(Math.max(layout.firstPhases, layout.phases));
    for (let level = 0, at = 0; level <= row.top; level++) {
      const column = columnAt(columns, level);
      for (let phase = 0; phase < column.rows; phase++) weights.addProduct(phase, row, at++, column, phase, 1, 1, 1);
    }
    return weights;
  }
}

import { Matrix } from "../../linalg/index.js";
import { visits } from "../../linalg/visits.js";
import type { Budget } from "../../numerics/work.js";
import { Cells, Layout, type LevelRow, viewOf } from "./cells.js";
import { type ColumnsByLevel, columnAt, forEachMove, type JumpBlocks } from "./chain.js";
import { roundingOf } from "./passage.js";

/**
 * The factors of I − P for a chain with a top level, real or complex. `leaks` holds the columns 1 − P·1.
 * The levels are removed from the top down. For each, a record keeps the visits to it before the chain first falls below
 * it, the weight that leaks away until then, and the falls to each level below. The leaks take the place of the diagonals,
 * so nothing is subtracted (GTH elimination). See docs/methods/qbd.md.
 * With p blocks up and q down, a level costs pqd³ and keeps (q + 1)d² numbers. Far from the top the records mostly
 * settle, and one then serves all the levels down to q + 1.
 */
export class Elimination {
  readonly layout: Layout;
  readonly isComplex: boolean;
  /** The relative error that a level adds. */
  readonly rounding: number;
  /** The work so far, that of `solve` included. */
  work = 0;

  private readonly records: Cells;
  /** Where each record starts, from the top level down, and where the next will. */
  private readonly places = [0];
  /** The level whose record serves the `skipped` levels below it too. */
  private settled = 0;
  private skipped = 0;
  private readonly longestFall: number;
  private readonly ones: Matrix;
  private readonly scratch: Cells;
  private readonly sum: Cells;
  /** During `solve`: what has risen to each state from the levels that are done. */
  private readonly risen: Cells;

  constructor(
    private readonly blocks: JumpBlocks<Matrix>,
    private readonly leaks: ColumnsByLevel,
    private readonly top: number,
    budget: Budget,
  ) {
    this.layout = new Layout(blocks.boundary.local.rows, blocks.local.rows);
    this.isComplex = leaks.some(({ im }) => im !== undefined);
    this.rounding = roundingOf(blocks);
    this.longestFall = blocks.down.length;
    this.ones = Matrix.ones(Math.max(this.layout.firstPhases, this.layout.phases));
    [this.records, this.scratch, this.sum, this.risen] = Array.from({ length: 4 }, () => new Cells(this.isComplex));
    const longestRise = blocks.up.length;
    for (let level = top, anchor = top; level >= 0; level--) {
      this.remove(level, budget);
      if (level <= this.longestFall + 1) continue;
      if (level > top - longestRise || !this.agree(level, anchor)) anchor = level;
      if (anchor - level <= longestRise) continue;
      this.settled = level;
      this.skipped = level - this.longestFall - 1;
      level -= this.skipped;
    }
  }

  /**
   * Replaces v by the visits v(I − P)⁻¹, with a sweep down the levels and one up. Above v's own levels the second ends
   * where at most `cutoff` rises further. That weight is returned: it bounds the probability of what was left out.
   */
  solve(row: LevelRow, cutoff: number, budget: Budget): number {
    const { layout, blocks, scratch, sum, risen, records, top } = this;
    const { phases } = layout;
    const productWork = (this.isComplex ? 3 : 1) * (20 + 1.5 * phases * phases);
    this.spend(row.top * this.longestFall * productWork + layout.firstPhases ** 2, budget);
    for (let level = row.top; level > 0; level--) {
      if (row.flush(layout.startOf(level), layout.startOf(level + 1)) > 0) this.passDown(row, 1, level, 0);
    }
    for (let level = 0, reached = 0; ; level++) {
      const [start, width] = [layout.startOf(level), layout.widthOf(level)];
      const length = layout.startOf(Math.max(reached, level) + 1) - start;
      const rising = risen.reserve(start + length).flush(start, start + length);
      if (level > row.top && !(rising > cutoff)) {
        risen.clear(start, start + length);
        return rising;
      }
      scratch.reserve(length).clear(0, length).add(0, risen, start, length);
      risen.clear(start, start + width);
      for (let above = reached; above > level; above--) this.passDown(scratch, 1, above, level);
      row.reach(level);
      sum.reserve(width).clear(0, width).add(0, scratch, 0, width);
      sum.add(0, row, start, width);
      row.clear(start, start + width).addProduct(start, sum, 0, records, this.placeOf(level), 1, width, width);
      if (level === top) return 0;

      const rises = level === 0 ? blocks.boundary.up : blocks.up;
      reached = Math.max(reached, Math.min(level + rises.length, top));
      risen.reserve(layout.startOf(reached + 1));
      for (let k = 1; k <= rises.length; k++)
        risen.addProduct(layout.startOf(Math.min(level + k, top)), row, start, rises[k - 1], 0, 1, width, phases);
      const span = reached - level;
      this.spend((4 + rises.length + (span - 1) * Math.min(span, this.longestFall)) * productWork, budget);
    }
  }

  private spend(work: number, budget: Budget): void {
    this.work += work;
    budget.spend(work);
  }

  private placeOf(level: number): number {
    const { top, settled, skipped } = this;
    return this.places[level >= settled ? top - level : Math.max(top - level - skipped, top - settled)];
  }

  /** `moves` has blocks of so many rows for the levels from `floor` up. What is in one level falls on to those below. */
  private passDown(moves: Cells, rows: number, level: number, floor: number): void {
    const { layout, records } = this;
    const { phases } = layout;
    const lowest = Math.max(level - this.longestFall, 0);
    const falls = this.placeOf(level) + phases * (phases + 1 - layout.startOf(lowest));
    const base = layout.startOf(floor);
    const from = rows * (layout.startOf(level) - base);
    for (let target = Math.max(lowest, floor); target < level; target++) {
      const start = layout.startOf(target);
      moves.addProduct(
        rows * (start - base),
        moves,
        from,
        records,
        falls + phases * start,
        rows,
        phases,
        layout.widthOf(target),
      );
    }
  }

  private remove(level: number, budget: Budget): void {
    const { layout, blocks, records, scratch, top } = this;
    const { phases } = layout;
    const width = layout.widthOf(level);
    const lowest = Math.max(level - this.longestFall, 0);
    const highest = Math.min(level + (level === 0 ? blocks.boundary : blocks).up.length, top);
    const offsetOf = (target: number): number => width * (layout.startOf(target) - layout.startOf(lowest));
    const products = (highest - level + 1) * (Math.min(this.longestFall, highest) + 1);
    const size = width * phases * phases;
    this.spend(
      (this.isComplex ? 3 : 1) * (1500 + width ** 3 / 4 + products * (20 + Math.min(1.5 * size, 600 + size / 6))),
      budget,
    );

    // The scratch holds the blocks out of this level, and then two columns: the leak, and all ways out.
    const leak = offsetOf(highest + 1);
    const exits = leak + width;
    scratch.reserve(exits + width).clear(0, exits + width);
    forEachMove(blocks, level, (block, target) => scratch.add(offsetOf(Math.min(target, top)), block));
    scratch.add(leak, columnAt(this.leaks, level));
    for (let above = highest; above > level; above--) {
      scratch.addProduct(
        leak,
        scratch,
        offsetOf(above),
        records,
        this.placeOf(above) + phases * phases,
        width,
        phases,
        1,
      );
      this.passDown(scratch, width, above, lowest);
    }
    scratch.add(exits, scratch, leak, width);
    for (let target = lowest; target < level; target++)
      scratch.addProduct(exits, scratch, offsetOf(target), this.ones, 0, width, layout.widthOf(target), 1);
    const stay = visits(viewOf(scratch, offsetOf(level), width, width), viewOf(scratch, exits, width, 1));

    const place = this.places[this.places.length - 1];
    const falls = place + width * (width + 1);
    const end = falls + offsetOf(level);
    records.reserve(end).add(place, stay);
    records.addProduct(falls - width, stay, 0, scratch, leak, width, width, 1);
    for (let target = lowest; target < level; target++)
      records.addProduct(
        falls + offsetOf(target),
        stay,
        0,
        scratch,
        offsetOf(target),
        width,
        width,
        layout.widthOf(target),
      );
    records.flush(place, end);
    this.places.push(end);
  }

  /** Whether the latest record and an earlier one differ only by rounding, entry by entry. */
  private agree(latest: number, earlier: number): boolean {
    const { re, im } = this.records;
    const end = this.places[this.places.length - 1];
    for (let at = this.placeOf(latest), other = this.placeOf(earlier); at < end; at++, other++) {
      const change = Math.abs(re[at] - re[other]) + (im ? Math.abs(im[at] - im[other]) : 0);
      if (!(change <= this.rounding * (Math.abs(re[at]) + (im ? Math.abs(im[at]) : 0)))) return false;
    }
    return true;
  }
}

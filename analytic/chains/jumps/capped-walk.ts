import { total } from "../../linalg/index.js";
import type { PmfAccuracy } from "../../numerics/discrete-distribution.js";
import { Budget } from "../../numerics/work.js";
import type { CappedChain } from "./capped-chain.js";
import { LevelRow } from "./cells.js";
import type { Elimination } from "./elimination.js";

/**
 * Follows a chain with a top level from mark to mark, as `QbdWalk` does one without. It holds only the levels that the
 * chain has reached with more than the `cutoff`, so a far top costs nothing.
 */
export class CappedWalk {
  /** The visits to each state since the mark before. */
  visits: LevelRow;
  /** The mean number of steps so far. */
  steps = 0;
  private spare: LevelRow;
  private marks = 0;
  private lostMass = 0;
  private highest = 0;

  /** `unmarked` is the elimination of the unmarked steps. */
  constructor(
    private readonly capped: CappedChain,
    private readonly unmarked: Elimination,
    private readonly cutoff: number,
  ) {
    this.visits = capped.start();
    this.spare = new LevelRow(capped.layout);
  }

  /** Goes on to the next mark, and gives the work that this took. */
  advance(): number {
    const { capped, unmarked, cutoff } = this;
    if (this.marks++ > 0) {
      const before = this.visits;
      this.visits = capped.markedStep(before, this.spare.cutAt(0).clear(0, capped.layout.firstPhases));
      this.spare = before;
    }
    const { visits } = this;
    const topMass = (): number => visits.flush(capped.layout.startOf(visits.top), visits.length);
    for (; visits.top > 0 && topMass() <= cutoff; visits.cutAt(visits.top - 1)) this.lostMass += topMass();
    const workBefore = unmarked.work;
    this.lostMass += unmarked.solve(visits, cutoff, new Budget());
    this.steps += total(visits.re.subarray(0, visits.length));
    capped.requireMark(this.steps, this.marks);
    this.highest = Math.max(this.highest, visits.length);
    return 1000 + unmarked.work - workBefore + (visits.top + 1) * capped.levelWork;
  }

  /** Each mark adds its own rounding, and each step between two marks may, up to one for every state. */
  get accuracy(): Required<Omit<PmfAccuracy, "absoluteError">> {
    const roundings = 2 * this.marks + this.highest + Math.min(this.steps, this.marks * this.highest);
    return { relativeError: this.unmarked.rounding * roundings, lostMass: this.lostMass };
  }
}

import { BeyondReachError } from "../../scenario/errors.js";

// Work is counted, never timed, so that the route and the digits do not depend on the machine.
// Its unit is one multiply-add in plain JavaScript, which takes about a nanosecond.

/** The most work that one request may take. */
export const WORK_LIMIT = 2e10;

/** The work of one real matrix product: the kernels do eight multiply-adds in a unit, but every call has its price. */
export const productWork = (rows: number, inner = rows, columns = rows): number =>
  300 + rows * inner + inner * columns + rows * columns + (rows * inner * columns) / 8;

const TOO_MUCH =
  "this would take the solver minutes. Ask for a smaller n, a mean or fewer phases, or simulate the scenario.";

/** Counts the work of one request. Each stage is charged before it starts, so that a hopeless one never does. */
export class Budget {
  constructor(
    private left = WORK_LIMIT,
    private readonly refusal = TOO_MUCH,
  ) {}

  /** Gives up now if work that is sure to come cannot be afforded. */
  expect(work: number): void {
    if (!(work <= this.left)) this.giveUp();
  }

  spend(work: number): void {
    this.expect(work);
    this.left -= work;
  }

  giveUp(): never {
    throw new BeyondReachError(this.refusal);
  }
}

/** How far a stage has come: the steps done of those known to be needed, or its error and the one that it aims at. */
export type Extent = { done: number; total: number } | { error: number; target: number };

/** What `invert`, `anderson` and `gmres` take as `onStep`. */
export type ReportExtent = (extent: Extent) => void;

/**
 * Tells the user what a slow solve is doing. Every change of `stage` is sent to the main thread, so whatever changes with
 * each step belongs in `extent`, which is cheap and may be given often. `solveExactly` adds the name of the measure.
 */
export type ReportProgress = (stage: string, extent?: Extent) => void;

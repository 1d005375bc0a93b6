import { BeyondReachError } from "../model/errors.js";

// Work is counted, never timed, so that the route and the digits do not depend on the machine.
// Its unit is one multiply-add in plain JavaScript, which takes about a nanosecond.

/** The most work that one request may take. */
export const WORK_LIMIT = 2e10;

/** The work of one real matrix product: the kernels do eight multiply-adds in a unit, but every call has its price. */
export const productWork = (rows: number, inner = rows, columns = rows): number =>
  300 + rows * inner + inner * columns + rows * columns + (rows * inner * columns) / 8;

export class Budget {
  constructor(private left = WORK_LIMIT) {}

  /** Refuses at once what would not fit. */
  expect(work: number): void {
    if (work <= this.left) return;
    throw new BeyondReachError(
      "this would take the solver minutes. Ask for a smaller n, a mean or fewer phases, or simulate the scenario.",
    );
  }

  spend(work: number): void {
    this.expect(work);
    this.left -= work;
  }
}

import type { Totals } from "../tally.js";
import { CONTROLS, Controls } from "./controls.js";

/** What a replication keeps for the regression on its controls. It is plain data, and does not grow with the length of the run. */
export interface Ledger {
  /** The controls so far. */
  sums: Float64Array;
  /** The position at which they began. */
  start: number;
  /** A row is kept at each multiple of this. The rows stand one after the other. */
  spacing: number;
  rows: Float64Array;
}

/** When so many rows have been kept, every second one is dropped. */
const MOST_ROWS = 16;
/** A tally with more cells has controls for its mean and sd alone. */
export const MOST_CELLS = 128;

/** The sums of a tally that can be controlled. */
export const columnsOf = ({ count, sum, squares, cells }: Totals): number[] => [
  count,
  sum,
  squares,
  ...(cells && cells.length <= MOST_CELLS ? cells : []),
];

/** A position, the controls and the columns of each tally, as they then stood. */
export const rowOf = (position: number, sums: Float64Array, totals: readonly Totals[]): number[] => [
  position,
  ...sums,
  ...totals.flatMap(columnsOf),
];

/** Collects the controls of a replication that is open, and keeps its ledger. */
export class Bookkeeper {
  readonly controls = new Controls();
  readonly ledger: Ledger;

  /** The run pauses at every multiple of `stride`. */
  constructor(position: number, stride: number, earlier?: Ledger) {
    this.ledger = earlier
      ? { ...earlier, sums: earlier.sums.slice() }
      : { sums: new Float64Array(CONTROLS), start: position, spacing: stride, rows: new Float64Array(0) };
  }

  /** At each pause of the run. */
  collect(position: number, totalsNow: () => Totals[]): void {
    const { ledger } = this;
    const { sums } = this.controls;
    for (let place = 0; place < CONTROLS; place++) {
      ledger.sums[place] += sums[place];
      sums[place] = 0;
    }
    // A resting protocol may draw outside a noted step. Its weights must not depend on whether the run has moved to another thread.
    this.controls.begin(0);
    if (position % ledger.spacing === 0) this.keep(rowOf(position, ledger.sums, totalsNow()));
  }

  private keep(row: number[]): void {
    const { ledger } = this;
    const rows = [...rowsIn(ledger, row.length), Float64Array.from(row)];
    if (rows.length >= MOST_ROWS) ledger.spacing *= 2;
    const kept = rows.filter(([position]) => position % ledger.spacing === 0);
    ledger.rows = new Float64Array(kept.length * row.length);
    for (const [i, one] of kept.entries()) ledger.rows.set(one, i * row.length);
  }
}

export const rowsIn = ({ rows }: Ledger, width: number): Float64Array[] =>
  Array.from({ length: rows.length / width }, (_, i) => rows.subarray(i * width, (i + 1) * width));

import { Matrix, multiplyAdd } from "../../linalg/index.js";

/** A real block, made ready to multiply the rows of many levels. A model's blocks are mostly zeros, a user's often not. */
export class BlockProduct {
  /** The work for each row. */
  readonly work: number;
  readonly isZero: boolean;
  private readonly isDense: boolean;
  private readonly sources: Int32Array;
  private readonly targets: Int32Array;
  private readonly entries: Float64Array;

  constructor(private readonly block: Matrix) {
    const places = Int32Array.from(block.re.keys()).filter((at) => block.re[at] !== 0);
    this.sources = places.map((at) => Math.floor(at / block.columns));
    this.targets = places.map((at) => at % block.columns);
    this.entries = Float64Array.from(places, (at) => block.re[at]);
    this.isZero = places.length === 0;
    const denseWork = block.re.length / 8 + 4 * block.rows;
    this.isDense = denseWork < places.length;
    this.work = this.isDense ? denseWork : 1.5 * places.length;
  }

  /** The work of `addRow`, which the dense kernels cannot speed up. */
  get rowWork(): number {
    return 1.5 * this.entries.length;
  }

  /** Adds the product of the row that starts at `from[start]` to the row that starts at `to[target]`. */
  addRow(from: Float64Array, start: number, to: Float64Array, target: number): void {
    const { sources, targets, entries } = this;
    for (let k = 0; k < entries.length; k++) to[target + targets[k]] += from[start + sources[k]] * entries[k];
  }

  /** The same for `count` rows in a row. The two arrays must differ. */
  addRows(from: Float64Array, start: number, to: Float64Array, target: number, count: number): void {
    const { rows, columns } = this.block;
    if (count <= 0) return;
    if (this.isDense) {
      const sum = new Matrix(count, columns, to.subarray(target, target + count * columns));
      multiplyAdd(sum, new Matrix(count, rows, from.subarray(start, start + count * rows)), this.block);
      return;
    }
    const end = start + count * rows;
    for (let k = 0; k < this.entries.length; k++) {
      const entry = this.entries[k];
      for (let i = start + this.sources[k], j = target + this.targets[k]; i < end; i += rows, j += columns) {
        to[j] += from[i] * entry;
      }
    }
  }
}

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { BeyondReachError } from "../../scenario/errors.js";
import { Matrix } from "./matrix.js";

/** What assembly/kernels.ts exports. */
interface Exports {
  memory: WebAssembly.Memory;
  firstFreeByte(): number;
  addProduct(
    c: number,
    cStride: number,
    a: number,
    aStride: number,
    b: number,
    bStride: number,
    rows: number,
    inner: number,
    columns: number,
    weight: number,
  ): void;
  addBlockSums(...addressesAndSizes: number[]): void;
}

/** Sums of products of blocks, as the kernels read them. */
export interface PackedSums {
  count: number;
  /** Each term's weight as a double and the numbers of its two blocks; then the first term of each sum, and the end. */
  packed: Int32Array;
}

/** Whole numbers from `start` up to, but not including, `end`. */
export type Span = readonly [start: number, end: number];

const PAGE_BYTES = 65536;
/** Addresses must stay below 2³¹. */
const MAX_ENTRIES = 2.6e8;

const entriesOf = ({ re, im }: Matrix): number => (im ? 2 : 1) * re.length;

/** The WebAssembly SIMD product, and the memory that it works in. Nothing stays there between operations. */
class Kernels {
  private heap = new Float64Array(0);
  private words = new Int32Array(0);
  private readonly base: number;

  constructor(private readonly wasm: Exports) {
    this.base = wasm.firstFreeByte() / 8;
  }

  /** target += weight · a · b. The target is complex if either factor is. */
  multiplyAdd(target: Matrix, a: Matrix, b: Matrix, weight: number): void {
    this.reserve(entriesOf(target) + entriesOf(a) + entriesOf(b));
    const targetAt = this.base;
    const aAt = this.store(target, targetAt);
    const bAt = this.store(a, aAt);
    this.store(b, bAt);
    this.addProduct(target, targetAt, a, aAt, b, bAt, a.rows, a.columns, b.columns, weight);
    this.fetch(target, targetAt);
  }

  /** Block n of the target gains sum n of products of square blocks of a with blocks of b. The target and b are complex. */
  addBlockSums(target: Matrix, { count, packed }: PackedSums, a: Matrix, b: Matrix): void {
    this.reserve(entriesOf(target) + entriesOf(a) + 2 * entriesOf(b) + packed.length);
    const aAt = this.store(target, this.base);
    const bAt = this.store(a, aAt);
    const pairsAt = this.store(b, bAt);
    const termsAt = pairsAt + entriesOf(b);
    this.words.set(packed, 2 * termsAt);
    this.wasm.addBlockSums(
      8 * this.base,
      8 * target.re.length,
      8 * aAt,
      a.im ? 8 * a.re.length : 0,
      8 * bAt,
      8 * b.re.length,
      8 * pairsAt,
      8 * termsAt,
      8 * termsAt + 4 * (packed.length - count - 1),
      count,
      a.columns,
      b.columns,
    );
    this.fetch(target, this.base);
  }

  /** Runs `work` on copies of a target and its operands that lie in the kernels' memory, then updates the target. */
  inMemory(target: Matrix, operands: readonly Matrix[], work: (...copies: Matrix[]) => void): void {
    const matrices = [target, ...operands];
    this.reserve(matrices.reduce((sum, matrix) => sum + entriesOf(matrix), 0));
    let end = this.base;
    const copies = matrices.map((matrix) => {
      const start = end;
      const middle = start + matrix.re.length;
      end = this.store(matrix, start);
      const { heap } = this;
      return new Matrix(
        matrix.rows,
        matrix.columns,
        heap.subarray(start, middle),
        matrix.im && heap.subarray(middle, end),
      );
    });
    work(...copies);
    this.fetch(target, this.base);
  }

  /** x[rows, columns] −= a[rows, inner] · x[inner, columns], for copies made by `inMemory`. */
  subtractProduct(a: Matrix, x: Matrix, [top, bottom]: Span, [first, end]: Span, [left, right]: Span): void {
    const at = (matrix: Matrix, row: number, column: number): number =>
      matrix.re.byteOffset / 8 + row * matrix.columns + column;
    this.addProduct(
      x,
      at(x, top, left),
      a,
      at(a, top, first),
      x,
      at(x, first, left),
      bottom - top,
      end - first,
      right - left,
      -1,
    );
  }

  /** The matrices give the strides, and the distance from real to imaginary parts. Places count entries. */
  private addProduct(
    c: Matrix,
    cAt: number,
    a: Matrix,
    aAt: number,
    b: Matrix,
    bAt: number,
    rows: number,
    inner: number,
    columns: number,
    weight: number,
  ): void {
    // Part 0 is the real one and part 1 the imaginary one.
    for (let aPart = 0; aPart < (a.im ? 2 : 1); aPart++) {
      for (let bPart = 0; bPart < (b.im ? 2 : 1); bPart++) {
        this.wasm.addProduct(
          8 * (cAt + (aPart ^ bPart) * c.re.length),
          8 * c.columns,
          8 * (aAt + aPart * a.re.length),
          8 * a.columns,
          8 * (bAt + bPart * b.re.length),
          8 * b.columns,
          rows,
          inner,
          columns,
          aPart & bPart ? -weight : weight,
        );
      }
    }
  }

  private reserve(entries: number): void {
    if (this.base + entries <= this.heap.length) return;
    if (entries > MAX_ENTRIES) throw new BeyondReachError("the matrices need over 2 GB; simulate the scenario");
    const { memory } = this.wasm;
    memory.grow(Math.ceil((8 * (this.base + entries) - memory.buffer.byteLength) / PAGE_BYTES));
    this.heap = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
  }

  /** Gives the place after the copy. */
  private store(matrix: Matrix, at: number): number {
    this.heap.set(matrix.re, at);
    if (matrix.im) this.heap.set(matrix.im, at + matrix.re.length);
    return at + entriesOf(matrix);
  }

  private fetch({ re, im }: Matrix, at: number): void {
    re.set(this.heap.subarray(at, at + re.length));
    im?.set(this.heap.subarray(at + re.length, at + 2 * re.length));
  }
}

export type { Kernels };

let loaded: Kernels | null | undefined;

/**
 * The kernels, loaded at first use. Null where they cannot run, as under a cluster's limit on address space, which
 * WebAssembly reserves by the gigabyte. Callers then do the same sums in plain loops.
 */
export function kernels(): Kernels | null {
  if (loaded !== undefined) return loaded;
  try {
    const code = readFileSync(createRequire(import.meta.url).resolve("#built/analytic/linalg/kernels.wasm"));
    loaded = new Kernels(new WebAssembly.Instance(new WebAssembly.Module(code)).exports as unknown as Exports);
  } catch {
    loaded = null;
  }
  return loaded;
}

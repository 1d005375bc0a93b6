/**
 * A stack is a matrix made of blocks of equal height, one below the other: block n belongs to n packets, and its rows
 * to the phases of the arrivals. Everything that the solver does to stacks is a weighted sum of products of blocks.
 */
import { imaginaryPart, Matrix, multiplyAdd, realPart, type Scalar } from "../../linalg/index.js";
import { kernels, type PackedSums } from "../../linalg/kernels.js";

export interface Term {
  weight: number;
  /** The numbers of the two blocks to multiply. */
  left: number;
  right: number;
}

/** The terms of each block of a result, packed: those of block n run from `starts[n]` up to `starts[n + 1]`. */
export class BlockSums implements PackedSums {
  readonly starts: Int32Array;
  readonly weights: Float64Array;
  readonly left: Int32Array;
  readonly right: Int32Array;
  private leftSums: BlockSums | undefined;
  private words: Int32Array | undefined;

  constructor(
    readonly count: number,
    termsOf: (block: number) => Term[],
  ) {
    const rows = Array.from({ length: count }, (_, block) => termsOf(block));
    this.starts = new Int32Array(count + 1);
    for (const [block, terms] of rows.entries()) this.starts[block + 1] = this.starts[block] + terms.length;
    this.weights = new Float64Array(this.starts[count]);
    this.left = new Int32Array(this.starts[count]);
    this.right = new Int32Array(this.starts[count]);
    let at = 0;
    for (const terms of rows) {
      for (const { weight, left, right } of terms) {
        this.weights[at] = weight;
        this.left[at] = left;
        this.right[at++] = right;
      }
    }
  }

  /** The sums of the left blocks alone, as products of the number 1 with right blocks. */
  get ofLeft(): BlockSums {
    const { starts, weights, left } = this;
    this.leftSums ??= new BlockSums(this.count, (block) =>
      Array.from(left.subarray(starts[block], starts[block + 1]), (right, t) => ({
        weight: weights[starts[block] + t],
        left: 0,
        right,
      })).reverse(),
    );
    return this.leftSums;
  }

  get packed(): Int32Array {
    if (this.words) return this.words;
    const { weights, left, right, starts } = this;
    const words = new Int32Array(4 * weights.length + starts.length);
    const doubles = new Float64Array(words.buffer, 0, 2 * weights.length);
    for (let t = 0; t < weights.length; t++) {
      doubles[2 * t] = weights[t];
      words[4 * t + 2] = left[t];
      words[4 * t + 3] = right[t];
    }
    words.set(starts, 4 * weights.length);
    this.words = words;
    return words;
  }
}

export const stackOf = (blocks: readonly Matrix[]): Matrix => Matrix.fromBlocks(blocks.map((block) => [block]));

export const blockOf = (stack: Matrix, block: number, height: number): Matrix =>
  stack.block(block * height, 0, height, stack.columns);

/** A copy with each block multiplied by its own factor. */
export function scaleBlocks(stack: Matrix, height: number, factorOf: (block: number) => Scalar): Matrix {
  const result = new Matrix(stack.rows, stack.columns);
  const size = height * stack.columns;
  const { re, im } = stack;
  for (let block = 0; block * size < re.length; block++) {
    const factor = factorOf(block);
    const [real, imaginary] = [realPart(factor), imaginaryPart(factor)];
    const toRe = result.re;
    const toIm = im || imaginary !== 0 ? result.imaginary() : undefined;
    for (let at = block * size; at < (block + 1) * size; at++) {
      const other = im ? im[at] : 0;
      toRe[at] = real * re[at] - imaginary * other;
      if (toIm) toIm[at] = real * other + imaginary * re[at];
    }
  }
  return result;
}

/** For each block, the first column that is not zero and the one after the last. */
function occupiedColumns({ rows, columns, re, im }: Matrix, height: number): Int32Array {
  const spans = new Int32Array((2 * rows) / height);
  for (let block = 0; block * height < rows; block++) {
    let [from, to] = [columns, 0];
    for (let row = block * height * columns; row < (block + 1) * height * columns; row += columns) {
      let first = 0;
      while (first < from && re[row + first] === 0 && !im?.[row + first]) first++;
      let last = columns;
      while (last > to && re[row + last - 1] === 0 && !im?.[row + last - 1]) last--;
      [from, to] = [first, last];
    }
    spans[2 * block] = Math.min(from, to);
    spans[2 * block + 1] = to;
  }
  return spans;
}

/** Adds sign × the sums for one part, real or imaginary, of each operand. */
type AddPart = (out: Float64Array, left: Float64Array, right: Float64Array, sign: number) => void;

function scalarLoops({ count, starts, weights, left: lefts, right: rights }: BlockSums): AddPart {
  return (out, left, right, sign) => {
    for (let block = 0; block < count; block++) {
      let sum = 0;
      for (let t = starts[block]; t < starts[block + 1]; t++) sum += weights[t] * left[lefts[t]] * right[rights[t]];
      out[block] += sign * sum;
    }
  };
}

function columnLoops({ count, starts, weights, left: lefts, right: rights }: BlockSums, order: number): AddPart {
  return (out, left, right, sign) => {
    for (let block = 0; block < count; block++) {
      for (let t = starts[block]; t < starts[block + 1]; t++) {
        const weight = sign * weights[t];
        const from = rights[t] * order;
        for (let i = 0, entry = lefts[t] * order * order; i < order; i++) {
          let sum = 0;
          for (let k = 0; k < order; k++) sum += left[entry++] * right[from + k];
          out[block * order + i] += weight * sum;
        }
      }
    }
  };
}

function blockLoops(sums: BlockSums, order: number, width: number, spans: Int32Array): AddPart {
  const { count, starts, weights, left: lefts, right: rights } = sums;
  return (out, left, right, sign) => {
    for (let block = 0; block < count; block++) {
      for (let t = starts[block]; t < starts[block + 1]; t++) {
        const first = spans[2 * rights[t]];
        const end = spans[2 * rights[t] + 1];
        for (let i = 0, entry = lefts[t] * order * order; i < order; i++) {
          const to = (block * order + i) * width;
          for (let k = 0; k < order; k++) {
            const factor = sign * weights[t] * left[entry++];
            if (factor === 0) continue;
            const from = (rights[t] * order + k) * width;
            for (let j = first; j < end; j++) out[to + j] += factor * right[from + j];
          }
        }
      }
    }
  };
}

/** Room to line blocks up in, for each part of each operand. It is kept, since a solve asks for it thousands of times. */
const scratch: Float64Array[] = [];

function room(place: number, length: number): Float64Array {
  if (!(scratch[place]?.length >= length)) scratch[place] = new Float64Array(2 * length);
  return scratch[place].subarray(0, length);
}

/** The weighted left blocks of one sum, side by side. */
function sideBySide(
  { starts, weights, left }: BlockSums,
  block: number,
  order: number,
  from: Float64Array,
  place: number,
) {
  const [first, end] = [starts[block], starts[block + 1]];
  const stride = (end - first) * order;
  const to = room(place, stride * order);
  for (let t = first; t < end; t++) {
    const weight = weights[t];
    let entry = left[t] * order * order;
    for (let row = (t - first) * order; row < to.length; row += stride) {
      for (let at = row; at < row + order; at++) to[at] = weight * from[entry++];
    }
  }
  return to;
}

/** The right blocks of one sum, one below the other. Mostly they lie so already. */
function oneBelowAnother({ starts, right }: BlockSums, block: number, size: number, from: Float64Array, place: number) {
  const [first, terms] = [starts[block], starts[block + 1] - starts[block]];
  const blocksAt = (t: number, count: number) => from.subarray(right[t] * size, (right[t] + count) * size);
  if (right[first + terms - 1] - right[first] === terms - 1) return blocksAt(first, terms);
  const to = room(place, terms * size);
  for (let t = 0; t < terms; t++) to.set(blocksAt(first + t, 1), t * size);
  return to;
}

/** Takes each sum as the product of one wide and one tall matrix, which suits the SIMD kernels. */
function sumByKernel(sums: BlockSums, left: Matrix, right: Matrix, result: Matrix): Matrix {
  const [order, width] = [left.columns, right.columns];
  const size = order * width;
  const joined = (
    rows: number,
    columns: number,
    source: Matrix,
    take: (part: Float64Array, i: number) => Float64Array,
  ) => new Matrix(rows, columns, take(source.re, 0), source.im && take(source.im, 1));
  for (let block = 0; block < sums.count; block++) {
    const inner = (sums.starts[block + 1] - sums.starts[block]) * order;
    if (inner === 0) continue;
    multiplyAdd(
      joined(order, width, result, (part) => part.subarray(block * size, (block + 1) * size)),
      joined(order, inner, left, (part, i) => sideBySide(sums, block, order, part, i)),
      joined(inner, width, right, (part, i) => oneBelowAnother(sums, block, size, part, 2 + i)),
    );
  }
  return result;
}

/** With one phase the left blocks are numbers, and all the sums together are one matrix that multiplies the right stack. */
function asMatrix(
  { count, starts, weights, left: lefts, right: rights }: BlockSums,
  left: Matrix,
  columns: number,
): Matrix {
  const spread = (part: Float64Array): Float64Array => {
    const entries = new Float64Array(count * columns);
    for (let block = 0; block < count; block++) {
      for (let t = starts[block]; t < starts[block + 1]; t++)
        entries[block * columns + rights[t]] += weights[t] * part[lefts[t]];
    }
    return entries;
  };
  return new Matrix(count, columns, spread(left.re), left.im && spread(left.im));
}

/** Below this order of block, lining the blocks up costs more than the kernels save. */
const LEAST_KERNEL_ORDER = 4;
/** Complex blocks that are square, or no wider than this, go to a kernel of their own, which takes them as they lie. */
const WIDEST_BLOCK = 16;

/**
 * The stack whose block n is Σ weight · left[i] · right[j] over the terms of sum n, added to `result` if that is given.
 * The blocks of `left` are square, and the terms of a sum come in rising order of j.
 */
export function sumProducts(
  sums: BlockSums,
  left: Matrix,
  right: Matrix,
  result = new Matrix(sums.count * left.columns, right.columns),
): Matrix {
  const [order, width] = [left.columns, right.columns];
  if (left.im || right.im) result.imaginary();
  const simd = right.im && width <= Math.max(order, WIDEST_BLOCK) && kernels();
  if (simd) {
    simd.addBlockSums(result, sums, left, right);
    return result;
  }
  let addPart: AddPart;
  if (width === 1) {
    addPart = order === 1 ? scalarLoops(sums) : columnLoops(sums, order);
  } else {
    if (order >= LEAST_KERNEL_ORDER && width === order) return sumByKernel(sums, left, right, result);
    const spans = occupiedColumns(right, order);
    const occupied = spans.reduce((sum, column, at) => sum + (at % 2 === 1 ? column : -column), 0);
    const isSparse = occupied < (width * sums.count) / 8;
    if (order >= LEAST_KERNEL_ORDER && !isSparse) return sumByKernel(sums, left, right, result);
    const isFull = 8 * sums.weights.length > sums.count ** 2;
    if (order === 1 && isFull && !isSparse) return multiplyAdd(result, asMatrix(sums, left, right.rows), right);
    addPart = blockLoops(sums, order, width, spans);
  }
  addPart(result.re, left.re, right.re, 1);
  if (left.im) addPart(result.imaginary(), left.im, right.re, 1);
  if (right.im) addPart(result.imaginary(), left.re, right.im, 1);
  if (left.im && right.im) addPart(result.re, left.im, right.im, -1);
  return result;
}

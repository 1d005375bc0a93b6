import { Complex, Matrix, multiply } from "../../linalg/index.js";
import { sweepToVisits } from "../../linalg/visits.js";
import type { ContourPoint } from "../../transforms/invert.js";
import type { Frames } from "./frames.js";

/** The weight of a frame: a point of a transform, or 1 in steady state. */
export type FrameWeight = Pick<ContourPoint, "z" | "oneMinusZ">;

export const STEADY: FrameWeight = { z: new Complex(1), oneMinusZ: new Complex(0) };

/** Complex numbers in two plain arrays. The blocks here are often 1 × 1, and far too many to give each a Matrix. */
interface Parts {
  re: Float64Array;
  im: Float64Array;
}

const partsOf = ({ re, im }: Matrix): Parts => ({ re, im: im ?? new Float64Array(re.length) });

/** Allocation is much of the time here. Short arrays are cheap, and long ones share a buffer. */
function zeroParts(length: number): Parts {
  if (length <= 8) return { re: new Float64Array(length), im: new Float64Array(length) };
  const both = new Float64Array(2 * length);
  return { re: both.subarray(0, length), im: both.subarray(length) };
}

/** Adds rows · square to `to` from `target` on, where the square matrix starts at `square[start]`. */
function addProduct(to: Parts, target: number, rows: Parts, square: Parts, start: number, order: number): void {
  for (let row = 0; row < rows.re.length; row += order) {
    for (let k = 0; k < order; k++) {
      const re = rows.re[row + k];
      const im = rows.im[row + k];
      for (let j = 0, from = start + k * order; j < order; j++, from++) {
        to.re[target + row + j] += re * square.re[from] - im * square.im[from];
        to.im[target + row + j] += re * square.im[from] + im * square.re[from];
      }
    }
  }
}

/** For each size of the head, the sum of a stack's blocks weighted by the probability of their size after one frame. */
export function afterFrame({ shrinks, sizes }: Frames, stack: Matrix): Matrix {
  return multiply(shrinks, stack.reshaped(sizes, stack.re.length / sizes)).reshaped(stack.rows, stack.columns);
}

/**
 * The equation Y_m = S_m + z Σ_c p(m, c) Y_c X for one block Y_m for each size m, where p is the head's change of size
 * in a frame. It sums X to the power of the frames that the head stays. A head never grows, so the sizes are solved in
 * turn. The probability p(m, m) may round to 1, and I − z p(m, m) X is inverted from its row sums for that reason.
 */
export class HeadEquation {
  private readonly order: number;
  private readonly weighted: Parts;
  /** For each size, (I − z p(m, m) X)⁻¹. */
  private readonly stays: Parts;
  private readonly isReal: boolean;

  /** `leak` is the column 1 − X·1. */
  constructor(
    private readonly frames: Frames,
    { z, oneMinusZ }: FrameWeight,
    x: Matrix,
    leak: Matrix,
  ) {
    const order = x.rows;
    const area = order * order;
    const [plain, lost] = [partsOf(x), partsOf(leak)];
    this.order = order;
    this.isReal = z.im === 0 && !x.im;
    this.weighted = {
      re: plain.re.map((re, at) => z.re * re - z.im * plain.im[at]),
      im: plain.re.map((re, at) => z.re * plain.im[at] + z.im * re),
    };
    this.stays = zeroParts(frames.sizes * area);
    const [block, blockLeak] = [Matrix.zeros(order), Matrix.zeros(order, 1)];
    const [blockIm, leakIm] = [block.imaginary(), blockLeak.imaginary()];
    for (let size = 0; size < frames.sizes; size++) {
      const stuck = frames.shrinks.get(size, size);
      for (let at = 0; at < area; at++) {
        block.re[at] = stuck * this.weighted.re[at];
        blockIm[at] = stuck * this.weighted.im[at];
      }
      for (let i = 0; i < order; i++) {
        const leavesRe = frames.progress[size] + stuck * lost.re[i];
        const leavesIm = stuck * lost.im[i];
        blockLeak.re[i] = oneMinusZ.re + z.re * leavesRe - z.im * leavesIm;
        leakIm[i] = oneMinusZ.im + z.re * leavesIm + z.im * leavesRe;
      }
      sweepToVisits(block, blockLeak);
      for (let at = 0; at < area; at++) {
        this.stays.re[size * area + at] = block.re[at];
        this.stays.im[size * area + at] = blockIm[at];
      }
    }
  }

  /** The blocks of S and of Y are stacked by size. */
  solve(sources: Matrix): Matrix {
    const { order, frames } = this;
    const { sizes } = frames;
    const shrinks = frames.shrinks.re;
    const area = sources.re.length / sizes;
    const source = partsOf(sources);
    const [result, smaller, known] = [zeroParts(sizes * area), zeroParts(area), zeroParts(area)];
    const { re, im } = result;
    for (let size = 0; size < sizes; size++) {
      for (let at = 0; at < area; at++) {
        let sumRe = 0;
        let sumIm = 0;
        for (let c = 0, from = at; c < size; c++, from += area) {
          sumRe += shrinks[size * sizes + c] * re[from];
          sumIm += shrinks[size * sizes + c] * im[from];
        }
        smaller.re[at] = sumRe;
        smaller.im[at] = sumIm;
        known.re[at] = source.re[size * area + at];
        known.im[at] = source.im[size * area + at];
      }
      addProduct(known, 0, smaller, this.weighted, 0, order);
      addProduct(result, size * area, known, this.stays, size * order * order, order);
    }
    return new Matrix(sources.rows, sources.columns, re, this.isReal && !sources.im ? undefined : im);
  }
}

/** The work of one `solve` with blocks of phases × order. */
export const headWork = ({ sizes, arrivals: { phases } }: Frames, order: number): number =>
  3000 + sizes * phases * order * (sizes + 10 * order + 20);

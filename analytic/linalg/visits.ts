import { add, Matrix, multiply, multiplyAdd, rowSums } from "./index.js";

/** Larger matrices are split in four, so that the work goes to the fast products. */
const LARGEST_SWEEP = 16;

/** `visits` for a small matrix, in place and with no allocation. Both arguments must be complex, and both are spent. */
export function sweepToVisits(moves: Matrix, leak: Matrix): void {
  const { rows: order, re } = moves;
  const im = moves.imaginary();
  const leakRe = leak.re;
  const leakIm = leak.imaginary();
  for (let k = 0; k < order; k++) {
    const row = k * order;
    let pivotRe = leakRe[k];
    let pivotIm = leakIm[k];
    for (let j = k + 1; j < order; j++) {
      pivotRe += re[row + j];
      pivotIm += im[row + j];
    }
    const size = Math.abs(pivotRe) + Math.abs(pivotIm);
    const divisor = (pivotRe / size) * pivotRe + (pivotIm / size) * pivotIm;
    const stayRe = pivotRe / size / divisor;
    const stayIm = -pivotIm / size / divisor;
    re[row + k] = 1;
    im[row + k] = 0;
    for (let at = row; at < row + order; at++) {
      const product = re[at] * stayRe - im[at] * stayIm;
      im[at] = re[at] * stayIm + im[at] * stayRe;
      re[at] = product;
    }
    const lostRe = leakRe[k] * stayRe - leakIm[k] * stayIm;
    const lostIm = leakRe[k] * stayIm + leakIm[k] * stayRe;
    for (let i = 0; i < order; i++) {
      const other = i * order;
      const enterRe = re[other + k];
      const enterIm = im[other + k];
      if (i === k || (enterRe === 0 && enterIm === 0)) continue;
      re[other + k] = 0;
      im[other + k] = 0;
      for (let j = 0; j < order; j++) {
        re[other + j] += enterRe * re[row + j] - enterIm * im[row + j];
        im[other + j] += enterRe * im[row + j] + enterIm * re[row + j];
      }
      leakRe[i] += enterRe * lostRe - enterIm * lostIm;
      leakIm[i] += enterRe * lostIm + enterIm * lostRe;
    }
  }
}

/**
 * (I − moves)⁻¹: the expected visits to each state before the chain leaks away. `leak` is the column 1 − moves·1, which
 * the caller knows without subtracting, and it takes the place of the diagonal. So nothing is subtracted here either,
 * and every entry is relatively accurate however small the leak is. Real or complex. Cost: 2n³ flops.
 * This is Grassmann–Taksar–Heyman (GTH) elimination.
 */
export function visits(moves: Matrix, leak: Matrix): Matrix {
  if (moves.rows <= LARGEST_SWEEP) {
    const result = moves.clone();
    sweepToVisits(result, leak.clone());
    if (!moves.im && !leak.im) result.im = undefined;
    return result;
  }
  const some = 4 * Math.ceil(moves.rows / 8);
  const rest = moves.rows - some;
  const leave = moves.block(0, some, some, rest);
  const enter = moves.block(some, 0, rest, some);
  const innerLeak = leak.block(0, 0, some, 1);
  const inner = visits(moves.block(0, 0, some, some), add(innerLeak, rowSums(leave)));
  const exits = multiply(inner, leave);
  const detours = multiply(enter, inner);
  const outer = visits(
    multiplyAdd(moves.block(some, some, rest, rest), enter, exits),
    multiplyAdd(leak.block(some, 0, rest, 1), detours, innerLeak),
  );
  const outerToInner = multiply(outer, detours);
  return Matrix.fromBlocks([
    [multiplyAdd(inner, exits, outerToInner), multiply(exits, outer)],
    [outerToInner, outer],
  ]);
}

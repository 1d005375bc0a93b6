import { addScaled, Matrix, type MatrixLike, rowSums, type Scalar, subtract } from "../linalg/index.js";

/** A block of transition probabilities, split into the steps that count for `@n` and those that do not. */
export interface MarkedBlock {
  whole: Matrix;
  marked: Matrix;
  unmarked: Matrix;
}

/** A block from its two parts. Nothing is subtracted, so tiny entries keep their digits. */
export const joinParts = (marked: Matrix, unmarked: Matrix): MarkedBlock => ({
  whole: addScaled(marked.clone(), unmarked),
  marked,
  unmarked,
});

export const allMarked = (whole: Matrix): MarkedBlock => ({
  whole,
  marked: whole,
  unmarked: Matrix.zeros(whole.rows, whole.columns),
});

export const noneMarked = (whole: Matrix): MarkedBlock => ({
  whole,
  marked: Matrix.zeros(whole.rows, whole.columns),
  unmarked: whole,
});

/**
 * A block as users give it. In a chain with no marks at all every step is marked; in one that has marks, a block with
 * no marked part is unmarked.
 */
export function markBlock(block: MatrixLike, markedPart: MatrixLike | undefined, chainHasMarks: boolean): MarkedBlock {
  const whole = Matrix.from(block);
  if (markedPart === undefined) return chainHasMarks ? noneMarked(whole) : allMarked(whole);
  const marked = Matrix.from(markedPart);
  const unmarked = subtract(whole, marked);
  // What rounding leaves of a fully marked entry is no real way to avoid a mark.
  unmarked.re.forEach((rest, at) => {
    if (rest > 4 * Number.EPSILON * whole.re[at]) return;
    unmarked.re[at] = 0;
    marked.re[at] = whole.re[at];
  });
  return { whole, marked, unmarked };
}

/** unmarked + z · marked: a path's weight is then its probability times z to the number of its marks. */
export const weighted = ({ marked, unmarked }: MarkedBlock, z: Scalar): Matrix =>
  addScaled(unmarked.clone(), marked, z);

/** The probability that the next step is marked, as a column, from all the blocks that lead out of a state. */
export function markProbability(first: MarkedBlock, ...others: readonly MarkedBlock[]): Matrix {
  return others.reduce((chance, { marked }) => addScaled(chance, rowSums(marked)), rowSums(first.marked));
}

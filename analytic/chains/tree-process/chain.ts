import type { TreeProcessScenario } from "../../../scenario/models/chains.js";
import {
  add,
  addScaled,
  hadamard,
  Matrix,
  maxRowSum,
  multiply,
  rowSums,
  type Scalar,
  scale,
  transpose,
} from "../../linalg/index.js";
import { type MarkedBlock, markBlock, markProbability, weighted } from "../marks.js";

/** A tree-like process with marked steps: F, B, U_s and D_s of Van Velthoven, Van Houdt and Blondia (2006). */
export interface MarkedTree {
  root: MarkedBlock;
  local: MarkedBlock;
  /** One block for each child. */
  up: readonly MarkedBlock[];
  down: readonly MarkedBlock[];
  /** The distribution of the first phase, at the root, as a row. */
  initial: Matrix;
}

export type TreeKeys = Pick<TreeProcessScenario, "root" | "local" | "up" | "down" | "marks" | "initial">;

export function userTree({ root, local, up, down, marks, initial }: TreeKeys): MarkedTree {
  const hasMarks = marks !== undefined;
  return {
    root: markBlock(root, marks?.root, hasMarks),
    local: markBlock(local ?? Matrix.zeros(root.length), marks?.local, hasMarks),
    up: up.map((block, child) => markBlock(block, marks?.up?.[child], hasMarks)),
    down: down.map((block, child) => markBlock(block, marks?.down?.[child], hasMarks)),
    initial: Matrix.row(initial ?? root.map((_, phase) => (phase === 0 ? 1 : 0))),
  };
}

/** Every child's blocks, laid out so that a sum over the children is two large products. */
export interface Children {
  /** The phases from which the process can step down. Often they are few. */
  leaving: readonly number[];
  /** Row i·c + s is row i of U_s, for c children. */
  up: Matrix;
  /** The leaving phases' rows of D_1, then those of D_2, and so on. */
  down: Matrix;
}

/** Gives the children's blocks as a mix of their unmarked and marked parts. */
export function mixedChildren({ up, down }: MarkedTree): (unmarkedWeight: number, markedWeight: Scalar) => Children {
  const order = up[0].whole.rows;
  const leaving = [...rowSums(anyChild(down).whole).re.entries()].flatMap(([phase, chance]) =>
    chance > 0 ? [phase] : [],
  );
  const join = (part: keyof MarkedBlock): Omit<Children, "leaving"> => ({
    up: Matrix.fromBlocks([up.map((block) => block[part])]).reshaped(order * up.length, order),
    down: Matrix.fromBlocks(
      down.map((block) => [Matrix.build(leaving.length, order, (i, j) => block[part].get(leaving[i], j))]),
    ),
  });
  const [unmarked, marked] = [join("unmarked"), join("marked")];
  return (unmarkedWeight, markedWeight) => ({
    leaving,
    up: addScaled(scale(unmarked.up, unmarkedWeight), marked.up, markedWeight),
    down: addScaled(scale(unmarked.down, unmarkedWeight), marked.down, markedWeight),
  });
}

function pickColumns({ rows, columns, re, im }: Matrix, picked: readonly number[]): Matrix {
  const pick = (from: Float64Array): Float64Array => {
    const to = new Float64Array(rows * picked.length);
    for (let i = 0, at = 0; i < rows; i++) for (const column of picked) to[at++] = from[i * columns + column];
    return to;
  };
  return new Matrix(rows, picked.length, pick(re), im && pick(im));
}

/** Σ U_s X D_s. */
export function throughChildren({ leaving, up, down }: Children, inChild: Matrix): Matrix {
  return multiply(multiply(up, pickColumns(inChild, leaving)).reshaped(inChild.rows, down.rows), down);
}

/** The largest infinity norm of any X·D_s. */
export function largestPassage({ leaving, up, down }: Children, inChild: Matrix): number {
  const exits = pickColumns(inChild, leaving);
  let largest = 0;
  for (let child = 0; child < up.rows / up.columns; child++) {
    largest = Math.max(
      largest,
      maxRowSum(multiply(exits, down.block(child * leaving.length, 0, leaving.length, down.columns))),
    );
  }
  return largest;
}

/** The sum of the children's blocks. */
export function anyChild(blocks: readonly MarkedBlock[]): MarkedBlock {
  const sum = (part: keyof MarkedBlock): Matrix => blocks.map((block) => block[part]).reduce((a, b) => add(a, b));
  return { whole: sum("whole"), marked: sum("marked"), unmarked: sum("unmarked") };
}

/** The probability that a step from the root is marked, as a column. */
export const rootMarkProbability = ({ root, up }: MarkedTree): Matrix => markProbability(root, ...up);

/**
 * Gives Σ U_s W diag(φ_s), with W the visits to a child and φ_s the probability of a mark there. Entry (i, j) is then
 * the marks that leave phase j in a node's children, for each visit to the node in phase i.
 */
export function marksInChildren({ local, up, down }: MarkedTree): (visits: Matrix, z: Scalar) => Matrix {
  const order = local.whole.rows;
  const staying = markProbability(local, ...up);
  const chances = down.map(({ marked }) => multiply(Matrix.ones(order), transpose(add(staying, rowSums(marked)))));
  return (visits, z) =>
    up.reduce(
      (sum, block, child) => addScaled(sum, hadamard(multiply(weighted(block, z), visits), chances[child])),
      Matrix.zeros(order),
    );
}

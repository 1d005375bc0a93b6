// What a tree-like process can and cannot do, found from where its blocks are positive. A pattern is a matrix of 0s
// and 1s, and a set of phases is a pattern of one row or column.
import { add, Matrix, multiply, rowSums, total, transpose } from "../../linalg/index.js";
import { type MarkedBlock, markProbability } from "../marks.js";
import {
  anyChild,
  type MarkedTree,
  marksInChildren,
  mixedChildren,
  rootMarkProbability,
  throughChildren,
} from "./chain.js";

const pattern = (a: Matrix): Matrix =>
  new Matrix(
    a.rows,
    a.columns,
    a.re.map((entry) => (entry > 0 ? 1 : 0)),
  );

/** Applies a step that can only add entries until it adds none. */
function saturate(start: Matrix, step: (found: Matrix) => Matrix): Matrix {
  let found = pattern(start);
  for (;;) {
    const next = pattern(step(found));
    if (total(next.re) === total(found.re)) return found;
    found = next;
  }
}

/** Where any number of moves can lead, none included. */
const closure = (moves: Matrix): Matrix =>
  saturate(add(moves, Matrix.identity(moves.rows)), (found) => multiply(found, found));

/** A copy with zeros in the rows of the phases that are not in the set. */
export function keepRows(a: Matrix, phases: Matrix): Matrix {
  const kept = a.clone();
  for (let i = 0; i < a.rows; i++) {
    if (phases.re[i] > 0) continue;
    kept.re.fill(0, i * a.columns, (i + 1) * a.columns);
    kept.im?.fill(0, i * a.columns, (i + 1) * a.columns);
  }
  return kept;
}

const both = (a: Matrix, b: Matrix): Matrix => Matrix.column(a.re.map((isIn, i) => isIn * b.re[i]));
const without = (a: Matrix, b: Matrix): Matrix => Matrix.column(a.re.map((isIn, i) => isIn * (1 - b.re[i])));
const isEmpty = (phases: Matrix): boolean => total(phases.re) === 0;

/** The phases that can lead back to themselves. */
function onCycles(moves: Matrix): Matrix {
  const returns = multiply(moves, closure(moves));
  return pattern(Matrix.build(moves.rows, 1, (i) => returns.get(i, i)));
}

export interface Reachability {
  /** The same process, without the upward moves of phases that never occur. */
  tree: MarkedTree;
  /** The pattern of the trips from a node to a child and back. */
  excursions: Matrix;
  /** The phases that occur at the root, and at other nodes. */
  atRoot: Matrix;
  atNodes: Matrix;
  /** Phases at the root, and at other nodes, in which it still matters to the marks what happens next. */
  liveAtRoot: Matrix;
  liveAtNodes: Matrix;
  /** The phases from which a mark can come above a node before the next visit to it. */
  marksAbove: Matrix;
  /** Whether the pattern alone shows that marks never cease. */
  marksNeverCease: boolean;
  /** A phase from which a node is never left for its parent, and whether the level can then grow for ever. */
  trap?: { phase: number; climbs: boolean };
  /** Whether the root's phase ends in the same closed class on every path. */
  oneRootClass: boolean;
}

/** Users' blocks may hold phases that never occur or never end, which would make the solver's systems singular. */
export function reachabilityOf(given: MarkedTree): Reachability {
  const { root, local, up, down, initial } = given;
  const order = root.whole.rows;
  const { leaving, up: rising, down: falling } = mixedChildren(given)(1, 1);
  const children = { leaving, up: pattern(rising), down: pattern(falling) };
  const visitsGiven = (trips: Matrix): Matrix => closure(add(local.whole, trips));
  const trips = saturate(Matrix.zeros(order), (found) => throughChildren(children, visitsGiven(found)));
  const visits = visitsGiven(trips);
  const climb = pattern(multiply(anyChild(up).whole, visits));
  const climbs = closure(climb);
  const rootMoves = closure(add(root.whole, trips));
  const atRoot = pattern(transpose(multiply(initial, rootMoves)));
  const atNodes = pattern(transpose(multiply(transpose(atRoot), climb, climbs)));
  const anywhere = pattern(add(atRoot, atNodes));

  const canLeave = pattern(multiply(visits, rowSums(down[0].whole)));
  const marksAbove = both(anywhere, pattern(multiply(climbs, rowSums(marksInChildren(given)(visits, 1)))));
  const liveAtNodes = both(
    atNodes,
    pattern(add(canLeave, multiply(visits, add(markProbability(local, ...up), marksAbove)))),
  );
  const liveAtRoot = both(atRoot, pattern(multiply(rootMoves, add(rootMarkProbability(given), marksAbove))));
  const silentClimbers = without(both(atNodes, onCycles(climb)), marksAbove);
  const trapped = without(atNodes, canLeave);
  const prune = (block: MarkedBlock): MarkedBlock => ({
    whole: keepRows(block.whole, anywhere),
    marked: keepRows(block.marked, anywhere),
    unmarked: keepRows(block.unmarked, anywhere),
  });
  return {
    tree: { ...given, up: up.map(prune) },
    excursions: keepRows(trips, anywhere),
    atRoot,
    atNodes,
    liveAtRoot,
    liveAtNodes,
    marksAbove,
    marksNeverCease: [without(atRoot, liveAtRoot), without(atNodes, liveAtNodes), silentClimbers].every(isEmpty),
    trap: isEmpty(trapped)
      ? undefined
      : { phase: trapped.re.indexOf(1), climbs: !isEmpty(both(trapped, onCycles(keepRows(climb, trapped)))) },
    oneRootClass: multiply(transpose(atRoot), rootMoves).re.includes(total(atRoot.re)),
  };
}

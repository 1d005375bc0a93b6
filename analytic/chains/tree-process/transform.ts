import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import {
  add,
  type Complex,
  complementOf,
  type Factors,
  hadamard,
  Matrix,
  maxRowSum,
  multiply,
  type Scalar,
  scale,
  sumOfEntries,
  total,
  transpose,
} from "../../linalg/index.js";
import type { ContourPoint } from "../../transforms/invert.js";
import { type MarkedBlock, weighted } from "../marks.js";
import { anyChild, type Children, marksInChildren, mixedChildren, rootMarkProbability } from "./chain.js";
import { type ExcursionEquation, excursionsNear, minimalExcursions, visitsToNode } from "./excursions.js";
import { keepRows, type Reachability } from "./reachability.js";

/** Σ z^(n−1) P(the n-th marked step leaves a state), for every state at once. */
export interface MarkTransform {
  /** The visits to the root, as a row. */
  root: Matrix;
  /** The marks at the root, by phase, as a row. */
  rootMarks: Matrix;
  /** The marks on level k ≥ 1 are root · rate^(k−1) · childMarks, by phase. */
  rate: Matrix;
  childMarks: Matrix;
  /** The factors of I − rate. */
  complement: Factors;
  /** As `rate`, with the phases that lead to no marks. */
  wholeRate: Matrix;
}

/** The marks in each phase, over all levels, as a row. */
export const marksByPhase = ({ root, rootMarks, complement, childMarks }: MarkTransform): Matrix =>
  add(rootMarks, multiply(complement.solveRows(root), childMarks));

/** The steps in all, from the one after mark n − 1 up to mark n. */
export const stepsBetweenMarks = ({ root, wholeRate }: MarkTransform): Complex =>
  sumOfEntries(complementOf(wholeRate).solveRows(root));

/** About a minute of arithmetic, in flops, and the most numbers to keep of the points already solved. */
const WORK_BUDGET = 8e11;
const MOST_KEPT = 2e7;
/** A point takes about this many steps, each with an overhead worth so many flops. */
const STEPS_PER_POINT = 25;
const STEP_OVERHEAD = 3e5;

/** Solves a tree-like process at points inside the unit circle, and keeps the solutions for later measures. */
export class TreeTransform {
  /** The largest share by which rounding has made the marks miss their known total, 1/(1 − z). */
  defect = 0;
  /** The most visits to one node at any point. Rounding in the probability of staying there grows by this factor. */
  mostVisits = 0;
  /** How many more points the budget allows. */
  pointsLeft: number;
  private readonly kept = new Map<string, { transform: MarkTransform; excursions: Matrix }>();
  private previous: Matrix | undefined;
  private readonly up: MarkedBlock;
  private readonly childrenAt: (unmarkedWeight: number, z: Scalar) => Children;
  private readonly childMarksAt: (visits: Matrix, z: Scalar) => Matrix;
  private readonly rootChance: Matrix;

  /** `lastMark` is the largest n that will be asked for. */
  constructor(
    private readonly reachability: Reachability,
    private readonly lastMark: number,
  ) {
    const { tree } = reachability;
    this.up = anyChild(tree.up);
    this.childrenAt = mixedChildren(tree);
    this.childMarksAt = marksInChildren(tree);
    this.rootChance = transpose(rootMarkProbability(tree));
    const stepWork = STEP_OVERHEAD + (16 * tree.up.length + 24) * tree.root.whole.rows ** 3;
    this.pointsLeft = Math.floor(WORK_BUDGET / (STEPS_PER_POINT * stepWork));
  }

  /** Whether all the marks asked for are sure to come. Where the pattern cannot tell, their total at a real z does. */
  readonly marksAreSure = once((): boolean => {
    if (this.reachability.marksNeverCease) return true;
    const gap = 1 / (this.lastMark + 1);
    const equation = this.equationAt(1 - gap);
    const { excursions, error } = minimalExcursions(equation);
    const transform = this.assemble(equation, excursions, 1 - gap);
    const missing = 1 - gap * total(marksByPhase(transform).re);
    return missing <= 1e-12 + 16 * (error + Number.EPSILON) * total(transform.root.re);
  });

  /** Whether the mean number of steps between marks is finite, and far enough from infinite to be computed. */
  readonly hasFiniteGaps = once((): boolean => {
    if (this.reachability.marksNeverCease) return true;
    const equation = this.equationAt(0);
    const { wholeRate } = this.assemble(equation, minimalExcursions(equation).excursions, 0);
    return maxRowSum(complementOf(wholeRate).inverse()) < 1e6;
  });

  at({ z, oneMinusZ }: ContourPoint): MarkTransform {
    const key = `${z.re} ${z.im}`;
    const found = this.kept.get(key) ?? this.solve(z, oneMinusZ);
    if (this.kept.size * (10 * found.excursions.re.length + 500) < MOST_KEPT) this.kept.set(key, found);
    this.previous = found.excursions;
    return found.transform;
  }

  private solve(z: Complex, oneMinusZ: Complex): { transform: MarkTransform; excursions: Matrix } {
    if (this.pointsLeft-- <= 0) {
      throw new BeyondReachError(
        "these @n measures would take minutes on blocks of this size; ask for fewer, or simulate the scenario",
      );
    }
    const equation = this.equationAt(z);
    const isSure = this.marksAreSure();
    const start = this.previous ?? Matrix.zeros(equation.local.rows);
    const nearby = this.reachability.marksNeverCease && z.im !== 0 ? excursionsNear(equation, start) : undefined;
    const excursions = nearby ?? minimalExcursions(equation).excursions;
    const transform = this.assemble(equation, excursions, z);
    if (!isSure) return { transform, excursions };
    // Near z = 1 rounding is amplified n-fold, but mostly into one common factor, which the known total removes.
    const share = sumOfEntries(marksByPhase(transform)).times(oneMinusZ);
    this.defect = Math.max(this.defect, share.minus(1).abs());
    const [root, rootMarks] = [transform.root, transform.rootMarks].map((row) => scale(row, share.inverse()));
    return { transform: { ...transform, root, rootMarks }, excursions };
  }

  private equationAt(z: Scalar): ExcursionEquation {
    return {
      local: weighted(this.reachability.tree.local, z),
      children: this.childrenAt(1, z),
      phases: this.reachability.liveAtNodes,
    };
  }

  private assemble(equation: ExcursionEquation, excursions: Matrix, z: Scalar): MarkTransform {
    const { tree, liveAtRoot, marksAbove } = this.reachability;
    const visits = visitsToNode(equation, excursions);
    const rootMoves = keepRows(add(weighted(tree.root, z), excursions), liveAtRoot);
    const atRoot = complementOf(rootMoves);
    const root = atRoot.solveRows(tree.initial);
    this.mostVisits = Math.max(this.mostVisits, maxRowSum(visits), maxRowSum(atRoot.solve(Matrix.ones(root.columns))));
    const wholeRate = multiply(weighted(this.up, z), visits);
    const rate = keepRows(wholeRate, marksAbove);
    return {
      root,
      rootMarks: hadamard(root, this.rootChance),
      rate,
      childMarks: this.childMarksAt(visits, z),
      complement: complementOf(rate),
      wholeRate,
    };
  }
}

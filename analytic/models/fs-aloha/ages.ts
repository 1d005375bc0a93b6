import { once } from "../../../scenario/once.js";
import {
  add,
  Complex,
  complementOf,
  type Factors,
  Matrix,
  matrixOfMap,
  multiply,
  multiplyAdd,
  rowSums,
  scale,
  sumOfEntries,
} from "../../linalg/index.js";
import { amplificationOf, type GeometricWeights, scalarProduct } from "../../numerics/matrix-geometric.js";
import { type Frames, overHeads } from "./frames.js";
import { afterFrame, type FrameWeight, HeadEquation, headWork } from "./head-equation.js";
import type { Passage } from "./passage.js";

/** From one idle frame to the next. */
export function idleToIdle({ idle }: Frames, { z }: FrameWeight, { toSearch, down }: Passage): Matrix {
  return scale(add(idle.noSet, multiply(idle.bySize, toSearch, down)), z);
}

/** The work of forming `sumOverAges` for a matrix of this order. */
export function summingWork(frames: Frames, order: number): number {
  const unknowns = frames.arrivals.phases * order;
  return (unknowns + 3) * (headWork(frames, order) + 3000) + unknowns ** 3 / 6;
}

/**
 * The age chain's levels, in steady state or as a transform: `idle` for level 0, and first · R^(a − 1) for the heads of
 * age a. R is never formed. A head either grows a frame older, or leaves and is followed by one of that age, so R is
 * triangular plus a part whose rank is the number of arrival phases.
 */
export class Ages {
  private readonly first: Matrix;
  /** The searches that follow a head, one level up. */
  private readonly searches: Matrix;
  /** Gives (I − R)⁻¹ · column. */
  private readonly overAges = once(() => this.sumOverAges(Matrix.identity(1), Matrix.zeros(1, 1)));

  constructor(
    private readonly frames: Frames,
    private readonly weight: FrameWeight,
    passage: Passage,
    readonly idle: Matrix,
  ) {
    const toSearches = multiply(passage.toSearch, passage.searches);
    const formed = scale(multiply(idle, frames.idle.bySize), weight.z);
    this.first = multiplyAdd(formed.clone(), multiply(formed, toSearches), frames.busy.bySize);
    this.searches = scale(afterFrame(frames, toSearches), weight.z);
  }

  /**
   * How many times a sum over all ages amplifies a relative error. The frames that a head stays are summed with nothing
   * subtracted, however many they are, so only the heads that follow one another count.
   */
  amplification(): number {
    const { complement } = this.feedback(Matrix.identity(1), Matrix.zeros(1, 1));
    return amplificationOf(Matrix.ones(1, this.frames.arrivals.phases), complement);
  }

  /** The sum over all busy frames of a number that depends on the head's size. */
  overBusyFrames(bySize: (index: number) => number): Complex {
    return scalarProduct(this.first, this.overAges()(overHeads(this.frames, bySize)));
  }

  allFrames(): Complex {
    return sumOfEntries(this.idle).plus(this.overBusyFrames(() => 1));
  }

  /** The successes at a first attempt, beyond those that new requests would have if every frame were busy. */
  gainFromIdleFrames(): Complex {
    const { idle, busy } = this.frames;
    return scalarProduct(this.idle, idle.successes).minus(scalarProduct(this.idle, busy.successes));
  }

  /** The successes by their delay: a head of age a succeeds with a delay of a + 1. */
  delayWeights(atFirstAttempt: Complex): GeometricWeights {
    const end = overHeads(this.frames, (size) => this.frames.successes[size]);
    const step = (column: Matrix): Matrix => this.timesRate(column);
    return {
      head: [new Complex(0), atFirstAttempt],
      start: this.first,
      ratio: { step, allSteps: (column) => this.overAges()(step(column)), work: headWork(this.frames, 1) },
      end: () => end,
      mass: this.overAges()(end),
    };
  }

  /**
   * The frames by their number of sets. Behind a head of age a lie a − 1 busy frames, each of which formed a set (E₊)
   * or not (E₀). So k + 1 sets have the weight first · X_k · 1, where X_0 = C + R X_0 E₀, X_k = R X_k E₀ + R X_(k−1)
   * E₊, and C maps a head to its arrival phase. The columns of the ratio are such matrices X, read by rows.
   */
  setsWeights(): GeometricWeights {
    const { arrivals, sizes, busy } = this.frames;
    const { phases } = arrivals;
    const asColumn = (x: Matrix): Matrix => x.reshaped(x.re.length, 1);
    const oneMoreSet = (column: Matrix): Matrix =>
      multiply(this.timesRate(column.reshaped(sizes * phases, phases)), busy.anySet);
    const noMoreSets = once(() => this.sumOverAges(busy.noSet, rowSums(busy.anySet)));
    const anyMoreSets = this.sumOverAges(arrivals.transitions, Matrix.zeros(phases, 1));
    const toPhase = Matrix.build(sizes * phases, phases, (i, j) => (i % phases === j ? 1 : 0));
    return {
      head: [sumOfEntries(this.idle)],
      start: multiply(this.first.reshaped(sizes * phases, 1), Matrix.ones(1, phases)).reshaped(
        1,
        sizes * phases * phases,
      ),
      ratio: {
        step: (column) => asColumn(noMoreSets()(oneMoreSet(column))),
        allSteps: (column) => asColumn(anyMoreSets(oneMoreSet(column))),
        work: 3 * headWork(this.frames, phases) + phases ** 4,
      },
      end: () => asColumn(noMoreSets()(toPhase)),
      mass: asColumn(anyMoreSets(toPhase)),
    };
  }

  private timesRate(x: Matrix): Matrix {
    const older = scale(afterFrame(this.frames, x), this.weight.z);
    return multiplyAdd(older, this.searches, multiply(this.frames.busy.bySize, x));
  }

  /**
   * Gives Σ Rᵃ C Eᵃ, the X of X = C + R X E, for any C. `leak` is 1 − E·1. The low-rank part of R enters only through
   * the small matrix W = Σ E_c X_c, which is solved for first. At z = 1 nothing is subtracted but in that small system.
   */
  private sumOverAges(e: Matrix, leak: Matrix): (c: Matrix) => Matrix {
    const { bySize } = this.frames.busy;
    const [rows, columns] = [bySize.rows, e.rows];
    const { sameHead, nextHead, complement } = this.feedback(e, leak);
    return (c) => {
      const w = complement.solveRows(multiply(bySize, sameHead.solve(c)).reshaped(1, rows * columns));
      return sameHead.solve(add(c, nextHead(w.reshaped(rows, columns))));
    };
  }

  /** The two parts of X ↦ R X E, and the factors of the system for W. */
  private feedback(
    e: Matrix,
    leak: Matrix,
  ): { sameHead: HeadEquation; nextHead(w: Matrix): Matrix; complement: Factors } {
    const { bySize } = this.frames.busy;
    const sameHead = new HeadEquation(this.frames, this.weight, e, leak);
    const nextHead = (w: Matrix): Matrix => multiply(this.searches, multiply(w, e));
    const map = matrixOfMap(bySize.rows, e.rows, (w) => multiply(bySize, sameHead.solve(nextHead(w))));
    return { sameHead, nextHead, complement: complementOf(map) };
  }
}

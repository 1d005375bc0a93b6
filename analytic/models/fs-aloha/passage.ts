import { ConvergenceError } from "../../../scenario/errors.js";
import { flatten, makeStochastic, onFlat, unflatten } from "../../linalg/flat.js";
import {
  add,
  complementOf,
  factor,
  identityMinus,
  kronecker,
  Matrix,
  matrixOfMap,
  maxAbs,
  maxRowSum,
  multiply,
  multiplyAdd,
  normaliseRows,
  rowSums,
  scale,
  subtract,
} from "../../linalg/index.js";
import { anderson } from "../../numerics/anderson.js";
import type { Frames } from "./frames.js";
import { afterFrame, type FrameWeight, HeadEquation, STEADY } from "./head-equation.js";

/**
 * The age chain's first passages. It steps down only while it searches, so they all follow from one matrix over the
 * arrival phases: G = E₀ + Σ E_c ψ_c G, with ψ_m = z (p(m, 0) I + Σ p(m, c) ψ_c G).
 */
export interface Passage {
  /** G: from a search at one level to the first search at the level below. */
  down: Matrix;
  /** The ψ_m, stacked: from a head to the first search at its own level. */
  toSearch: Matrix;
  /** (I − Σ E_c ψ_c)⁻¹: the searches at a level before the step down. */
  searches: Matrix;
}

const NEWTON_STEPS = 80;
const TOLERANCE = 1e-15;
/** Rounding can hold a residual this far above the tolerance. */
const ACCEPTED = 2e-14;

/** The equation for G at one weight. */
export class PassageEquation {
  private readonly phases: number;
  private readonly clearing: Matrix;

  constructor(
    private readonly frames: Frames,
    private readonly weight: FrameWeight,
  ) {
    this.phases = frames.arrivals.phases;
    const { phases } = this;
    const clears = Matrix.build(frames.sizes * phases, phases, (i, j) =>
      i % phases === j ? frames.clears[(i - j) / phases] : 0,
    );
    this.clearing = scale(clears, weight.z);
  }

  /** The passages if G were the guess. Their `down` is the next guess. */
  improve(guess: Matrix, leak = this.leakOf(guess)): Passage {
    const { busy } = this.frames;
    const toSearch = new HeadEquation(this.frames, this.weight, guess, leak).solve(this.clearing);
    const searches = complementOf(multiply(busy.bySize, toSearch)).inverse();
    return { down: multiply(searches, busy.noSet), toSearch, searches };
  }

  /** From 0 Newton's method reaches the least solution, but a step costs as much as phases² plain ones. */
  newton(): Matrix {
    const { frames, weight, phases } = this;
    let down = Matrix.zeros(phases);
    let change = 1;
    for (let step = 0; step < NEWTON_STEPS && change > TOLERANCE; step++) {
      const equation = new HeadEquation(frames, weight, down, this.leakOf(down));
      const toSearch = equation.solve(this.clearing);
      const later = scale(afterFrame(frames, toSearch), weight.z);
      const slope = matrixOfMap(phases, phases, (unit) =>
        multiply(
          frames.busy.bySize,
          multiplyAdd(multiply(toSearch, unit), equation.solve(multiply(later, unit)), down),
        ),
      );
      const residual = subtract(add(frames.busy.noSet, multiply(frames.busy.bySize, toSearch, down)), down);
      change = maxAbs(residual);
      down = add(
        down,
        factor(identityMinus(slope))
          .solveRows(residual.reshaped(1, phases * phases))
          .reshaped(phases, phases),
      );
    }
    return down;
  }

  private leakOf(guess: Matrix): Matrix {
    return subtract(Matrix.ones(this.phases), rowSums(guess));
  }
}

/**
 * The passages at a point inside the unit circle, by Anderson's method from a neighbour's G or from 0. The equation has
 * other solutions, but only this one has no row whose moduli sum to more than 1.
 */
export function passageAt(frames: Frames, weight: FrameWeight, neighbour?: Matrix): Passage {
  const { phases } = frames.arrivals;
  const equation = new PassageEquation(frames, weight);
  const options = { tolerance: TOLERANCE, maxSteps: 200, patience: 8 };
  const start = flatten(neighbour ?? Matrix.zeros(phases), new Float64Array(2 * phases * phases));
  const step = onFlat(phases, (guess) => equation.improve(guess).down);
  const { solution, residual } = anderson(step, start, options);
  const isRight = (down: Matrix, miss: number): boolean => miss <= ACCEPTED && maxRowSum(down) <= 1 + ACCEPTED;
  const accelerated = unflatten(solution, phases);
  if (isRight(accelerated, residual)) return equation.improve(accelerated);
  const down = equation.newton();
  const passage = equation.improve(down);
  const miss = maxAbs(subtract(passage.down, down));
  if (isRight(down, miss)) return passage;
  throw new ConvergenceError("FS-ALOHA's first passage", { error: miss, tolerance: ACCEPTED });
}

/**
 * The passages of a stable system, with their relative error. G is stochastic, and keeping it so makes the iteration
 * as fast next to capacity as anywhere. Plain steps at the end give its small entries their own digits.
 */
export function steadyPassage(frames: Frames): Passage & { accuracy: number } {
  const { phases, stationary } = frames.arrivals;
  const equation = new PassageEquation(frames, STEADY);
  const noLeak = Matrix.zeros(phases, 1);
  const step = (down: Matrix): Matrix => normaliseRows(equation.improve(down, noLeak).down);
  const project = (x: Float64Array): void => makeStochastic(x, phases);
  const options = { tolerance: TOLERANCE, maxSteps: 1000, patience: 60, project };
  const accelerated = (start: Matrix) => anderson(onFlat(phases, step), start.re, options);
  let found = accelerated(kronecker(Matrix.ones(phases), Matrix.row(stationary)));
  if (!(found.residual <= ACCEPTED)) found = accelerated(normaliseRows(equation.newton()));
  if (!(found.residual <= ACCEPTED)) {
    throw new ConvergenceError("FS-ALOHA's first passage", { error: found.residual, tolerance: ACCEPTED });
  }
  let down = new Matrix(phases, phases, found.solution);
  let change = 1;
  for (let count = 0; count < 300 && change > TOLERANCE; count++) {
    const next = step(down);
    change = down.re.reduce((most, entry, at) => Math.max(most, Math.abs(next.re[at] - entry) / (entry + 1e-12)), 0);
    down = next;
  }
  return { ...equation.improve(down, noLeak), down, accuracy: 8 * (change + TOLERANCE) };
}

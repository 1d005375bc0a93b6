// A random walk on the whole numbers that drifts down, by way of its Wiener–Hopf factors 1 − X = (1 − A)(1 − B).
// X is the distribution of a step, B that of the first fall below the start, and A that of the first return to it or
// above.
import { ConvergenceError } from "../../scenario/errors.js";
import { rescale, total } from "../linalg/vector.js";
import { anderson } from "../numerics/anderson.js";
import { convolve, fftSize, inverseRealFft, multiplySpectra, realFft } from "../numerics/fft.js";
import type { LatticePmf } from "../numerics/lattice.js";
import type { Budget } from "../numerics/work.js";

/** Roughly the multiplications for each term that `renewal` gives. */
export const RENEWAL_WORK = 300;

/** Gives the convolution of any block of this length, a power of two, with fixed terms no longer than it. */
function convolvingWith(terms: Float64Array, block: number): (values: Float64Array) => Float64Array {
  const spectrum = realFft(terms, 2 * block);
  return (values) => {
    const transformed = realFft(values, 2 * block);
    return inverseRealFft(multiplySpectra(transformed, spectrum, transformed));
  };
}

/** The first terms of 1/(1 − Σ kernel[k]zᵏ). Each block of terms follows from the one before by two convolutions. */
export function renewal(kernel: Float64Array, length: number): Float64Array {
  const block = fftSize(Math.max(Math.min(kernel.length, length), Math.min(length, 256)));
  const terms = new Float64Array(block * Math.ceil(length / block));
  terms[0] = 1 / (1 - kernel[0]);
  for (let known = 1; known < block; known *= 2) {
    const start = terms.subarray(0, known);
    terms.set(convolve(convolve(start, kernel, 2 * known).subarray(known), start, known), known);
  }
  if (length <= block) return terms.subarray(0, length);
  const [carry, renew] = [convolvingWith(kernel, block), convolvingWith(terms.subarray(0, block), block)];
  for (let known = block; known < length; known += block) {
    terms.set(renew(carry(terms.subarray(known - block, known)).subarray(block)).subarray(0, block), known);
  }
  return terms.subarray(0, length);
}

/** Above this many products, transforms are faster than plain sums. */
const MOST_DIRECT_WORK = 4e6;

/** Entry t, for t below `length`, is Σ masses[i] · terms[position i − t] over the positions at or above t. */
function shiftedDown({ first, stride, masses }: LatticePmf, terms: Float64Array, length: number): Float64Array {
  const last = first + stride * (masses.length - 1);
  if (masses.length * length > stride * MOST_DIRECT_WORK && first <= 0 && last >= 0) {
    const everyPosition = new Float64Array(last - first + 1);
    for (const [i, mass] of masses.entries()) everyPosition[stride * i] = mass;
    return correlate(terms.subarray(0, last + 1), everyPosition.subarray(-first), length);
  }
  const result = new Float64Array(length);
  for (let i = 0; i < masses.length; i++) {
    const [position, mass] = [first + stride * i, masses[i]];
    const end = Math.min(position + 1, length);
    for (let t = 0; t < end; t++) result[t] += mass * terms[position - t];
  }
  return result;
}

/** Entry s is Σ near[t] · far[s + t]. */
function correlate(near: Float64Array, far: Float64Array, length = far.length): Float64Array {
  const sums = new Float64Array(length);
  sums.set(convolve(near, far.toReversed(), far.length).reverse().subarray(0, length));
  return sums;
}

const TOLERANCE = 1e-14;
const MAX_STEPS = 1000;

export class Ladder {
  /** B: entry s is the probability that the first fall is by s. */
  readonly falls: Float64Array;
  /** 1/(1 − B): entry s is the probability that some new low is exactly s below the start. */
  private readonly lows: Float64Array;

  /**
   * No step falls by more than `deepest`, and no walk starts above `highest`. Each factor is found from the other in
   * turn; that B sums to 1 keeps this fast however weak the drift is.
   */
  constructor(
    private readonly steps: LatticePmf,
    deepest: number,
    readonly highest: number,
    budget: Budget,
  ) {
    const stepsDown = new Float64Array(deepest + 1);
    steps.masses.forEach((mass, i) => {
      const position = steps.first + steps.stride * i;
      if (position < 0) stepsDown[-position] = mass;
    });
    const normalize = (falls: Float64Array): Float64Array => rescale(falls.fill(0, 0, 1), 1 / total(falls));
    const stepWork = RENEWAL_WORK * (highest + 2 * deepest) + steps.masses.length * deepest;
    budget.expect(10 * stepWork);
    const improve = (falls: Float64Array, out: Float64Array): void => {
      budget.spend(stepWork);
      const rises = shiftedDown(steps, renewal(falls, highest + 1), deepest);
      out.set(normalize(correlate(renewal(rises, deepest), stepsDown)));
    };
    const project = (falls: Float64Array): void => void normalize(falls);
    const options = { tolerance: TOLERANCE, maxSteps: MAX_STEPS, patience: 50, project };
    const { solution, residual, converged } = anderson(improve, normalize(stepsDown.slice()), options);
    if (!converged) throw new ConvergenceError("the lag of the window", { error: residual, tolerance: TOLERANCE });
    this.falls = solution;
    this.lows = renewal(solution, highest + 1);
  }

  /** A: entry t is the probability that the first return is to t above the start. */
  rises(): Float64Array {
    return shiftedDown(this.steps, this.lows, this.highest + 1);
  }

  /** For walks with these starts: how often each height from 1 to `length` − 1 is the lowest so far. */
  lowPoints(starts: LatticePmf, length = this.highest + 1): Float64Array {
    return shiftedDown(starts, this.lows, length).fill(0, 0, 1);
  }

  /** Entry d is the probability that the walk's first point at or below 0 is −d. */
  exits(starts: LatticePmf): Float64Array {
    return correlate(this.lowPoints(starts, this.falls.length), this.falls);
  }
}

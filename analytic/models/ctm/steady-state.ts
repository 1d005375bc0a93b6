import { BeyondReachError } from "../../../scenario/errors.js";
import type { ArrivalProcess } from "../../chains/arrivals.js";
import {
  complementOf,
  dot,
  type Factors,
  identityMinus,
  inverse,
  Matrix,
  maxNorm,
  maxRowSum,
  rescale,
  stationaryVector,
  total,
} from "../../linalg/index.js";
import type { Exact } from "../../numerics/exact.js";
import type { ReportProgress } from "../../numerics/work.js";
import { type CappedChain, type CtmRules, capChain, firstCap, nextCap, requireRoom } from "./chain.js";
import { stochasticPassages } from "./passages.js";
import { meanInSlot, Recursion, SLOTS } from "./recursion.js";
import { blockOf } from "./stack.js";

/** The relative error that one pass through the recursion may bring. */
export const ROUNDING = 2 * Number.EPSILON;
/** Past this relative error, an answer is not worth giving. */
export const WORST_ERROR = 0.05;

/**
 * The slots in a steady state, or what the same equations give where there is none: y = r (I − K)⁻¹ with y·1 = 1, where y is
 * `starts` and r is `roots`. Equation (3) of docs/methods/ctm.md.
 */
export class CtmSteadyState {
  readonly chain: CappedChain;
  readonly recursion: Recursion;
  readonly passages: Matrix;
  /** Its `solve` sums a column over a group's slot and all its descendants. */
  readonly descendants: Factors;
  /**
   * The probability that a slot starts with no open group, by phase in block 0; and that it starts with k old packets.
   */
  readonly roots: Float64Array;
  readonly starts: Float64Array;
  /** A column: the mean number of slots that resolve a group. */
  readonly lengths: Matrix;
  /** The sum of `roots`. It passes through 0 at capacity. */
  readonly drift: number;
  readonly stable: boolean;
  /** The longest mean length: a change in one slot reaches about this many others. */
  readonly condition: number;
  /** The share of packets that the cap loses. */
  readonly lostShare: number;
  /** The relative error, before `condition` magnifies it, that comes from rounding and the fixed point. */
  readonly noise: number;
  /** The relative error that slow phases bring to the load. */
  readonly loadError: number;

  /** Every slot is the first of one group, so slots form a branching process, which is finite just when stable. */
  constructor(
    readonly process: ArrivalProcess,
    rules: CtmRules,
    cap: number,
    guess?: Matrix,
  ) {
    const memory = phaseMemory(process);
    const chain = capChain(process, rules, cap);
    const { passages, residual } = stochasticPassages(chain, process.stationary, guess);
    this.chain = chain;
    this.passages = passages;
    this.recursion = new Recursion(chain);
    this.descendants = complementOf(this.recursion.offspring(passages));
    this.lengths = this.descendants.solve(Matrix.ones(chain.order));
    this.roots = new Float64Array(chain.order);
    this.roots.set(stationaryVector(blockOf(passages, 0, chain.phases)));
    this.starts = this.descendants.solveRows(Matrix.row(this.roots)).re;
    this.drift = 1 / total(this.starts);
    rescale(this.roots, this.drift);
    rescale(this.starts, this.drift);
    this.condition = maxNorm(this.lengths.re);
    this.stable = this.descendants.pivots().every((pivot) => pivot > 0) && Number.isFinite(this.condition);
    this.lostShare = this.average(chain.losses) / process.load;
    this.noise = ROUNDING + residual;
    const deliveredShare = this.average(meanInSlot(chain, SLOTS.throughput)) / process.load;
    this.loadError = this.noise * memory + Math.abs(deliveredShare + this.lostShare - 1);
  }

  /** The mean over all slots of a column by old packets and phase. */
  average(column: Matrix): number {
    return dot(this.starts, column.re);
  }

  get roundingError(): number {
    return this.condition * this.noise + this.loadError / Math.min(this.drift, 1);
  }

  get hasDigits(): boolean {
    return this.roundingError <= WORST_ERROR;
  }

  get truncationError(): number {
    return 2 * this.condition * this.lostShare;
  }

  /**
   * A mean with its error. Lost packets are few but meet long resolutions, so besides its share of the value, the cap
   * costs its share of `sensitivity`: about what one more slot in such a resolution adds to the mean.
   */
  withError(value: number, sensitivity = 0): Exact {
    // The chance of a rare batch is an exponential, and has the rounding of its exponent.
    const rarity = value > 0 && value < 1 ? -ROUNDING * Math.log(value) : 0;
    return { value, error: (this.roundingError + rarity) * value + this.truncationError * (value + sensitivity) };
  }
}

/** About the slots that the phase takes to forget its start: the norm of the fundamental matrix. */
function phaseMemory({ transitions, stationary, phases }: ArrivalProcess): number {
  const deviation = Matrix.build(phases, phases, (i, j) => transitions.get(i, j) - stationary[j]);
  const memory = maxRowSum(inverse(identityMinus(deviation)));
  if (memory < 1e14) return memory;
  throw new BeyondReachError(
    "the phases of the arrivals change too slowly for double precision; shorten their mean durations",
  );
}

/** A loss below this share of the packets is smaller than rounding. */
const LEAST_LOSS = 1e-15;
const TRUNCATION_TOLERANCE = 2e-10;

/** The first digits come more cheaply from lower caps. */
function roughPassages(process: ArrivalProcess, rules: CtmRules, cap: number): Matrix | undefined {
  if (process.phases < 4) return undefined;
  const solve = (share: number, tolerance: number, guess?: Matrix): Matrix =>
    stochasticPassages(capChain(process, rules, Math.ceil(share * cap)), process.stationary, guess, tolerance).passages;
  return solve(0.65, 1e-8, solve(0.4, 1e-5));
}

/**
 * Raises the cap until it loses too few packets to matter. Losing packets only helps, so the first cap that is unstable
 * settles the question. `near` is the solution of a like scenario, to start from.
 */
export function solveSteadyState(
  process: ArrivalProcess,
  rules: CtmRules,
  progress: ReportProgress,
  near?: CtmSteadyState,
): CtmSteadyState {
  const first = Math.max(firstCap(process, rules), near?.chain.cap ?? 0);
  requireRoom(process, rules, first);
  let guess = near?.passages ?? roughPassages(process, rules, first);
  for (let cap = first; ; cap = nextCap(cap)) {
    progress(`load ${process.load.toPrecision(6)}, up to ${cap} senders`);
    const state = new CtmSteadyState(process, rules, cap, guess);
    if (!state.stable || state.lostShare <= LEAST_LOSS || state.truncationError <= TRUNCATION_TOLERANCE) return state;
    guess = state.passages;
  }
}

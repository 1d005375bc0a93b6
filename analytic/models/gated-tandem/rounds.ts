import { ConvergenceError } from "../../../scenario/errors.js";
import type { ReportExtent, ReportProgress } from "../../numerics/work.js";
import { LaguerreBasis } from "./laguerre.js";
import { periodChain } from "./periods.js";
import { tooCloseToCapacity, workRange } from "./range.js";
import type { Tandem } from "./tandem.js";
import { Workload } from "./workload.js";

/** The Laguerre terms of each round. Every other truncation tightens with them, so that rounds differ in all errors. */
export const ROUNDS = [64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048];
const MAX_STEPS = 400;
/** Doubles that the iteration may keep. */
const MAX_STORAGE = 6e7;
/** Work for the first round. An error estimate takes three rounds, and some seven times as much. */
const MAX_FIRST_WORK = 5e9;
/** The last round resolves a range of this many times the work of one customer, and no more. */
const MAX_SCALES = 2e6;

/** One round's answer. */
export interface Estimate {
  basis: LaguerreBasis;
  tail: Float64Array;
  mean: number;
  square: number;
  /** The probability that its cuts and its rounding may have misplaced, whatever the other rounds say. */
  noise: number;
  /** How far the series strays from 0 at the end of the range, where the true tail is 0. The moments add this up. */
  ripple: number;
  /** In the units of `Workload.stepCost`. */
  work: number;
}

export const tailOf = ({ basis, tail }: Estimate, x: number): number => basis.tailAt(tail, x);

/** The greatest multiple of a stretch that is added to the work as a constant. */
const shiftOf = ({ coupling, update }: Tandem): number => (coupling === "physical" ? update : Math.max(update - 1, 0));

/** A constant shift with no density to smooth it puts kinks into the tail, and a series then converges slowly. */
export const hasKinks = (tandem: Tandem): boolean => !tandem.service.clock && shiftOf(tandem) > 0;

function rippleOf(basis: LaguerreBasis, tail: Float64Array): number {
  const places = Array.from({ length: 32 }, (_, k) => (0.9 + k / 160) * basis.range);
  return Math.max(...places.map((x) => Math.abs(basis.tailAt(tail, x))));
}

/** Gives the estimate of any round. */
export function rounds(tandem: Tandem, gatePmf: Float64Array, progress: ReportProgress): (round: number) => Estimate {
  // Under a light load all waiting is rare, and the cuts must be rarer still.
  const rarity = Math.min(tandem.load, 1);
  progress("sizing the problem");
  const rangeAt = workRange(tandem, periodChain(tandem, gatePmf, { cutoff: 1e-15 * rarity, sharpness: 12 }));
  if (rangeAt(1e-12) > MAX_SCALES * Math.max(1, tandem.dataMean, tandem.update)) throw tooCloseToCapacity();
  return (round) => {
    const terms = ROUNDS[round];
    const accuracy = Math.max(1e-12 / 4 ** round, 1e-15);
    const cutoff = accuracy * rarity;
    const basis = new LaguerreBasis(terms, rangeAt(cutoff));
    // A shifted series oscillates in the shift, and the quadrature must follow it.
    const longestStep = Math.sqrt(2 / (basis.rate * terms * shiftOf(tandem)));
    const chain = periodChain(tandem, gatePmf, { cutoff, sharpness: 16 + 1.5 * round, longestStep });
    const workload = new Workload(tandem, chain, basis);
    const likelySteps = 3 * Math.sqrt(chain.sizes[chain.sizes.length - 1]);
    if (round === 0 && likelySteps * workload.stepCost() > MAX_FIRST_WORK) throw tooCloseToCapacity();
    const tolerance = round === 0 ? 1e-10 : Math.max(accuracy, 1e-13);
    const maxSteps = Math.floor(Math.min(MAX_STEPS, MAX_STORAGE / (terms * chain.sizes.length)));
    const onStep: ReportExtent = (extent) => progress(`a series of ${terms} terms`, extent);
    const { solution, residual, steps, converged } = workload.solve({ tolerance, maxSteps, onStep });
    if (!converged) throw new ConvergenceError("the waiting time at queue 2", { error: residual, tolerance });
    const work = (steps + 6) * workload.stepCost() + terms ** 3 / 10;
    return {
      basis,
      tail: hasKinks(tandem) ? basis.filtered(solution) : solution,
      ...basis.moments(solution),
      noise: 10 * Math.max(accuracy, residual / 4, (terms * Number.EPSILON) / 4) * rarity,
      ripple: rippleOf(basis, solution),
      work,
    };
  };
}

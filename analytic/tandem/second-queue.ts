import { ConvergenceError } from "../../model/errors.js";
import { sdFromMoments } from "../numerics/discrete-law.js";
import type { Exact, ReportProgress } from "../solver.js";
import type { ContinuousLaw } from "./continuous-law.js";
import { type Estimate, ROUNDS, rounds, shiftOf, tailOf } from "./rounds.js";
import type { Tandem } from "./tandem.js";

/** Rounds end when the last changed the answer by less than this share. */
const TARGET = 1e-7;
/** An answer that still changes by more than this share is not given. */
const FAIR = 2e-3;
/** Work for all rounds together: to reach a fair answer, to reach the target, and to go on sharpening kinks. */
const BUDGET = { toFair: 4e10, toTarget: 4e9, onKinks: 6e8 };

/** A constant shift with no density to smooth it puts kinks into the tail, and a series then converges slowly. */
const hasKinks = (tandem: Tandem): boolean => !tandem.service.clock && shiftOf(tandem) > 0;

/** The largest relative changes between two estimates, beyond what their noise explains. */
function change(coarse: Estimate, fine: Estimate): { inMoments: number; overall: number } {
  const share = (ofEstimate: (estimate: Estimate) => number, noise: number): number => {
    const excess = Math.abs(ofEstimate(fine) - ofEstimate(coarse)) - noise;
    return excess <= 0 ? 0 : excess / Math.abs(ofEstimate(fine));
  };
  const { noise } = coarse;
  const { reach } = fine.basis;
  const inMoments = Math.max(
    share(({ mean }) => mean, noise * reach),
    share(({ square }) => square, noise * reach ** 2),
  );
  const typical = Math.abs(fine.square / (2 * fine.mean)) || 0;
  const inTails = [0, typical].map((x) => share((estimate) => tailOf(estimate, x), noise));
  return { inMoments, overall: Math.max(inMoments, ...inTails) };
}

/** The last estimate, and the coarser ones that its error is judged by. */
function refine(
  estimateAt: (round: number) => Estimate,
  kinked: boolean,
): { best: Estimate; coarser: Estimate[]; settled: boolean } {
  const estimates = [estimateAt(0)];
  let spent = estimates[0].work;
  let moved = { inMoments: Number.POSITIVE_INFINITY, overall: Number.POSITIVE_INFINITY };
  // With kinks the tails never reach the target, except by chance.
  const settled = (): boolean => !kinked && moved.overall <= TARGET;
  const budget = (): number => {
    if (estimates.length < 3 || !(moved.overall <= FAIR)) return BUDGET.toFair;
    return kinked && moved.inMoments <= 10 * TARGET ? BUDGET.onKinks : BUDGET.toTarget;
  };
  for (let round = 1; round < ROUNDS.length && !settled(); round++) {
    const last = estimates[round - 1];
    if (spent + 2 * last.work > budget()) break;
    estimates.push(estimateAt(round));
    spent += estimates[round].work;
    moved = change(last, estimates[round]);
  }
  if (!(moved.overall <= FAIR))
    throw new ConvergenceError("the wait at queue 2", { error: moved.overall, tolerance: FAIR });
  // Slow convergence is also uneven, and two neighbouring rounds may agree by chance.
  return {
    best: estimates[estimates.length - 1],
    coarser: estimates.slice(settled() ? -2 : -3, -1),
    settled: settled(),
  };
}

/** Places within a wave or so of the basis around x. An error that happens to vanish at x shows at some of them. */
function around({ basis }: Estimate, x: number): number[] {
  const wave = (Math.PI * Math.sqrt(basis.reach)) / (2 * basis.terms);
  return Array.from({ length: 13 }, (_, k) => (Math.sqrt(x) + (wave * (k - 6)) / 6) ** 2);
}

/** The law of a batch's wait at queue 2, with a note if it is less accurate than usual. */
export function secondQueueLaw(
  tandem: Tandem,
  gateChances: Float64Array,
  progress: ReportProgress,
): ContinuousLaw & { note?: string } {
  const { best, coarser, settled } = refine(rounds(tandem, gateChances, progress), hasKinks(tandem));
  const { reach } = best.basis;
  const largestChange = (ofEstimate: (estimate: Estimate) => number): number =>
    Math.max(...coarser.map((estimate) => Math.abs(ofEstimate(estimate) - ofEstimate(best))));
  const meanChange = largestChange(({ mean }) => mean);
  const squareChange = largestChange(({ square }) => square);
  const mean: Exact = { value: best.mean, error: 2 * meanChange + best.noise * reach };
  const square: Exact = { value: best.square, error: 2 * squareChange + best.noise * reach ** 2 };
  const cause = hasKinks(tandem)
    ? "deterministic service puts kinks into the law of waiting2"
    : "the law of waiting2 spans too many scales to resolve fully";
  return {
    mean: () => mean,
    sd: () => sdFromMoments(mean, square),
    tail(x) {
      if (x > 2 * reach) return { value: 0, error: best.noise };
      const changes = around(best, x).map((place) => largestChange((estimate) => tailOf(estimate, place)));
      return { value: tailOf(best, x), error: 2 * Math.max(...changes) + best.noise };
    },
    ...(!settled && { note: `${cause}, so the error is larger than usual, most of all in tails and quantiles` }),
  };
}

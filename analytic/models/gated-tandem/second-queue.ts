import { ConvergenceError } from "../../../scenario/errors.js";
import { total } from "../../linalg/index.js";
import type { ContinuousDistribution } from "../../numerics/continuous-distribution.js";
import { sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { ReportProgress } from "../../numerics/work.js";
import { type Estimate, hasKinks, ROUNDS, rounds, tailOf } from "./rounds.js";
import type { Tandem } from "./tandem.js";

/** Relative changes from one round to the next: at which rounds end, which needs no note, and which is still given. */
const CHANGE = { target: 1e-7, usual: 1e-5, fair: 2e-3 };
/** Work for all rounds together, to reach each of those, and to go on sharpening kinks once the moments are good. */
const BUDGET = { fair: 4e10, usual: 1.5e10, target: 3e9, kinks: 6e8 };

/** The relative error of the quadratures. It moves unevenly from round to round, so a change may fail to show it. */
const QUADRATURE = 3e-9;

interface Change {
  inMoments: number;
  overall: number;
}

/** The largest relative changes between two estimates, beyond what their noise explains. */
function change(coarse: Estimate, fine: Estimate): Change {
  const beyond = (noise: number, error: number, value: number): number =>
    error <= noise ? 0 : (error - noise) / Math.abs(value);
  const share = (ofEstimate: (estimate: Estimate) => number, noise: number): number =>
    beyond(noise, Math.abs(ofEstimate(fine) - ofEstimate(coarse)), ofEstimate(fine));
  const { noise } = coarse;
  const { range } = fine.basis;
  const inMoments = Math.max(
    share(({ mean }) => mean, noise * range),
    share(({ square }) => square, noise * range ** 2),
    beyond(noise * range ** 2, fine.ripple * range ** 2, fine.square),
  );
  const typical = Math.abs(fine.square / (2 * fine.mean)) || 0;
  const inTails = [0, typical].map((x) => share((estimate) => tailOf(estimate, x), noise));
  return { inMoments, overall: Math.max(inMoments, ...inTails) };
}

function budgetAt({ inMoments, overall }: Change, kinked: boolean): number {
  if (!(overall <= CHANGE.fair)) return BUDGET.fair;
  // With kinks the tails never reach the target, except by chance.
  if (kinked) return inMoments <= 10 * CHANGE.target ? BUDGET.kinks : BUDGET.target;
  if (overall <= CHANGE.target) return 0;
  return overall <= CHANGE.usual ? BUDGET.target : BUDGET.usual;
}

/** The estimates of all rounds that are worth their work, and how much the last one moved. */
function refine(estimateAt: (round: number) => Estimate, kinked: boolean): { estimates: Estimate[]; moved: Change } {
  const estimates = [estimateAt(0), estimateAt(1)];
  for (let round = 2; ; round++) {
    const last = estimates[round - 1];
    const moved = change(estimates[round - 2], last);
    if (round === ROUNDS.length) return { estimates, moved };
    const spent = total(estimates.map(({ work }) => work));
    const growth = 2 * ROUNDS[round] > last.basis.size ? 3 : 1.5;
    if (spent + growth * last.work > budgetAt(moved, kinked)) return { estimates, moved };
    estimates.push(estimateAt(round));
  }
}

function requireFair(moved: number): void {
  if (!(moved <= CHANGE.fair))
    throw new ConvergenceError("the waiting time at queue 2", { error: moved, tolerance: CHANGE.fair });
}

/** Places within a wave or so of the basis around x. An error that happens to vanish at x shows at some of them. */
function around({ basis }: Estimate, x: number): number[] {
  const wave = (Math.PI * Math.sqrt(basis.range)) / (2 * basis.terms);
  return Array.from({ length: 13 }, (_, k) => (Math.sqrt(x) + (wave * (k - 6)) / 6) ** 2);
}

/** The distribution of a batch's wait at queue 2, with a note if it is less accurate than usual. */
export function secondQueueDistribution(
  tandem: Tandem,
  gatePmf: Float64Array,
  progress: ReportProgress,
): ContinuousDistribution & { note?: string } {
  const kinked = hasKinks(tandem);
  const { estimates, moved } = refine(rounds(tandem, gatePmf, progress), kinked);
  requireFair(moved.inMoments);
  const settled = !kinked && moved.overall <= CHANGE.usual;
  const best = estimates[estimates.length - 1];
  // Slow convergence is also uneven, and two neighbouring rounds may agree by chance.
  const coarser = estimates.slice(settled ? -2 : kinked ? -4 : -3, -1);
  const { range } = best.basis;
  const largestChange = (ofEstimate: (estimate: Estimate) => number): number =>
    Math.max(...coarser.map((estimate) => Math.abs(ofEstimate(estimate) - ofEstimate(best))));
  const withError = (value: number, change: number, floor: number): Exact => ({
    value,
    error: 2 * change + QUADRATURE * Math.abs(value) + floor,
  });
  const stray = best.noise + best.ripple;
  const mean = withError(
    best.mean,
    largestChange((estimate) => estimate.mean),
    stray * range,
  );
  const square = withError(
    best.square,
    largestChange((estimate) => estimate.square),
    stray * range ** 2,
  );
  const cause = kinked
    ? "deterministic service puts kinks into the distribution of waiting2"
    : "the distribution of waiting2 spans too many scales to resolve fully";
  return {
    mean: () => mean,
    sd: () => sdFromMoments(mean, square),
    tail(x) {
      requireFair(moved.overall);
      if (x > 2 * range) return { value: 0, error: best.noise };
      const changes = around(best, x).map((place) => largestChange((estimate) => tailOf(estimate, place)));
      // The filter for kinks wipes out the far tail, in every round alike.
      const wiped = kinked && x > 0.6 * range ? Math.abs(tailOf(best, 0.6 * range)) : 0;
      return withError(tailOf(best, x), Math.max(...changes), best.noise + wiped);
    },
    ...(!settled && { note: `${cause}, so the error is larger than usual, most of all in tails and quantiles` }),
  };
}

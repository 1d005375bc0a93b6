// Palmowski, Schlegel and Boxma (2002), section 4.1: the wait at queue 2 by a Wiener–Hopf factorisation, found from the
// roots of a determinant. There are about maxBatch²/2 of them, so the method is for small limits only.
// See docs/methods/gated-tandem.md.
import { BeyondReachError, NotCoveredError } from "../../../scenario/errors.js";
import type { GatedTandemScenario } from "../../../scenario/models/gated-tandem.js";
import { once } from "../../../scenario/once.js";
import { invertTail } from "../../models/gated-tandem/laplace.js";
import { boundedStability } from "../../models/gated-tandem/tandem.js";
import type { SolverFactory } from "../../models/solver.js";
import type { ContinuousDistribution } from "../../numerics/continuous-distribution.js";
import { sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { statisticOfTime } from "../../numerics/statistics.js";
import type { ReportProgress } from "../../numerics/work.js";
import { LadderHeights } from "./ladder.js";
import { characteristicRoots } from "./roots.js";
import { ModulatedWalk, type WalkParameters } from "./walk.js";

const LARGEST_BATCH = 12;
/** Each search for the roots starts elsewhere and so rounds differently. Their spread gives the error. */
const START_ANGLES = [0.4, 1.3, 2.9];
const TOLERANCE = 1e-5;

const notCovered = (need: string): NotCoveredError =>
  new NotCoveredError(`the published method ${need}; the default method has no such limit`);

function parametersOf(scenario: GatedTandemScenario): WalkParameters & { unit: number } {
  const { arrivals, service, dataMean, update, coupling, maxBatch } = scenario;
  if (maxBatch === undefined || maxBatch > LARGEST_BATCH)
    throw notCovered(`needs a maxBatch of at most ${LARGEST_BATCH}`);
  if (coupling !== "published") throw notCovered("needs `coupling: published`");
  if (service.type !== "erlang" && service.type !== "exponential")
    throw notCovered("needs Erlang or exponential service");
  if (update >= 1) throw notCovered("needs an update below 1");
  const unit = service.mean;
  const phases = service.type === "erlang" ? service.phases : 1;
  return { rate: arrivals.rate * unit, phases, dataMean: dataMean / unit, update, maxBatch, unit };
}

const rootsTooClose = (): BeyondReachError =>
  new BeyondReachError(
    "the published method's roots lie too close together here to give five digits; lower maxBatch, or use the default method",
  );

function waitingDistribution(walk: ModulatedWalk, progress: ReportProgress): ContinuousDistribution {
  const ladders = START_ANGLES.map((angle, search) => {
    progress("searching for the roots", { done: search, total: START_ANGLES.length });
    const roots = characteristicRoots(walk, angle);
    if (!roots) throw rootsTooClose();
    return new LadderHeights(walk, roots);
  });
  const rounding = (256 * Number.EPSILON) / (1 - walk.load());
  const agreed = (ofLadder: (ladder: LadderHeights) => number): Exact => {
    const values = ladders.map(ofLadder);
    return {
      value: values[0],
      error: 30 * (Math.max(...values) - Math.min(...values)) + rounding * Math.abs(values[0]),
    };
  };
  const mean = agreed((ladder) => ladder.moments().mean);
  const square = agreed((ladder) => ladder.moments().square);
  const waiting = agreed((ladder) => ladder.waitingProbability());
  const share = Math.max(...[mean, square, waiting].map(({ value, error }) => error / Math.abs(value)));
  if (!(share <= TOLERANCE)) throw rootsTooClose();
  return {
    mean: () => mean,
    sd: () => sdFromMoments(mean, square),
    tail(x) {
      if (x < Number.EPSILON * walk.parameters.dataMean) return waiting;
      const { value, error } = invertTail({ at: (s) => ladders[0].tailTransform(s), decay: 0, rounding }, x);
      return { value, error: error + share * waiting.value };
    },
  };
}

export const createSolver: SolverFactory<GatedTandemScenario> = (scenario, progress) => {
  const { unit, ...parameters } = parametersOf(scenario);
  const walk = new ModulatedWalk(parameters);
  const distribution = once(() => waitingDistribution(walk, progress));
  return {
    stability: () => boundedStability(walk.load()),
    capacity() {
      throw new NotCoveredError("the published method gives no capacity for the model with maxBatch");
    },
    steady(measure) {
      if (measure.quantity !== "waiting2") throw new NotCoveredError("the published method gives only waiting2");
      return statisticOfTime(distribution(), measure, unit);
    },
  };
};

// The D-MAP/PH/1 queue as in section 3 of Van Houdt and Blondia (2005): the level counts the customers, and the marks
// fall on every slot, on departures or on arrivals.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { NotCoveredError } from "../../../scenario/errors.js";
import type { DmapPh1Scenario } from "../../../scenario/models/dmap-ph-1.js";
import { once } from "../../../scenario/once.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { allMarked, markProbability, noneMarked } from "../../chains/marks.js";
import { type MarkedQbd, markProbabilities } from "../../chains/qbd/chain.js";
import { dot, total } from "../../linalg/index.js";
import { QUEUE_CHAINS } from "../../models/dmap-ph-1/chains.js";
import { serviceOf } from "../../models/dmap-ph-1/service.js";
import type { SolverFactory } from "../../models/solver.js";
import { type DiscreteDistribution, fromPmf } from "../../numerics/discrete-distribution.js";
import { convolveDirectly } from "../../numerics/fft.js";
import { qbdResetChain } from "./reset/qbd-chain.js";
import type { AtMark } from "./reset/stationary.js";
import { type MarkedResetChain, resetSolver } from "./reset/transients.js";
import { emptyingTime, waitingTime } from "./waiting.js";

/** A step that keeps the level is a departure just when it is an arrival, so its marks stay. */
function markArrivals(departures: MarkedQbd): MarkedQbd {
  const { up, down, boundary } = departures;
  return {
    ...departures,
    up: allMarked(up.whole),
    down: noneMarked(down.whole),
    boundary: { ...boundary, up: allMarked(boundary.up.whole), down: noneMarked(boundary.down.whole) },
  };
}

/** A departure leaves one customer fewer than it found, unless another arrives in its slot. */
function leftBehind(at: AtMark, departures: MarkedQbd): DiscreteDistribution {
  const { levels, accuracy } = at.levels();
  const { above } = markProbabilities(departures);
  const replaced = markProbability(departures.local).re.map((chance, phase) =>
    chance > 0 ? chance / above.re[phase] : 0,
  );
  const pmf = new Float64Array(levels.length);
  for (let level = 1; level < levels.length; level++) {
    pmf[level] = dot(levels[level].re, replaced);
    pmf[level - 1] += total(levels[level].re) - pmf[level];
  }
  return fromPmf(pmf, accuracy);
}

export const createSolver: SolverFactory<DmapPh1Scenario> = (scenario, progress) => {
  const arrivals = arrivalProcess(scenario.arrivals as ModelledArrivals);
  if (scenario.buffer !== undefined || arrivals.largestBatch > 1) {
    throw new NotCoveredError(
      "the published method handles at most one arrival per slot, and no buffer; leave out --method published",
    );
  }
  const service = once(() => serviceOf(scenario.service, arrivals.phases));
  const departures = once(() => QUEUE_CHAINS.leftBehind(arrivals, service()).chain);
  const serviceTime = once(() => emptyingTime(service().start, service()));
  const customerTime =
    (withService: boolean) =>
    (at: AtMark): DiscreteDistribution => {
      const { levels, accuracy } = at.levels();
      const waiting = waitingTime(levels, service());
      return fromPmf(withService ? convolveDirectly(waiting, serviceTime()) : waiting, accuracy);
    };
  const markings: MarkedResetChain[] = [
    {
      chain: () => qbdResetChain(QUEUE_CHAINS.queueLength(arrivals, service()).chain),
      quantities: { queueLength: (at) => at.levelDistribution() },
    },
    { chain: () => qbdResetChain(departures()), quantities: { leftBehind: (at) => leftBehind(at, departures()) } },
    {
      chain: () => qbdResetChain(markArrivals(departures())),
      quantities: { waiting: customerTime(false), sojourn: customerTime(true) },
    },
  ];
  return resetSolver(markings, scenario.resetPhases, progress);
};

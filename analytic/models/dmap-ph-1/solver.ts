import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { DmapPh1Scenario } from "../../../scenario/models/dmap-ph-1.js";
import { arrivalProcess } from "../../chains/arrivals.js";
import { byQuantity } from "../../chains/questions.js";
import { memoize, once } from "../../numerics/once.js";
import { statisticOf } from "../../numerics/statistics.js";
import type { SolverFactory } from "../solver.js";
import type { QueueQuantity } from "./chains.js";
import { queueAtMarks, steadyDistribution } from "./queue.js";
import { meanService, serviceOf } from "./service.js";

/** A load that is closer than this to the capacity, as a share of it, differs only by rounding. */
const ROUNDING = 16 * Number.EPSILON;

export const createSolver: SolverFactory<DmapPh1Scenario> = (scenario, progress) => {
  const arrivals = arrivalProcess(scenario.arrivals as ModelledArrivals);
  if (scenario.buffer !== undefined || arrivals.largestBatch > 1)
    throw new NotCoveredError("batches and a buffer are simulated only");
  const service = once(() => serviceOf(scenario.service, arrivals.phases));
  const capacity = 1 / meanService(scenario.service);
  const steady = memoize((quantity: string) => steadyDistribution(arrivals, service(), quantity as QueueQuantity));
  return {
    stability() {
      if (arrivals.load < capacity * (1 - ROUNDING)) return { stable: true };
      const place = arrivals.load > capacity * (1 + ROUNDING) ? "above" : "exactly at";
      return {
        stable: false,
        reason: `the load ${formatNumber(arrivals.load)} is ${place} the capacity ${formatNumber(capacity)}`,
      };
    },
    capacity: () => ({ value: capacity, error: ROUNDING * capacity }),
    steady: (measure) => statisticOf(steady(measure.quantity), measure),
    transient: (measures) =>
      byQuantity(measures, (quantity, questions) => {
        progress(`${quantity}@n`);
        return queueAtMarks(arrivals, service(), quantity as QueueQuantity, questions);
      }),
  };
};

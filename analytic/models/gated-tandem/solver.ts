// The gated tandem. Queue 1 follows from Ψ(s) = c(s) + Ψ(ρc(s)), where c is 1 minus the transform of a service, and
// queue 2 from W′ = max(0, W + work − gate period), jointly with the gate count. See docs/methods/gated-tandem.md.
import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import type { GatedTandemScenario } from "../../../scenario/models/gated-tandem.js";
import { once } from "../../../scenario/once.js";
import type { Stability } from "../../chains/questions.js";
import { sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { withRelativeError } from "../../numerics/exact.js";
import { statisticOf, statisticOfMoments, statisticOfTime } from "../../numerics/statistics.js";
import type { SolverFactory } from "../solver.js";
import { BoundedGate } from "./bounded-gate.js";
import { firstQueueDistribution } from "./first-queue.js";
import type { FirstQueueTime } from "./gate.js";
import { secondQueueDistribution } from "./second-queue.js";
import { boundedStability, isBelow, maxStableLoad, toTandem } from "./tandem.js";
import { UnboundedGate } from "./unbounded-gate.js";

export const createSolver: SolverFactory<GatedTandemScenario> = (scenario, progress) => {
  const tandem = toTandem(scenario);
  const { load, maxBatch, service } = tandem;
  const capacity = maxStableLoad(tandem) / service.unit;
  const unboundedGate = once(() => new UnboundedGate(tandem, progress));
  /** Undefined if there is no `maxBatch`, or if batches never come near it. */
  const boundedGate = once(() =>
    maxBatch === undefined || (isBelow(load, 1) && maxBatch >= unboundedGate().negligibleFrom)
      ? undefined
      : new BoundedGate(tandem, maxBatch),
  );
  const gate = () => boundedGate() ?? unboundedGate();
  const secondQueue = once(() => secondQueueDistribution(tandem, gate().chances(), progress));

  function stability(): Stability {
    const bounded = boundedGate();
    if (bounded) return boundedStability(bounded.secondLoad());
    const { rate } = scenario.arrivals;
    if (isBelow(rate, capacity)) return { stable: true };
    const relation = isBelow(capacity, rate) ? "is above" : "equals";
    const queue = maxStableLoad(tandem) < 1 ? 2 : 1;
    const reason = `the load ${formatNumber(rate, 6)} ${relation} the capacity ${formatNumber(capacity, 6)}`;
    return { stable: false, reason: `${reason}, which is set by queue ${queue}` };
  }

  function boundedTime(measure: Measure): Exact {
    const period = once(() => gate().periodMoments());
    const moments = { mean: () => period().mean, sd: () => sdFromMoments(period().mean, period().square) };
    const found = measure.quantity === "gatePeriod" && statisticOfMoments(moments, measure);
    if (found) return { value: found.value * service.unit, error: found.error * service.unit };
    throw new NotCoveredError(
      "with maxBatch the solver gives only gateCount, batchSize, waiting2, and the mean and sd of gatePeriod",
    );
  }

  function steady(measure: Measure): Exact {
    const { quantity } = measure;
    if (quantity === "gateCount" || quantity === "batchSize") return statisticOf(gate()[quantity](), measure);
    if (quantity === "waiting2") {
      const distribution = secondQueue();
      return { ...statisticOfTime(distribution, measure, service.unit), note: distribution.note };
    }
    if (maxBatch !== undefined) return boundedTime(measure);
    return statisticOfTime(
      firstQueueDistribution(unboundedGate(), quantity as FirstQueueTime, progress),
      measure,
      service.unit,
    );
  }

  return {
    stability,
    steady,
    capacity() {
      if (maxBatch === undefined) return withRelativeError(capacity, 16 * Number.EPSILON);
      throw new NotCoveredError(
        `maxBatch moves the stability threshold, which then has no formula; without it the capacity is ${formatNumber(capacity, 6)}`,
      );
    },
  };
};

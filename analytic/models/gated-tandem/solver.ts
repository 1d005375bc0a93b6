import { formatNumber, NotCoveredError } from "../../../scenario/errors.js";
import type { Measure } from "../../../scenario/measure.js";
import type { GatedTandemScenario } from "../../../scenario/models/gated-tandem.js";
import type { Stability } from "../../chains/questions.js";
import { sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import { within } from "../../numerics/exact.js";
import { once } from "../../numerics/once.js";
import { statisticOf, statisticOfMoments, statisticOfTime } from "../../numerics/statistics.js";
import type { SolverFactory } from "../solver.js";
import { BoundedGate } from "./bounded-gate.js";
import { firstQueueLaw } from "./first-queue.js";
import type { FirstQueueTime } from "./gate.js";
import { OpenGate } from "./open-gate.js";
import { secondQueueLaw } from "./second-queue.js";
import { boundedStability, greatestLoad, isBelow, toTandem } from "./tandem.js";

export const createSolver: SolverFactory<GatedTandemScenario> = (scenario, progress) => {
  const tandem = toTandem(scenario);
  const { load, maxBatch, service } = tandem;
  const capacity = greatestLoad(tandem) / service.unit;
  const openGate = once(() => new OpenGate(tandem, progress));
  /** Undefined if there is no `maxBatch`, or if batches never come near it. */
  const boundedGate = once(() =>
    maxBatch === undefined || (isBelow(load, 1) && maxBatch >= openGate().negligibleFrom)
      ? undefined
      : new BoundedGate(tandem, maxBatch),
  );
  const gate = () => boundedGate() ?? openGate();
  const secondQueue = once(() => secondQueueLaw(tandem, gate().chances(), progress));

  function stability(): Stability {
    const bounded = boundedGate();
    if (bounded) return boundedStability(bounded.secondLoad());
    const { rate } = scenario.arrivals;
    if (isBelow(rate, capacity)) return { stable: true };
    const relation = isBelow(capacity, rate) ? "is above" : "equals";
    const queue = greatestLoad(tandem) < 1 ? 2 : 1;
    const reason = `the load ${formatNumber(rate, 6)} ${relation} the capacity ${formatNumber(capacity, 6)}`;
    return { stable: false, reason: `${reason}, which queue ${queue} sets` };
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
      const law = secondQueue();
      return { ...statisticOfTime(law, measure, service.unit), note: law.note };
    }
    if (maxBatch !== undefined) return boundedTime(measure);
    return statisticOfTime(firstQueueLaw(openGate(), quantity as FirstQueueTime, progress), measure, service.unit);
  }

  return {
    stability,
    steady,
    capacity() {
      if (maxBatch === undefined) return within(capacity, 16 * Number.EPSILON);
      throw new NotCoveredError(
        `maxBatch moves the stability threshold, which then has no formula; without it the capacity is ${formatNumber(capacity, 6)}`,
      );
    },
  };
};

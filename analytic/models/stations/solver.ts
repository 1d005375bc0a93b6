// slotted-aloha and exponential-backoff under a stream of arrivals. A station that cannot collide has the work
// W′ = max(W + A − 1, 0), and two ALOHA stations are a chain on both queues. See docs/methods/aloha-backoff.md.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import type { ExponentialBackoffScenario, SlottedAlohaScenario } from "../../../scenario/models/variants.js";
import { once } from "../../../scenario/once.js";
import { type ArrivalProcess, arrivalProcess, isPoisson } from "../../chains/arrivals.js";
import { withRelativeError } from "../../numerics/exact.js";
import { logSilence } from "../../numerics/senders.js";
import { capacityWithoutCollisions } from "../capacity.js";
import { type GatedMeans, gatedQuantities, rounded, withoutCollisions } from "../gated-access.js";
import { partialSolver } from "../partial-solver.js";
import type { Solver } from "../solver.js";
import { loneQueue } from "./lone-queue.js";
import { pairMeans } from "./pair.js";
import { busySlot } from "./senders.js";
import { alohaService, backoffService, isImmediate, serviceMoments } from "./service.js";
import { type Stations, stationLimits } from "./stability.js";

type Keys = SlottedAlohaScenario | ExponentialBackoffScenario;

export const takesAnyChannel = true;

function stationsOf(scenario: Keys): Stations {
  const { stations, channel } = scenario;
  if ("probability" in scenario) {
    const service = alohaService(scenario.probability, channel);
    return { stations, channel, service, busyRate: busySlot(scenario).throughput };
  }
  const service = backoffService(scenario);
  const busyRate = withRelativeError(stations / serviceMoments(service).mean, 64 * Number.EPSILON);
  return { stations, channel, service, busyRate: stations <= channel.reception ? busyRate : undefined };
}

/** Stations that cannot hinder each other. They still share the channel's errors and the arrivals' phase and batches. */
function unhindered({ stations, channel, service }: Stations, process: ArrivalProcess, areApart: boolean): GatedMeans {
  const { errorRate } = channel;
  const sending = process.load / stations / (1 - errorRate);
  const silence = logSilence(stations, sending);
  const hasOwnSlots = stations === 1 || process.load === 0 || (areApart && errorRate === 0);
  return {
    ...loneQueue(process, stations, service),
    transmissions: () => rounded(1 / (1 - errorRate)),
    ...(errorRate === 0 && { collision: () => rounded(0) }),
    ...(hasOwnSlots && {
      idle: () => ({ value: Math.exp(silence), error: 16 * Number.EPSILON }),
      collision: () => rounded(errorRate * sending),
    }),
  };
}

export function createSolver(scenario: Keys): Solver {
  const arrivals = scenario.arrivals as ModelledArrivals;
  const process = arrivalProcess(arrivals);
  const { load, largestBatch } = process;
  const model = stationsOf(scenario);
  const { stations, channel, service, busyRate } = model;
  const limits = stationLimits(model, arrivals, process);
  const neverCollides = isImmediate(service) && largestBatch <= 1;
  const isPair = "probability" in scenario && stations === 2 && load > 0;
  const steady = once(() => {
    if (neverCollides) return partialSolver(withoutCollisions(load));
    const isUnhindered = stations <= channel.reception || load === 0;
    const means = {
      ...(isPair && busyRate && pairMeans(scenario, process, busyRate.value)),
      ...(isUnhindered && unhindered(model, process, isPoisson(arrivals))),
    };
    const nearest = "probability" in scenario ? "one station or two" : "one station";
    return partialSolver(gatedQuantities(load, means), nearest);
  });
  return {
    stability: () => (neverCollides || largestBatch === 0 ? { stable: true } : limits.stability()),
    capacity: () => (isImmediate(service) && capacityWithoutCollisions(arrivals)) || limits.capacity(),
    steady: (measure) => steady().steady(measure),
  };
}

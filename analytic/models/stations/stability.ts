// When stations with queues are stable. Each verdict has its argument beside it, and where there is none there is no verdict.
import type { ModelledArrivals } from "../../../scenario/arrivals.js";
import { formatNumber } from "../../../scenario/errors.js";
import type { Channel } from "../../../scenario/models/slotted.js";
import { type ArrivalProcess, arrivalProcess } from "../../chains/arrivals.js";
import type { Exact } from "../../numerics/exact.js";
import { against, everyLoadStable, loadScaler } from "../capacity.js";
import { simulatedOnly } from "../partial-solver.js";
import type { StabilityLimits } from "../solver.js";
import { isImmediate, type Service } from "./service.js";
import { keepsBringing } from "./traffic.js";

export interface Stations {
  stations: number;
  channel: Channel;
  service: Service;
  /** The packets per slot that they deliver while all have packets, if that is known. */
  busyRate?: Exact;
}

/** No slot delivers more than this, on average. */
const mostDelivered = ({ stations, channel: { reception, errorRate, capture } }: Stations): number =>
  Math.max(Math.min(stations, reception) * (1 - errorRate), stations > reception ? capture : 0);

/**
 * Whether all queues can grow long at once. They can if a station may keep silent or fail, or batches have no bound.
 * Otherwise it takes a batch that collides, and may go on colliding.
 */
function canFill({ stations, channel, service }: Stations, process: ArrivalProcess): boolean {
  if (!isImmediate(service) || !Number.isFinite(process.largestBatch)) return process.load > 0;
  return stations > channel.reception && channel.capture < 1 && keepsBringing(process, channel.reception + 1);
}

const unknown = (reason: string, nearest = "one station"): never => simulatedOnly(reason, nearest);
const BACKOFF = "the capacity of exponential-backoff is not known if stations can collide";
const MAY_NOT_FILL =
  "with bounded batches and stations that always send, a backlog may never form, and stability is not known";

export function stationLimits(model: Stations, arrivals: ModelledArrivals, process: ArrivalProcess): StabilityLimits {
  const { stations, channel, busyRate } = model;
  const { load } = process;
  const ceiling = mostDelivered(model);
  return {
    stability() {
      if (!busyRate) {
        if (load <= ceiling * (1 + 1e-14)) return unknown(BACKOFF);
        const reason = `the load ${formatNumber(load)} is above ${formatNumber(ceiling)}, the most that a slot can deliver`;
        return { stable: false, reason };
      }
      const { value, error } = busyRate;
      // A long queue is served no slower than any other, and faster than one that is often empty. So it drains if some
      // other keeps up with its arrivals, and below this rate also if all are long. That holds on any channel.
      if (load < value - error || (load === 0 && error > 0)) return { stable: true };
      // Above the rate of busy stations, queues that are all long may never empty again.
      if (!canFill(model, process) && load <= ceiling + error) return unknown(MAY_NOT_FILL, "poisson arrivals");
      // At that rate, one queue or two take an infinite mean time to empty. The first of three or more need not.
      if (load <= value + error && stations > Math.max(channel.reception, 2)) {
        return unknown("at exactly their capacity, three or more stations may be stable or not", "a lower load");
      }
      return against(load, value, error);
    },
    capacity() {
      if (!busyRate) return unknown(BACKOFF);
      const { value, error } = busyRate;
      const scaler = loadScaler(arrivals);
      const highest = scaler?.highest ?? Number.POSITIVE_INFINITY;
      if (highest < value - error) return everyLoadStable(highest);
      // Every load above 0 of one kind of traffic has the same batch sizes.
      const busier = load === 0 && scaler && highest > 0 ? arrivalProcess(scaler.at(Math.min(highest, 1))) : process;
      return canFill(model, busier) || value >= ceiling - error ? busyRate : unknown(MAY_NOT_FILL, "poisson arrivals");
    },
  };
}

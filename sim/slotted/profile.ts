// What can be said of a slotted protocol before it is run.
import type { Arrivals } from "../../scenario/arrivals.js";
import type { Channel } from "../../scenario/models/slotted.js";
import type { Traffic } from "../arrivals/line.js";
import { largestBatch } from "../arrivals/load-scaler.js";
import { logPoissonProbability, type RareFeature } from "../features.js";

/** Where nothing tells how long a protocol takes to recover from a collision or an error, this many slots are allowed for. */
const SLOTS_TO_RECOVER = 1000;
/** A list in a user's state may be a table that a slot hardly touches, so it is charged as at most so many stations. */
const MOST_STATIONS_CHARGED = 30;

export const costOfStations = (stations: number, isUsers = false): number =>
  Math.min(stations, isUsers ? MOST_STATIONS_CHARGED : Infinity) / 3;

export const errorFeature = (load: number, { errorRate }: Channel, size = SLOTS_TO_RECOVER): RareFeature => ({
  name: "a channel error",
  rate: load * errorRate,
  share: errorRate,
  size,
});

/** At a light load or on a good channel, the events that set the protocol to work are rare themselves. */
export function channelFeatures(
  { load, crowding }: Pick<Traffic, "load" | "crowding">,
  arrivals: Arrivals,
  channel: Channel,
  size = SLOTS_TO_RECOVER,
): RareFeature[] {
  const { reception } = channel;
  const asPoisson =
    load < 1 && largestBatch(arrivals) > reception ? Math.exp(logPoissonProbability(load, reception + 1)) : 0;
  const rate = crowding?.(reception) ?? asPoisson;
  return [
    { name: "a collision of new packets", rate, share: (rate * (reception + 1)) / load, size },
    errorFeature(load, channel, size),
  ];
}

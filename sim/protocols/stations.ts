import type { Packets } from "../slotted/packets.js";
import type { Slot, SlottedScenario } from "../slotted/protocol.js";

/** Each new packet joins the queue of a station picked at random. A saturated station gets the packet that replaces its own. */
export function dealOut<Station>(
  stations: readonly Station[],
  queueOf: (station: Station) => Packets,
  { waiting, random, parameters }: Slot<SlottedScenario>,
): void {
  if (parameters.arrivals.type === "saturated") {
    for (const station of stations)
      if (waiting.size > 0 && queueOf(station).size === 0) waiting.moveTo(queueOf(station), 1);
  }
  while (waiting.size > 0) waiting.moveTo(queueOf(stations[random.below(stations.length)]), 1);
}

import type { ExponentialBackoffScenario } from "../../scenario/models/variants.js";
import { Packets } from "../slotted/packets.js";
import type { Rules } from "../slotted/protocol.js";
import { dealOut } from "./stations.js";

interface Station {
  queue: Packets;
  window: number;
  /** The slot in which the head of the queue sends, and how long the queue was then. */
  turn: number;
  queued: number;
}

/** Binary exponential backoff: the head of each queue waits a uniform part of a window that collisions double. */
export const exponentialBackoff: Rules<{ stations: Station[] }, ExponentialBackoffScenario> = {
  start: ({ stations, minWindow }) => ({
    stations: Array.from({ length: stations }, () => ({ queue: new Packets(), window: minWindow, turn: 0, queued: 0 })),
  }),
  send({ stations }, slot) {
    const { waiting, random, now } = slot;
    if (waiting.size > 0) dealOut(stations, ({ queue }) => queue, slot);
    for (const station of stations) {
      if (station.queue.size === 0) continue;
      if (station.turn < now) station.turn = now + random.below(station.window);
      if (station.turn > now) continue;
      station.queued = station.queue.size;
      slot.send(station.queue, 1);
    }
  },
  hear({ stations }, { now, outcome, parameters }) {
    if (outcome === "idle") return;
    for (const station of stations) {
      if (station.turn !== now) continue;
      // Under capture a packet can get through a collision, so a station goes by its own queue.
      const gotThrough = station.queue.size < station.queued;
      station.window = gotThrough ? parameters.minWindow : Math.min(2 * station.window, parameters.maxWindow);
    }
  },
  resting: () => true,
};

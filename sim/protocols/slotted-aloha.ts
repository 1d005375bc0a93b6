import type { SlottedAlohaScenario } from "../../scenario/models/variants.js";
import { Packets } from "../slotted/packets.js";
import type { Rules } from "../slotted/protocol.js";
import { dealOut } from "./stations.js";

/** Slotted ALOHA: each station that has a packet sends its oldest with a fixed probability. */
export const slottedAloha: Rules<{ queues: Packets[] }, SlottedAlohaScenario> = {
  start: ({ stations }) => ({ queues: Array.from({ length: stations }, () => new Packets()) }),
  send({ queues }, slot) {
    const { waiting, random, parameters } = slot;
    if (waiting.size > 0) dealOut(queues, (queue) => queue, slot);
    for (const queue of queues) {
      if (queue.size > 0 && random.chance(parameters.probability)) slot.send(queue, 1);
    }
  },
  hear() {},
  resting: () => true,
};

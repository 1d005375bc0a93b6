import type { z } from "zod";
import { type Arrivals, arrivals } from "../arrivals.js";
import { checkArrivals } from "../checks/arrivals.js";
import { normaliseVector } from "../checks/probabilities.js";
import {
  CONTINUOUS_STATISTICS,
  capacity,
  DISCRETE_STATISTICS,
  MEAN,
  type Quantity,
  quantity,
  type Warn,
} from "../definition.js";
import { refuse } from "../errors.js";
import { inUnit, positive, probability, real, section, whole } from "../fields.js";

const channel = section({
  reception: inUnit("packets", whole(1)).default(1).describe("up to this many packets in a slot all succeed"),
  errorRate: probability
    .lt(1)
    .default(0)
    .describe("probability that a slot that would succeed is heard as a collision"),
  capture: probability.default(0).describe("probability that one packet of a collision gets through"),
});
export type Channel = z.output<typeof channel>;

/** The keys that every slotted protocol takes. */
export const slottedKeys = {
  arrivals: arrivals.describe("the packets that arrive in each slot"),
  channel: channel.prefault({}).describe("reception, errorRate and capture (default: the plain collision channel)"),
};

/** `channel` as it is offered by a protocol that refuses some of its features. */
export const plainChannel = slottedKeys.channel.describe("only the plain collision channel, which is the default");
export const receptionChannel = slottedKeys.channel.describe("only reception (default: the plain collision channel)");

export const split = positive
  .array()
  .min(2)
  .default([0.5, 0.5])
  .describe("the probability of each group after a collision");

export const accessWindow = inUnit("time", real.gt(1));

export const resetPhases = whole(1).optional().describe("phases of the reset chain of --method published");

export const exampleArrivals = { type: "poisson", rate: 0.25 };

/** The checks that every slotted protocol needs. */
export function checkSlotted(scenario: { arrivals: Arrivals }, warn: Warn): void {
  checkArrivals(scenario.arrivals, warn);
}

/** The checks of a protocol that splits its collisions into groups. */
export function checkSplitting(scenario: { arrivals: Arrivals; split: number[] }, warn: Warn): void {
  checkSlotted(scenario, warn);
  normaliseVector(scenario.split, "split", warn);
}

const PLAIN_CHANNEL: Channel = { reception: 1, errorRate: 0, capture: 0 };

/** Refuses the features of the channel that a protocol cannot work with. `reasons` says why, for each of them. */
export function refuseChannel(
  channel: Channel,
  protocol: string,
  reasons: Partial<Record<keyof Channel, string>>,
  alternative: string,
): void {
  for (const [key, reason] of Object.entries(reasons) as [keyof Channel, string][]) {
    if (channel[key] === PLAIN_CHANNEL[key]) continue;
    const problem = `${protocol} cannot work with ${key} above ${PLAIN_CHANNEL[key]}: ${reason}`;
    refuse(`channel.${key}`, problem, `Leave ${key} out, or ${alternative}.`);
  }
}

/** Why a protocol that skips slots that are sure to collide needs every collision to be real and complete. */
export const SKIPPING_NEEDS = {
  errorRate: "after a false collision it would split an empty group for ever",
  capture: "once a packet is captured, the group that it skips is no longer sure to collide",
};

/** Under free access a packet sends in the slot of its arrival; under gated access, in the next at the earliest. */
export type Access = "free" | "gated";

/** The quantities that every slotted protocol has. */
export function slottedQuantities(access: Access): Record<string, Quantity> {
  return {
    throughput: quantity("packets delivered in a slot", "packets per slot", "indicator", MEAN, MEAN),
    idle: quantity("probability that a slot is idle", "", "indicator", MEAN, MEAN),
    collision: quantity("probability that a slot is a collision", "", "indicator", MEAN, MEAN),
    delay:
      access === "free"
        ? quantity("slots from a packet's arrival to its success, both included", "slots", "whole", DISCRETE_STATISTICS)
        : quantity(
            "time from a packet's arrival to the end of its successful slot",
            "slots",
            "real",
            CONTINUOUS_STATISTICS,
          ),
    transmissions: quantity("transmissions per packet, the successful one included", "", "whole", MEAN),
    backlog: quantity(
      "packets that wait during a slot; senders do not count",
      "packets",
      "whole",
      DISCRETE_STATISTICS,
      MEAN,
    ),
    successTime: quantity("number of the slot that holds the n-th success", "slots", "whole", [], MEAN, "success"),
    collisionTime: quantity(
      "number of the slot that holds the n-th collision",
      "slots",
      "whole",
      [],
      MEAN,
      "collision",
    ),
    capacity: capacity("packets per slot"),
  };
}

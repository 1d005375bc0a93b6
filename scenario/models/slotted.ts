import type { z } from "zod";
import { slottedArrivals } from "../arrival-schemas.js";
import { isClosed, type SlottedArrivals } from "../arrivals.js";
import { checkArrivals } from "../checks/arrivals.js";
import { normaliseVector } from "../checks/probabilities.js";
import type { Warn } from "../definition.js";
import { refuse } from "../errors.js";
import { inUnit, positive, probability, real, section, whole } from "../fields.js";

const channel = section({
  reception: inUnit("packets", whole(1)).default(1).describe("up to this many packets in a slot all succeed"),
  errorRate: probability
    .lt(1)
    .default(0)
    .describe("probability that a slot that would succeed is received as a collision"),
  capture: probability.default(0).describe("probability that one packet of a collision is received"),
});
export type Channel = z.output<typeof channel>;

/** The keys that every slotted protocol takes. */
export const slottedKeys = {
  arrivals: slottedArrivals.describe("the packets that arrive in each slot"),
  channel: channel.prefault({}).describe("reception, errorRate and capture (default: the plain collision channel)"),
};

/** `channel` as it is offered by a protocol that refuses some of its features. */
export const plainChannel = slottedKeys.channel.describe("only the plain collision channel, which is the default");
export const receptionChannel = slottedKeys.channel.describe("only reception (default: the plain collision channel)");

export const split = positive
  .array()
  .min(2)
  .default([0.5, 0.5])
  .describe("the probability of joining each group after a collision");

export const accessWindow = inUnit("time", real.gt(1));

export const backoffWindow = (least: number): z.ZodNumber => inUnit("window", whole(least, 2 ** 30));

export const resetPhases = whole(1)
  .optional()
  .describe("the number of phases of the reset chain, for --method published");

export const exampleArrivals = { type: "poisson", rate: 0.25 };

/** The checks that every slotted protocol needs. */
export function checkSlotted(scenario: { arrivals: SlottedArrivals }, warn: Warn): void {
  if (!isClosed(scenario.arrivals)) checkArrivals(scenario.arrivals, warn);
}

/** The checks of a protocol that splits its collisions into groups. */
export function checkSplitting(scenario: { arrivals: SlottedArrivals; split: number[] }, warn: Warn): void {
  checkSlotted(scenario, warn);
  normaliseVector(scenario.split, "split", warn);
}

/** Refuses a backoff window that starts above its limit. */
export function checkWindows({ minWindow, maxWindow }: { minWindow: number; maxWindow: number }): void {
  if (minWindow > maxWindow)
    refuse("minWindow", `${minWindow} is above maxWindow, ${maxWindow}`, "Lower minWindow, or raise maxWindow.");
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
  errorRate: "after a false collision it would split an empty group forever",
  capture: "once a packet is captured, the group that it skips is no longer certain to collide",
};

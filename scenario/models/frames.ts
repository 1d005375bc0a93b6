// Protocols whose slot is a frame of several channels.
import * as z from "zod";
import { normaliseVector } from "../checks/probabilities.js";
import { defineModel, type Quantity, type ScenarioOf, type Warn } from "../definition.js";
import { formatCount, refuse } from "../errors.js";
import { inUnit, nonNegative, probability, real, section, vector, whole } from "../fields.js";
import { checkSlotted, plainChannel, refuseChannel, slottedKeys } from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const frameKeys = { ...slottedKeys, channel: plainChannel };
const frame = inUnit("time", whole(1)).describe("channels in a frame, each of which lasts one slot");

function checkChannels(model: string, scenario: z.output<z.ZodObject<typeof frameKeys>>, warn: Warn): void {
  checkSlotted(scenario, warn);
  const reason = "it has several channels, and its own rules say what is received on them";
  const alternative = "change those rules in a copy of the protocol";
  refuseChannel(scenario.channel, model, { reception: reason, errorRate: reason, capture: reason }, alternative);
}

/** `step` is what `@n` counts. */
function channelQuantities(channel: string, step: string): Record<string, Quantity> {
  const { capacity: _, ...all } = slottedQuantities("gated");
  const reworded = {
    idle: { meaning: `probability that a ${channel} is idle` },
    collision: { meaning: `probability that a ${channel} holds several packets` },
    transmissions: { meaning: "transmissions per delivered packet, counting those of dropped packets" },
    successTime: { meaning: `number of the n-th ${step} in which a packet is alone on a ${channel}`, unit: `${step}s` },
    collisionTime: { meaning: `number of the n-th ${step} that has a collision`, unit: `${step}s` },
  };
  for (const [name, words] of Object.entries(reworded)) all[name] = { ...all[name], ...words };
  return all;
}

const framedKeys = section({
  ...frameKeys,
  frame,
  perCollision: real
    .gt(1)
    .max(1000)
    .optional()
    .describe(
      "after a frame with collisions, the next frame has this many channels per collision (default: fixed frames)",
    ),
});
export type FramedAlohaScenario = ScenarioOf<typeof framedKeys>;
export const framedAloha = defineModel({
  name: "framed-aloha",
  summary: "framed ALOHA with fixed or dynamic frames, as RFID readers use it",
  step: "frame",
  keys: framedKeys,
  example: { arrivals: { type: "burst", packets: 20 }, frame: 16 },
  ...measuring(channelQuantities("channel", "frame"), ["throughput", "delay", "transmissions"], {
    traitsOf: () => ({ lengths: "whole" }),
  }),
  check: (scenario, warn) => checkChannels("framed-aloha", scenario, warn),
});

const irsaKeys = section({
  ...frameKeys,
  frame,
  replicas: vector
    .default([0, 1])
    .describe("the degree distribution: the probabilities that a packet sends 1, 2, ... replicas"),
});
export type IrsaScenario = ScenarioOf<typeof irsaKeys>;
export const irsa = defineModel({
  name: "irsa",
  summary: "irregular repetition slotted ALOHA (IRSA), with interference cancellation",
  step: "frame",
  keys: irsaKeys,
  example: { arrivals: { type: "poisson", rate: 0.4 }, frame: 30 },
  ...measuring(channelQuantities("channel", "frame"), ["throughput", "loss"], {
    traitsOf: () => ({ lengths: "whole", drops: true }),
  }),
  check(scenario, warn) {
    checkChannels("irsa", scenario, warn);
    const { replicas, frame } = scenario;
    normaliseVector(replicas, "replicas", warn);
    if (replicas.length <= frame) return;
    const problem = `this goes up to ${replicas.length} copies, but a frame has ${formatCount(frame, "channel")}, and each copy needs its own`;
    refuse("replicas", problem, "Shorten replicas, or raise frame.");
  },
});

const rachKeys = section({
  ...frameKeys,
  preambles: whole(1).default(54).describe("preambles per random-access opportunity, which is one slot"),
  barring: probability.positive().default(1).describe("probability that a new packet passes the barring check"),
  barringTime: inUnit("time", nonNegative.max(1e9))
    .default(0)
    .describe("a barred packet tries again after 0.7 to 1.3 times this many slots, and at least 1"),
  ramping: z
    .boolean()
    .default(false)
    .describe("a preamble with one sender is detected with probability 1 - exp(-attempt)"),
  grants: inUnit("packets", whole(1))
    .optional()
    .describe("the largest number of packets delivered per slot (default: no limit)"),
  attempts: whole(1).optional().describe("a packet is dropped after this many transmissions (default: never)"),
  wait: inUnit("time", whole(0)).default(0).describe("slots until a packet learns that it has failed"),
  backoff: inUnit("time", whole(1))
    .default(1)
    .describe("after a failure, the backoff is uniform on 1 to this many slots"),
});
export type RachScenario = ScenarioOf<typeof rachKeys>;
export const rach = defineModel({
  name: "rach",
  summary: "the cellular random-access channel (RACH), with access barring and power ramping",
  step: "slot",
  keys: rachKeys,
  example: { arrivals: { type: "burst", packets: 100 }, attempts: 3 },
  ...measuring<z.output<typeof rachKeys>>(
    channelQuantities("preamble", "slot"),
    ["throughput", "delay", "transmissions", "loss"],
    { traitsOf: ({ attempts }) => ({ drops: attempts !== undefined }) },
  ),
  check: (scenario, warn) => checkChannels("rach", scenario, warn),
});

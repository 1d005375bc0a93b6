import * as z from "zod";
import { defineModel, MEAN, type Quantity, quantity, type ScenarioOf } from "../definition.js";
import { inUnit, real, section, whole } from "../fields.js";
import { backoffWindow, checkSlotted, checkWindows, slottedKeys } from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const TIME = "units of time";
const LOAD = "packets per unit of time";
const length = inUnit("time", real.min(1e-9).max(1e7));

const keys = section({
  ...slottedKeys,
  minWindow: backoffWindow(2).default(32).describe("the first backoff is uniform on 0 to minWindow - 1 slots"),
  maxWindow: backoffWindow(2)
    .default(1024)
    .describe("the contention window doubles after each collision, up to this size"),
  attempts: whole(1).optional().describe("a packet is dropped after this many transmissions (default: never)"),
  freeze: z.boolean().default(false).describe("count down only in idle slots, as the standard does"),
  lengths: length
    .array()
    .length(3)
    .default([1, 1, 1])
    .describe("how long an idle slot, a success and a collision last"),
  payload: length.default(1).describe("the time within a success that carries payload"),
});
export type DcfScenario = ScenarioOf<typeof keys>;

function quantities(): Record<string, Quantity> {
  const { capacity: _, throughput, delay, transmissions, clearTime, ...others } = slottedQuantities("gated");
  return {
    efficiency: quantity("fraction of time that carries payload: payload times throughput", "", "real", MEAN, MEAN),
    throughput: { ...throughput, meaning: "packets delivered per unit of time", unit: LOAD },
    delay: { ...delay, unit: TIME },
    transmissions: {
      ...transmissions,
      meaning: "transmissions per delivered packet, counting those of dropped packets",
    },
    clearTime: { ...clearTime, unit: TIME },
    ...others,
  };
}

export const dcf = defineModel({
  name: "dcf",
  summary: "the backoff of the IEEE 802.11 distributed coordination function (DCF)",
  step: "slot",
  units: { load: LOAD, time: TIME },
  keys,
  example: { arrivals: { type: "saturated", stations: 2 }, maxWindow: 256, lengths: [50, 8982, 8713], payload: 8184 },
  ...measuring<z.output<typeof keys>>(quantities(), ["efficiency", "delay", "transmissions"], {
    traitsOf: ({ lengths, attempts }) => ({
      lengths: lengths.every((one) => one === 1) ? undefined : lengths.every(Number.isInteger) ? "whole" : "real",
      drops: attempts !== undefined,
    }),
  }),
  check(scenario, warn) {
    checkSlotted(scenario, warn);
    checkWindows(scenario);
    const { payload, lengths } = scenario;
    if (payload > lengths[1] && payload !== 1)
      warn(
        "payload",
        `${payload} is more than a success lasts, ${lengths[1]}, so efficiency is a rate, not a fraction of time`,
      );
  },
});

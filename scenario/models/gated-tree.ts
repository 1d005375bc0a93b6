import type { Arrivals } from "../arrivals.js";
import { DISCRETE_STATISTICS, defineModel, quantity, type ScenarioOf } from "../definition.js";
import { section } from "../fields.js";
import {
  accessWindow,
  checkSplitting,
  exampleArrivals,
  receptionChannel,
  refuseChannel,
  SKIPPING_NEEDS,
  slottedKeys,
  split,
} from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const keys = section({
  ...slottedKeys,
  split,
  window: accessWindow
    .optional()
    .describe("the longest window of arrival times that one interval admits, in slots (default: gated)"),
});
export type AnyGatedTreeScenario = ScenarioOf<typeof keys>;
/** Under a stream of arrivals. */
export type GatedTreeScenario = AnyGatedTreeScenario & { arrivals: Arrivals };

/** The quantities of every protocol that works in collision resolution intervals. */
export const intervalQuantities = {
  ...slottedQuantities("gated"),
  criLength: quantity(
    "length of a collision resolution interval (CRI), in slots",
    "slots",
    "whole",
    DISCRETE_STATISTICS,
  ),
  contenders: quantity(
    "packets that contend in a collision resolution interval",
    "packets",
    "whole",
    DISCRETE_STATISTICS,
  ),
};

export const sta = defineModel({
  name: "sta",
  summary: "the standard tree algorithm (STA) with gated or windowed access",
  step: "slot",
  keys,
  example: { arrivals: exampleArrivals },
  ...measuring(intervalQuantities, ["throughput", "delay", "delay.sd"]),
  check: checkSplitting,
});

export const mta = defineModel({
  ...sta,
  keys: keys.extend({ channel: receptionChannel }),
  name: "mta",
  summary: "the modified tree algorithm (MTA), which skips a slot that is certain to collide",
  check(scenario, warn) {
    checkSplitting(scenario, warn);
    refuseChannel(scenario.channel, "mta", SKIPPING_NEEDS, "use sta");
  },
});

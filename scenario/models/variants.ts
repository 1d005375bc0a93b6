import { defineModel, type ScenarioOf } from "../definition.js";
import { refuse } from "../errors.js";
import { inUnit, probability, section, whole } from "../fields.js";
import { intervalQuantities } from "./gated-tree.js";
import {
  accessWindow,
  checkSlotted,
  checkSplitting,
  exampleArrivals,
  plainChannel,
  refuseChannel,
  SKIPPING_NEEDS,
  slottedKeys,
  slottedQuantities,
  split,
} from "./slotted.js";

const common = { step: "slot", headline: ["throughput", "delay"], check: checkSlotted };
const backoffWindow = inUnit("time", whole(1, 2 ** 30));
const stations = whole(1).describe("each new packet joins the queue of one of them, picked uniformly");

const sictaKeys = section({ ...slottedKeys, channel: plainChannel, split });
export type SictaScenario = ScenarioOf<typeof sictaKeys>;
export const sicta = defineModel({
  ...common,
  name: "sicta",
  summary: "the gated binary tree with successive interference cancellation",
  keys: sictaKeys,
  example: { arrivals: exampleArrivals },
  quantities: intervalQuantities,
  check(scenario, warn) {
    checkSplitting(scenario, warn);
    if (scenario.split.length !== 2) {
      refuse("split", `sicta splits into two groups, not ${scenario.split.length}`, "Give two probabilities.");
    }
    const reason = "its cancellation of signals is defined only for the plain collision channel";
    refuseChannel(scenario.channel, "sicta", { reception: reason, errorRate: reason, capture: reason }, "use sta");
  },
});

const splittingKeys = section({
  ...slottedKeys,
  channel: plainChannel,
  window: accessWindow.default(2.6).describe("the longest span of arrivals admitted at once, in slots"),
});
export type FcfsSplittingScenario = ScenarioOf<typeof splittingKeys>;
export const fcfsSplitting = defineModel({
  ...common,
  name: "fcfs-splitting",
  summary: "Gallager's first-come first-served splitting by arrival time",
  keys: splittingKeys,
  example: { arrivals: exampleArrivals },
  quantities: slottedQuantities("gated"),
  check(scenario, warn) {
    checkSlotted(scenario, warn);
    const reception = "its rules take a success to be exactly one packet";
    refuseChannel(scenario.channel, "fcfs-splitting", { ...SKIPPING_NEEDS, reception }, "use sta with a window");
  },
});

const alohaKeys = section({
  ...slottedKeys,
  stations,
  probability: probability.positive().describe("probability that a station with a packet sends in a slot"),
});
export type SlottedAlohaScenario = ScenarioOf<typeof alohaKeys>;
export const slottedAloha = defineModel({
  ...common,
  name: "slotted-aloha",
  summary: "slotted ALOHA with a finite number of queueing stations",
  keys: alohaKeys,
  example: { arrivals: exampleArrivals, stations: 10, probability: 0.1 },
  quantities: slottedQuantities("gated"),
});

const backoffKeys = section({
  ...slottedKeys,
  stations,
  minWindow: backoffWindow.default(2).describe("a new head of a queue waits 0 to minWindow - 1 slots"),
  maxWindow: backoffWindow.default(1024).describe("the window doubles after each collision, up to this"),
});
export type ExponentialBackoffScenario = ScenarioOf<typeof backoffKeys>;
export const exponentialBackoff = defineModel({
  ...common,
  name: "exponential-backoff",
  summary: "binary exponential backoff with a finite number of queueing stations",
  keys: backoffKeys,
  example: { arrivals: { type: "poisson", rate: 0.15 }, stations: 10, maxWindow: 64 },
  quantities: slottedQuantities("gated"),
  check(scenario, warn) {
    checkSlotted(scenario, warn);
    const { minWindow, maxWindow } = scenario;
    if (minWindow > maxWindow) {
      refuse("minWindow", `${minWindow} is above maxWindow, ${maxWindow}`, "Lower minWindow, or raise maxWindow.");
    }
  },
});

import { defineModel, type ScenarioOf } from "../definition.js";
import { refuse } from "../errors.js";
import { inUnit, probability, section, whole } from "../fields.js";
import { slottedKeys } from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const keys = section({
  ...slottedKeys,
  probability: probability.positive().lt(1).describe("probability that an active station sends in a slot"),
  threshold: inUnit("time", whole(1)).default(1).describe("the age of information from which a station is active"),
});
export type ThresholdAlohaScenario = ScenarioOf<typeof keys>;

const { capacity: _, ...quantities } = slottedQuantities("gated");

export const thresholdAloha = defineModel({
  name: "threshold-aloha",
  summary: "slotted ALOHA in which a station is silent until its age of information reaches a threshold",
  step: "slot",
  keys,
  onlyTypes: { arrivals: { saturated: "" } },
  example: { arrivals: { type: "saturated", stations: 6 }, probability: 0.35, threshold: 12 },
  ...measuring(quantities, ["age", "throughput"]),
  check({ arrivals }) {
    if (arrivals.type === "saturated") return;
    const problem = "threshold-aloha uses each station's age of information, which only saturated stations have";
    refuse("arrivals.type", problem, "Write arrivals: {type: saturated, stations: 10}, or use slotted-aloha.");
  },
});

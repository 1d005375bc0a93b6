import * as z from "zod";
import { type Arrivals, isClosed } from "../arrivals.js";
import { DISCRETE_STATISTICS, defineModel, MEAN, quantity, type ScenarioOf } from "../definition.js";
import { refuse } from "../errors.js";
import { inUnit, section, whole } from "../fields.js";
import {
  checkSplitting,
  exampleArrivals,
  refuseChannel,
  resetPhases,
  SKIPPING_NEEDS,
  slottedKeys,
  split,
} from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const keys = section({
  ...slottedKeys,
  split,
  skipDoomed: z
    .boolean()
    .default(false)
    .describe("skip a slot that is certain to collide, and split its group at once"),
  initialCollision: inUnit("packets", whole(0))
    .default(0)
    .describe("extra packets that are sent in slot 1; they affect only @n measures"),
  resetPhases,
});
/** Under a stream of arrivals, which is all that its solvers take. */
export type CtmScenario = ScenarioOf<typeof keys> & { arrivals: Arrivals };

export const ctm = defineModel({
  name: "ctm",
  summary: "the Capetanakis-Tsybakov-Mikhailov (CTM) stack algorithm with free access",
  step: "slot",
  keys,
  example: { arrivals: exampleArrivals },
  ...measuring(
    {
      ...slottedQuantities("free"),
      firstAttempt: quantity("fraction of packets that succeed at the first attempt", "", "indicator", MEAN),
      stackDepth: quantity(
        "highest stack level that holds a packet during a slot",
        "levels",
        "whole",
        DISCRETE_STATISTICS,
      ),
      drift: quantity("probability that all earlier groups are resolved when a slot starts", "", "indicator", MEAN),
    },
    ["throughput", "delay", "backlog"],
    { perSlot: ["stackDepth", "drift"] },
  ),
  check(scenario, warn) {
    checkSplitting(scenario, warn);
    if (scenario.initialCollision > 0 && isClosed(scenario.arrivals)) {
      const problem = `${scenario.arrivals.type} arrivals already determine the packets present at the start`;
      refuse("initialCollision", problem, "Leave it out.");
    }
    if (scenario.skipDoomed) refuseChannel(scenario.channel, "skipDoomed", SKIPPING_NEEDS, "turn skipDoomed off");
  },
});

import * as z from "zod";
import { poissonArrivals } from "../arrivals.js";
import { checkContinuousService } from "../checks/service.js";
import {
  CONTINUOUS_STATISTICS,
  capacity,
  DISCRETE_STATISTICS,
  type ModelDefinition,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { nonNegative, phaseCount, positive, section, signedMatrix, vector, whole } from "../fields.js";

const service = z.discriminatedUnion("type", [
  section({ type: z.literal("exponential"), mean: positive }),
  section({ type: z.literal("erlang"), phases: phaseCount, mean: positive }),
  section({ type: z.literal("deterministic"), mean: positive }),
  section({ type: z.literal("hyperexponential"), probabilities: vector, means: positive.array().min(1) }),
  section({ type: z.literal("phase-type"), initial: vector, generator: signedMatrix }),
]);
export type ContinuousService = z.output<typeof service>;

const keys = section({
  arrivals: poissonArrivals.extend({ rate: positive }).describe("Poisson customers; the rate is per time unit"),
  service: service.describe("one service at queue 1"),
  dataMean: positive.describe("mean of the exponential work that each customer brings to queue 2"),
  update: nonNegative.default(0).describe("work for queue 2 per time unit of a gate period"),
  order: z.enum(["fcfs", "random"]).default("fcfs").describe("the order of service within a batch"),
  coupling: z.enum(["physical", "published"]).default("physical").describe("which gate period a batch is set against"),
  maxBatch: whole(1).optional().describe("redraw every stretch that sees more arrivals than this"),
});
export type GatedTandemScenario = ScenarioOf<typeof keys>;

export const gatedTandem: ModelDefinition<typeof keys> = {
  name: "gated-tandem",
  summary: "a gated queue that feeds a second queue in batches, in continuous time",
  step: "gate period",
  keys,
  example: {
    arrivals: { type: "poisson", rate: 0.5 },
    service: { type: "erlang", phases: 2, mean: 1 },
    dataMean: 0.5,
  },
  quantities: {
    gateCount: quantity("customers at the gate when it opens", "customers", "whole", DISCRETE_STATISTICS),
    batchSize: quantity("customers in a batch", "customers", "whole", DISCRETE_STATISTICS),
    gatePeriod: quantity("time between gate openings, idle time included", "time units", "real", CONTINUOUS_STATISTICS),
    waiting1: quantity(
      "time from a customer's arrival to the start of its service",
      "time units",
      "real",
      CONTINUOUS_STATISTICS,
    ),
    sojourn1: quantity(
      "time from a customer's arrival until its batch leaves queue 1",
      "time units",
      "real",
      CONTINUOUS_STATISTICS,
    ),
    waiting2: quantity("a batch's wait at queue 2", "time units", "real", CONTINUOUS_STATISTICS),
    capacity: capacity("customers a time unit"),
  },
  headline: ["waiting1", "sojourn1", "waiting2"],
  check: (scenario, warn) => checkContinuousService(scenario.service, warn),
};

import * as z from "zod";
import { arrivalRate, poissonArrivals } from "../arrival-schemas.js";
import { checkContinuousService } from "../checks/service.js";
import {
  CONTINUOUS_STATISTICS,
  capacity,
  DISCRETE_STATISTICS,
  defineModel,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { inUnit, nonNegative, positive, section, whole } from "../fields.js";
import { continuousService } from "../service.js";

const keys = section({
  arrivals: poissonArrivals
    .extend({ rate: arrivalRate(positive) })
    .describe("Poisson arrivals; the rate is in customers per time unit"),
  service: continuousService.describe("the service time at queue 1"),
  dataMean: inUnit("time", positive).describe("mean of the exponential work that each customer brings to queue 2"),
  update: nonNegative.default(0).describe("work for queue 2 per time unit of a gate period"),
  order: z.enum(["fcfs", "random"]).default("fcfs").describe("the order of service within a batch"),
  coupling: z
    .enum(["physical", "published"])
    .default("physical")
    .describe("queue 2 works on a batch during the next gate period (physical) or its own (published)"),
  maxBatch: whole(1)
    .optional()
    .describe("the largest batch: a batch's service is sampled again if more customers arrive during it"),
});
export type GatedTandemScenario = ScenarioOf<typeof keys>;

export const gatedTandem = defineModel({
  name: "gated-tandem",
  summary: "a gated queue that feeds a second queue in batches, in continuous time",
  step: "gate period",
  units: { load: "customers per time unit", time: "time units" },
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
    waiting2: quantity("the waiting time of a batch at queue 2", "time units", "real", CONTINUOUS_STATISTICS),
    capacity: capacity("customers per time unit"),
  },
  headline: ["waiting1", "sojourn1", "waiting2"],
  check: (scenario, warn) => checkContinuousService(scenario.service, warn),
});

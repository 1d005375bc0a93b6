import * as z from "zod";
import { arrivals } from "../arrivals.js";
import { checkArrivals, checkSingleArrivals } from "../checks/arrivals.js";
import { checkDiscreteService } from "../checks/service.js";
import {
  capacity,
  DISCRETE_STATISTICS,
  type ModelDefinition,
  type Quantity,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { matrix, phaseCount, real, section, vector } from "../fields.js";
import { resetPhases } from "./slotted.js";

const service = z.discriminatedUnion("type", [
  section({ type: z.literal("phase-type"), initial: vector, transitions: matrix }),
  section({ type: z.literal("negative-binomial"), phases: phaseCount, mean: real.min(1) }),
  section({ type: z.literal("geometric"), mean: real.min(1) }),
  section({ type: z.literal("deterministic"), mean: phaseCount }),
]);
export type DiscreteService = z.output<typeof service>;

const keys = section({
  arrivals: arrivals.describe("at most one customer a slot"),
  service: service.describe("the service time, in slots"),
  resetPhases,
});
export type DmapPh1Scenario = ScenarioOf<typeof keys>;

const count = (meaning: string, unit: string): Quantity =>
  quantity(meaning, unit, "whole", DISCRETE_STATISTICS, DISCRETE_STATISTICS);

export const dmapPh1: ModelDefinition<typeof keys> = {
  name: "dmap-ph-1",
  summary: "one first-come first-served server in discrete time",
  step: "slot",
  keys,
  example: { arrivals: { type: "bernoulli", rate: 0.2 }, service: { type: "geometric", mean: 4 } },
  quantities: {
    queueLength: count("customers present at the start of a slot", "customers"),
    waiting: count("slots strictly between a customer's arrival and its first service slot", "slots"),
    sojourn: count("a customer's waiting plus its service time", "slots"),
    leftBehind: count("customers present just after a departure", "customers"),
    capacity: capacity("customers a slot"),
  },
  headline: ["queueLength", "waiting", "sojourn"],
  check(scenario, warn) {
    checkArrivals(scenario.arrivals, warn);
    checkSingleArrivals(scenario.arrivals);
    checkDiscreteService(scenario.service, warn);
  },
};

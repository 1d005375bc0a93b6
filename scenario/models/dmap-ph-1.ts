import { arrivals } from "../arrival-schemas.js";
import { checkArrivals, trimSingleArrivals } from "../checks/arrivals.js";
import { checkDiscreteService } from "../checks/service.js";
import {
  capacity,
  DISCRETE_STATISTICS,
  defineModel,
  MEAN,
  type Quantity,
  quantity,
  type ScenarioOf,
} from "../definition.js";
import { inUnit, section, whole } from "../fields.js";
import { discreteService } from "../service.js";
import { resetPhases } from "./slotted.js";

const keys = section({
  arrivals: arrivals.describe("the customers that arrive in each slot"),
  service: discreteService.describe("the service time, in slots"),
  buffer: inUnit("packets", whole(1), "size of the buffer")
    .optional()
    .describe("the largest number of customers present, including the one in service (default: no limit)"),
  resetPhases,
});
export type DmapPh1Scenario = ScenarioOf<typeof keys>;

const count = (meaning: string, unit: string, indexUnit?: string): Quantity =>
  quantity(meaning, unit, "whole", DISCRETE_STATISTICS, DISCRETE_STATISTICS, indexUnit);

const quantities = {
  queueLength: count("customers present at the start of a slot", "customers"),
  waiting: count("slots strictly between a customer's arrival and its first service slot", "slots", "customer"),
  sojourn: count("a customer's waiting time plus its service time", "slots", "customer"),
  leftBehind: count("customers present just after a departure", "customers", "departure"),
  loss: quantity("fraction of arriving customers that find the buffer full", "", "indicator", MEAN),
  capacity: capacity("customers per slot"),
};
const headline = ["queueLength", "waiting", "sojourn", "loss"];

export const dmapPh1 = defineModel({
  name: "dmap-ph-1",
  summary: "a discrete-time single-server queue with Markovian batch arrivals and phase-type service (D-BMAP/PH/1)",
  step: "slot",
  units: { load: "customers per slot", packets: "customers" },
  keys,
  example: { arrivals: { type: "bernoulli", rate: 0.2 }, service: { type: "geometric", mean: 4 } },
  quantities,
  headline,
  narrow: ({ buffer }) => ({
    quantities,
    headline: headline.filter((name) => name !== "loss" || buffer !== undefined),
  }),
  check(scenario, warn) {
    checkArrivals(scenario.arrivals, warn);
    trimSingleArrivals(scenario.arrivals);
    checkDiscreteService(scenario.service, warn);
  },
});

import { arrivals } from "../arrivals.js";
import { checkArrivals, checkSingleArrivals, SINGLE_ARRIVALS } from "../checks/arrivals.js";
import { checkDiscreteService } from "../checks/service.js";
import { capacity, DISCRETE_STATISTICS, defineModel, type Quantity, quantity, type ScenarioOf } from "../definition.js";
import { section } from "../fields.js";
import { discreteService } from "../service.js";
import { resetPhases } from "./slotted.js";

const keys = section({
  arrivals: arrivals.describe("at most one customer per slot"),
  service: discreteService.describe("the service time, in slots"),
  resetPhases,
});
export type DmapPh1Scenario = ScenarioOf<typeof keys>;

const count = (meaning: string, unit: string, indexUnit?: string): Quantity =>
  quantity(meaning, unit, "whole", DISCRETE_STATISTICS, DISCRETE_STATISTICS, indexUnit);

export const dmapPh1 = defineModel({
  name: "dmap-ph-1",
  summary: "one first-come first-served server in discrete time",
  step: "slot",
  units: { load: "customers per slot" },
  keys,
  onlyTypes: { arrivals: SINGLE_ARRIVALS },
  example: { arrivals: { type: "bernoulli", rate: 0.2 }, service: { type: "geometric", mean: 4 } },
  quantities: {
    queueLength: count("customers present at the start of a slot", "customers"),
    waiting: count("slots strictly between a customer's arrival and its first service slot", "slots", "customer"),
    sojourn: count("a customer's waiting plus its service time", "slots", "customer"),
    leftBehind: count("customers present just after a departure", "customers", "departure"),
    capacity: capacity("customers per slot"),
  },
  headline: ["queueLength", "waiting", "sojourn"],
  check(scenario, warn) {
    checkArrivals(scenario.arrivals, warn);
    checkSingleArrivals(scenario.arrivals);
    checkDiscreteService(scenario.service, warn);
  },
});

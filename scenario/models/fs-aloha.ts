import { arrivals } from "../arrival-schemas.js";
import { checkArrivals } from "../checks/arrivals.js";
import { capacity, DISCRETE_STATISTICS, defineModel, MEAN, quantity, type ScenarioOf } from "../definition.js";
import { section, whole } from "../fields.js";
import { resetPhases } from "./slotted.js";

const keys = section({
  arrivals: arrivals.describe("the requests that arrive in each frame"),
  newSlots: whole(1).describe("slots per frame for new requests"),
  retrySlots: whole(2).describe("slots per frame for the oldest set of collided requests; at least 2"),
  resetPhases,
});
export type FsAlohaScenario = ScenarioOf<typeof keys>;

export const fsAloha = defineModel({
  name: "fs-aloha",
  summary: "FIFO-by-sets ALOHA (FS-ALOHA), which serves collided requests in sets, first in, first out",
  step: "frame",
  slotsPerStep: ({ newSlots, retrySlots }) => newSlots + retrySlots,
  units: { load: "requests per frame", time: "frames" },
  keys,
  example: { arrivals: { type: "poisson", rate: 3 }, newSlots: 5, retrySlots: 5 },
  quantities: {
    throughput: quantity(
      "successes per frame, divided by the slots per frame",
      "requests per slot",
      "real",
      MEAN,
      MEAN,
    ),
    delay: quantity(
      "frames from a request's first attempt to its success, both included",
      "frames",
      "whole",
      DISCRETE_STATISTICS,
    ),
    sets: quantity(
      "sets of collided requests at the start of a frame",
      "sets",
      "whole",
      DISCRETE_STATISTICS,
      DISCRETE_STATISTICS,
    ),
    backlog: quantity("requests in those sets", "requests", "whole", DISCRETE_STATISTICS, DISCRETE_STATISTICS),
    capacity: capacity("requests per slot"),
  },
  headline: ["throughput", "delay", "sets"],
  check: (scenario, warn) => checkArrivals(scenario.arrivals, warn),
});

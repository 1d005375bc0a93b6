import { arrivals } from "../arrival-schemas.js";
import { isSimultaneous, type SlottedArrivals } from "../arrivals.js";
import { defineModel, type ScenarioOf, type Warn } from "../definition.js";
import { refuse } from "../errors.js";
import { probability, section, whole } from "../fields.js";
import { intervalQuantities } from "./gated-tree.js";
import {
  accessWindow,
  backoffWindow,
  checkSlotted,
  checkSplitting,
  checkWindows,
  exampleArrivals,
  plainChannel,
  refuseChannel,
  SKIPPING_NEEDS,
  slottedKeys,
  split,
} from "./slotted.js";
import { measuring, slottedQuantities } from "./slotted-quantities.js";

const HEADLINE = ["throughput", "delay"];
const common = { step: "slot", ...measuring(slottedQuantities("gated"), HEADLINE) };
const stations = whole(1).describe("the number of stations; each new packet joins the queue of one chosen at random");

function checkStations(scenario: { arrivals: SlottedArrivals; stations: number }, warn: Warn): void {
  checkSlotted(scenario, warn);
  const { arrivals, stations } = scenario;
  if (arrivals.type !== "saturated" || arrivals.stations === stations) return;
  const problem = `this is ${arrivals.stations}, but the protocol has ${stations} stations, and each is saturated`;
  refuse("arrivals.stations", problem, "Give stations and arrivals.stations the same value.");
}

const sictaKeys = section({ ...slottedKeys, channel: plainChannel, split });
export type SictaScenario = ScenarioOf<typeof sictaKeys>;
export const sicta = defineModel({
  ...common,
  name: "sicta",
  summary: "the successive interference cancellation tree algorithm (SICTA) with gated access",
  keys: sictaKeys,
  example: { arrivals: exampleArrivals },
  ...measuring(intervalQuantities, HEADLINE),
  check(scenario, warn) {
    checkSplitting(scenario, warn);
    const reason = "its cancellation of signals is defined only for the plain collision channel";
    refuseChannel(scenario.channel, "sicta", { reception: reason, errorRate: reason, capture: reason }, "use sta");
  },
});

const splittingKeys = section({
  ...slottedKeys,
  channel: plainChannel,
  window: accessWindow.default(2.6).describe("the longest window of arrival times that one interval admits, in slots"),
});
export type FcfsSplittingScenario = ScenarioOf<typeof splittingKeys>;
export const fcfsSplitting = defineModel({
  ...common,
  name: "fcfs-splitting",
  summary: "Gallager's first-come first-served (FCFS) algorithm, which splits by arrival time",
  keys: splittingKeys,
  onlyTypes: {
    arrivals: {
      ...Object.fromEntries(arrivals.options.map(({ shape }) => [shape.type.value, ""])),
      burst: "slots above 0",
    },
  },
  example: { arrivals: exampleArrivals },
  check(scenario, warn) {
    checkSlotted(scenario, warn);
    if (isSimultaneous(scenario.arrivals)) {
      const problem = "fcfs-splitting separates packets by their arrival times, but these all arrive at the same time";
      refuse(
        "arrivals.type",
        problem,
        "Use a burst with slots above 0, or a protocol that splits at random, such as mta.",
      );
    }
    const reception = "its rules assume that a success is exactly one packet";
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
  check: checkStations,
});

const backoffKeys = section({
  ...slottedKeys,
  stations,
  minWindow: backoffWindow(1).default(2).describe("the first backoff is uniform on 0 to minWindow - 1 slots"),
  maxWindow: backoffWindow(1)
    .default(1024)
    .describe("the contention window doubles after each collision, up to this size"),
});
export type ExponentialBackoffScenario = ScenarioOf<typeof backoffKeys>;
export const exponentialBackoff = defineModel({
  ...common,
  name: "exponential-backoff",
  summary: "binary exponential backoff with a finite number of queueing stations",
  keys: backoffKeys,
  example: { arrivals: { type: "poisson", rate: 0.15 }, stations: 10, maxWindow: 64 },
  check(scenario, warn) {
    checkStations(scenario, warn);
    checkWindows(scenario);
  },
});

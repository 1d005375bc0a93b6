import { join } from "node:path";
import { ROOT, runCommand, type Suite } from "../harness.js";

const CTM_CAPACITY = 0.360177;
const bursts = (meanOn: number): object => ({ type: "ipp", rate: 0.3, meanOn, meanOff: 2 * meanOn });

/** Without a value, the solver gives it. */
const CASES: [string, object, number?][] = [
  ["sta, window 3.5, reception 3", { model: "sta", window: 3.5, channel: { reception: 3 } }],
  ["sicta", { model: "sicta" }],
  ["fcfs-splitting", { model: "fcfs-splitting" }],
  ["ternary ctm", { model: "ctm", split: ["1/3", "1/3", "1/3"] }],
  ["ctm, reception 8", { model: "ctm", channel: { reception: 8 } }],
  ["ctm, bursts of 300 slots", { model: "ctm", arrivals: bursts(300) }],
  ["slotted-aloha, 10 stations", { model: "slotted-aloha", stations: 10, probability: 0.2 }],
  ["fs-aloha", { model: "fs-aloha", newSlots: 5, retrySlots: 5 }],
  ["gated-tandem", { model: "gated-tandem", service: { type: "exponential", mean: 1 }, dataMean: 1.2, update: 0.5 }],
  ["dmap-ph-1", { model: "dmap-ph-1", service: { type: "geometric", mean: 1.5 } }],
  ["a user's ctm", { model: join(ROOT, "docs/examples/ctm.ts") }, CTM_CAPACITY],
];

/** Simulated capacities at the defaults, on two threads, against their exact values. */
export const run: Suite = async function* () {
  for (const [name, keys, known] of CASES) {
    const scenario = { arrivals: { type: "poisson", rate: 0.1 }, ...keys, measures: ["capacity"] };
    const exact = known ?? runCommand("solve", scenario).results.results[0].measures.capacity.exact ?? Number.NaN;
    const { seconds, results } = runCommand("simulate --threads 2", scenario);
    const { low = 0, high = Infinity } = results.results[0].measures.capacity;
    yield { name: `${name}: time`, value: seconds, unit: "s", atMost: 30 };
    yield {
      name: `${name}: width of [${low.toFixed(4)}, ${high.toFixed(4)}]`,
      value: high - low,
      unit: "",
      atMost: 0.01,
    };
    yield {
      name: `${name}: ${exact.toFixed(4)} lies inside it by`,
      value: Math.min(exact - low, high - exact),
      unit: "",
      atLeast: 0,
    };
  }
};

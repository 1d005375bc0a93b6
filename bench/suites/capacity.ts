import { runCommand, type Suite } from "../harness.js";

const KNOWN: [string, object, number][] = [
  ["sicta", { model: "sicta" }, Math.LN2],
  ["fcfs-splitting", { model: "fcfs-splitting", window: 2.6 }, 0.487117],
  ["ternary ctm", { model: "ctm", split: ["1/3", "1/3", "1/3"] }, 0.401599],
  ["sta, window 2.673", { model: "sta", window: 2.673 }, 0.429512],
];

/** Simulated capacities at the defaults, against their known values. */
export const run: Suite = async function* () {
  for (const [name, keys, known] of KNOWN) {
    const { seconds, results } = runCommand("simulate", {
      ...keys,
      arrivals: { type: "poisson", rate: 0.1 },
      measures: ["capacity"],
    });
    const { low = 0, high = 0 } = results.results[0].measures.capacity;
    yield { name: `${name}: time`, value: seconds, unit: "s", atMost: 60 };
    yield {
      name: `${name}: width of [${low.toFixed(4)}, ${high.toFixed(4)}]`,
      value: high - low,
      unit: "",
      atMost: 0.01,
    };
    yield {
      name: `${name}: ${known.toFixed(4)} lies inside it by`,
      value: Math.min(known - low, high - known),
      unit: "",
      atLeast: 0,
    };
  }
};

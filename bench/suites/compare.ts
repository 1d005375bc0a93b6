import { fileURLToPath } from "node:url";
import { compare, type ScenarioInput } from "../../index.js";
import type { Suite } from "../harness.js";

const TWIN = fileURLToPath(new URL("../calibration/twin-protocol.js", import.meta.url));
/** One run's variance rests on 32 replications, and is itself uncertain by a quarter. */
const SEEDS = Array.from({ length: 16 }, (_, i) => i + 1);

const poisson = (rate: number): object => ({ type: "poisson", rate });
const BURSTS = {
  type: "mmpp",
  rates: [0.1, 0.5],
  transitions: [
    [0.999, 0.001],
    [0.001, 0.999],
  ],
};
const PROTOCOLS = [
  { model: "slotted-aloha", stations: 10, probability: 0.1 },
  { model: "exponential-backoff", stations: 10, maxWindow: 64 },
];

const STUDIES: [name: string, arrivals: object, cases: object[]][] = [
  ["CTM, bias 0.5 and 0.4", poisson(0.25), [0.5, 0.4].map((bias) => ({ model: TWIN, bias }))],
  ["slotted-aloha and exponential-backoff", poisson(0.15), PROTOCOLS],
  ["fcfs-splitting, two windows, bursts", BURSTS, [2.6, 3].map((window) => ({ model: "fcfs-splitting", window }))],
];

/** The variances of the difference, summed over the seeds: of separate runs, and of paired ones. */
async function variances(study: object, estimator: "plain" | "auto"): Promise<{ separate: number; paired: number }> {
  const { results, comparisons = [] } = await compare(study as ScenarioInput, { slots: 1e7, estimator });
  const variance = ({ standardError = Number.NaN }: { standardError?: number }): number => standardError ** 2;
  let [separate, paired] = [0, 0];
  for (const comparison of comparisons.filter(({ standardError }) => standardError !== undefined)) {
    paired += variance(comparison);
    for (const place of [comparison.reference, comparison.variant]) separate += variance(results[place].measures.delay);
  }
  return { separate, paired };
}

/** How many times fewer slots a comparison needs than separate plain runs. */
export const run: Suite = async function* () {
  for (const [name, arrivals, cases] of STUDIES) {
    const study = { arrivals, cases, measures: ["delay"], sweep: { "run.seed": SEEDS } };
    const { separate, paired } = await variances(study, "plain");
    yield { name: `${name}: by pairing`, value: separate / paired, unit: "times", atLeast: 1 };
    const controlled = await variances(study, "auto");
    yield {
      name: `${name}: with control variates too`,
      value: separate / controlled.paired,
      unit: "times",
      atLeast: 1,
    };
  }
};

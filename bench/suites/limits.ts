import { runToEnd, type Suite } from "../harness.js";

const poisson = { type: "poisson", rate: 0.2 };
const ARRIVALS = {
  "erlang of 10,000 phases": { type: "erlang", phases: 10_000, rate: 0.2 },
  "erlang of 3,000 phases": { type: "erlang", phases: 3000, rate: 0.2 },
  "ibp of 10,000 sources": { type: "ibp", sources: 10_000, probability: 4e-5, meanOn: 50, meanOff: 50 },
  "bulk of 10,000 batches": { type: "bulk", batches: [2, ...Array(9999).fill(0)], meanGap: 10 },
};
const MODELS = [{ model: "ctm" }, { model: "sta" }, { model: "fs-aloha", newSlots: 3, retrySlots: 3 }];
const rates = Array.from({ length: 20 }, (_, i) => 0.1 + i / 100);
const manyMeasures = { model: "ctm", arrivals: poisson, measures: ["backlog@1..100000"] };

/** Each has its name, its scenarios, and the exit code of its refusal. */
const TOO_LARGE: [string, object[], number][] = [
  ...Object.entries(ARRIVALS).map(([name, arrivals]): [string, object[], number] => [
    `${name} in 3 models`,
    MODELS.map((model) => ({ ...model, arrivals })),
    3,
  ]),
  ["a sweep of 2,000,000 measures", [{ ...manyMeasures, sweep: { "arrivals.rate": rates } }], 2],
  ["cases of 2,000,000 measures", rates.map((rate) => ({ ...manyMeasures, "arrivals.rate": rate })), 2],
];

/** Input that is too large costs little more than the smallest run. */
export const run: Suite = async function* () {
  const best = (scenarios: object, status: number): { seconds: number; megabytes: number } =>
    [1, 2, 3]
      .map(() => runToEnd("solve --threads 1", scenarios, status))
      .reduce((one, other) => (one.seconds < other.seconds ? one : other));
  const smallest = best({ model: "ctm", arrivals: poisson }, 0);
  for (const [name, scenarios, status] of TOO_LARGE) {
    const { seconds, megabytes } = best(scenarios, status);
    yield { name: `time to refuse ${name}`, value: seconds / smallest.seconds, unit: "small runs", atMost: 4 };
    yield { name: `memory to refuse ${name}`, value: megabytes / smallest.megabytes, unit: "small runs", atMost: 3 };
  }
};

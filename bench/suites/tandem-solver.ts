import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import type { Method } from "../../scenario/results.js";
import { type Suite, seconds } from "../harness.js";

const ERLANG = { type: "erlang", phases: 2, mean: 1 };
/** Every mean is 1. With these data and updates queue 1 is the first to fill, so the capacity is 1. */
const SERVICES = [
  { type: "exponential", mean: 1 },
  ERLANG,
  { type: "deterministic", mean: 1 },
  { type: "hyperexponential", probabilities: [0.8, 0.2], means: [0.5, 3] },
  { type: "phase-type", initial: [1, 0], generator: "[-2 1; 0 -1]" },
];
const LIMITS = [
  { percent: 50, atMost: 1 },
  { percent: 90, atMost: 5 },
];

/** The time to find the mean of waiting2 from nothing, its error estimate included. */
async function timeToSolve(rate: number, keys: object, method: Method, repeats: number): Promise<number> {
  const data = { model: "gated-tandem", arrivals: { type: "poisson", rate }, dataMean: 0.5, update: 0.5, ...keys };
  const [{ scenario, measures }] = (await loadStudy([{ data: { ...data, measures: ["waiting2"] } }])).points;
  return seconds(async () => {
    const { exact, note } = (await solveExactly({ scenario, measures, method })).measures.waiting2;
    if (typeof exact !== "number") throw new Error(`waiting2 at ${rate} was not solved: ${note}`);
  }, repeats);
}

export const run: Suite = async function* () {
  for (const { percent, atMost } of LIMITS) {
    const rate = percent / 100;
    const cases: [string, number, object][] = [
      ...SERVICES.map((service): [string, number, object] => [service.type, rate, { service }]),
      ["erlang, published coupling", rate, { service: ERLANG, coupling: "published" }],
      // Here queue 2 fills first, at the rate 0.5.
      ["erlang, queue 2 the bottleneck", rate / 2, { service: ERLANG, dataMean: 1.75 }],
    ];
    for (const [label, load, keys] of cases) {
      const value = await timeToSolve(load, keys, "best", 2);
      yield { name: `waiting2 at ${percent}% of capacity: ${label}`, value, unit: "s", atMost };
    }
  }

  for (const maxBatch of [2, 4, 8]) {
    const keys = { service: ERLANG, coupling: "published", maxBatch };
    const value = (await timeToSolve(0.5, keys, "published", 5)) / (await timeToSolve(0.5, keys, "best", 5));
    yield { name: `maxBatch ${maxBatch}: speed-up over the published method (below 1: slower)`, value, unit: "times" };
  }
};

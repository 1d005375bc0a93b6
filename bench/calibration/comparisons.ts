// How often `compare`, under its own stopping rule, finds a difference that is not there.
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import jStat from "jstat";
import { alignColumns } from "../../output/columns.js";
import type { Results } from "../../scenario/results.js";
import { compareVariants } from "../../study/compare/compare.js";
import { checkOptions } from "../../study/options.js";
import { planStudy } from "../../study/plan.js";
import { withResources } from "../../study/study.js";

/** Low, so that a few hundred seeds can show whether it holds. */
const CONFIDENCE = 0.9;
const TWIN = fileURLToPath(new URL("twin-protocol.js", import.meta.url));

interface Case {
  name: string;
  keys: Record<string, unknown>;
  precision: number;
  quick?: true;
}

const poisson = (rate: number): object => ({ type: "poisson", rate });
const twins = (measures: string[], waste: number): Case["keys"] => ({
  ...{ model: TWIN, arrivals: poisson(0.2), measures },
  cases: [{ waste: 0 }, { waste }],
});
/** Poisson arrivals, drawn in another way. */
const equalPhases = (rate: number): object => ({
  type: "mmpp",
  rates: [rate, rate],
  transitions: [
    [0.5, 0.5],
    [0.5, 0.5],
  ],
});

/** What has a solver would not be simulated. */
const UNSOLVED = { model: "exponential-backoff", stations: 3, maxWindow: 16 };

/** In each, the variants' runs differ and their true values are equal. */
const CASES: Case[] = [
  {
    name: "CTM with other coins, three measures",
    keys: twins(["delay", "delay.tail(4)", "backlog@20"], 1),
    precision: 0.05,
  },
  { name: "CTM with coins that seldom differ", keys: twins(["delay"], 1e-4), precision: 0.1 },
  {
    name: "one traffic written in two ways",
    keys: { ...UNSOLVED, measures: ["delay"], cases: [{ arrivals: poisson(0.15) }, { arrivals: equalPhases(0.15) }] },
    precision: 0.02,
    quick: true,
  },
  {
    name: "the throughput of two protocols",
    keys: {
      ...UNSOLVED,
      arrivals: poisson(0.15),
      measures: ["throughput"],
      cases: [{ minWindow: 2 }, { minWindow: 16 }],
    },
    precision: 0.01,
    quick: true,
  },
];

/** One study for each seed, on threads that are started once. */
function runSeeds({ name, keys, precision }: Case, seeds: number): Promise<Results[]> {
  const options = checkOptions({ precision, confidence: CONFIDENCE });
  return withResources(options, async (resources) => {
    const study = await planStudy("compare", [{ data: keys }], options, resources.pool);
    const runs: Results[] = [];
    let next = 0;
    const work = async (): Promise<void> => {
      for (let run = next++; run < seeds; run = next++) {
        const plans = study.plans.map((plan) => ({ ...plan, settings: { ...plan.settings, seed: `${name} ${run}` } }));
        runs[run] = await compareVariants({ ...study, plans }, { resources, options });
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, work));
    return runs;
  });
}

/** A run is wrong if any of its findings is `lower` or `higher`. */
export async function measureFindings(seeds: number, quick: boolean, falseAlarm: number): Promise<boolean> {
  const cases = CASES.filter((one) => one.quick || !quick);
  const rows: string[][] = [];
  let passed = true;
  for (const one of cases) {
    const start = process.cpuUsage();
    const runs = (await runSeeds(one, seeds)).map(({ comparisons = [] }) => comparisons);
    const wrong = runs.filter((all) => all.some(({ finding }) => finding === "lower" || finding === "higher")).length;
    const undecided = runs.filter((all) => all.some(({ finding }) => finding === "undecided")).length;
    // A rule that never decides would never be wrong.
    const isTooMany = (count: number): boolean =>
      count > 0 && 1 - jStat.binomial.cdf(count - 1, seeds, 1 - CONFIDENCE) < falseAlarm / cases.length;
    const cells = [wrong, undecided].map((count) => `${count}${isTooMany(count) ? " TOO MANY" : ""}`);
    passed &&= ![wrong, undecided].some(isTooMany);
    rows.push([one.name, `${seeds}`, ...cells, (process.cpuUsage(start).user / 1e6).toFixed(0)]);
  }
  const header = [`compare, at ${100 * CONFIDENCE}% confidence`, "runs", "wrong", "undecided", "CPU seconds"];
  console.log(alignColumns(header, rows).join("\n"));
  return passed;
}

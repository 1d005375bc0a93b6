// How often the intervals of splitting cover, each run with a pilot of its own and under the real stopping rule.
import jStat from "jstat";
import { mean, sumSimple } from "simple-statistics";
import { solveExactly } from "../../analytic/solve.js";
import { alignColumns } from "../../output/columns.js";
import type { Request } from "../../runs/jobs/job.js";
import { type SimulationResult, WORK_LIMIT } from "../../runs/statistics/result.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { around, miss } from "../../validate/verdict.js";

const CONFIDENCE = 0.9;
const LEAST_COVERAGE = 0.85;
/** A rule that never believed itself would never be wrong. */
const LEAST_SETTLED = 0.9;

const poisson = (rate: number): object => ({ type: "poisson", rate });
const moves = {
  up: [
    [0.1, 0],
    [0, 0.45],
  ],
  down: [
    [0.5, 0],
    [0, 0.3],
  ],
};
const chain = {
  model: "qbd",
  ...moves,
  local: [
    [0.38, 0.02],
    [0.05, 0.2],
  ],
  boundary: {
    ...moves,
    local: [
      [0.88, 0.02],
      [0.05, 0.5],
    ],
  },
};
const queue = {
  model: "dmap-ph-1",
  arrivals: { type: "bernoulli", rate: 0.15 },
  service: { type: "negative-binomial", phases: 3, mean: 4 },
};

const CASES: { keys: Record<string, unknown>; measure: string; quick?: true }[] = [
  { keys: chain, measure: "level.tail(100)", quick: true },
  { keys: { model: "ctm", arrivals: poisson(0.25) }, measure: "backlog.tail(69)" },
  { keys: { model: "ctm", arrivals: poisson(0.25) }, measure: "delay.tail(900)" },
  { keys: { model: "sta", arrivals: poisson(0.25) }, measure: "delay.tail(200)" },
  { keys: { model: "fs-aloha", arrivals: poisson(3), newSlots: 5, retrySlots: 5 }, measure: "delay.tail(62)" },
  { keys: queue, measure: "sojourn@60.tail(80)" },
  { keys: queue, measure: "waiting.quantile(0.999999999)" },
];

const percent = (count: number, total: number): string => `${((100 * count) / total).toFixed(1)}%`;

/** Quantiles are cautious by design, and are left out of the total. An interval that is not believed counts as a miss there. */
export async function measureSplitting(
  simulate: (request: Request) => Promise<SimulationResult>,
  seeds: number,
  quick: boolean,
  falseAlarm: number,
): Promise<boolean> {
  const rows: string[][] = [];
  const tails: { settled: number; covered: number }[] = [];
  for (const { keys, measure: key } of CASES.filter((one) => one.quick || !quick)) {
    const [{ scenario, measures, model }] = (await loadStudy([{ data: { ...keys, measures: [key] } }])).points;
    const { exact, exactError = 0 } = (await solveExactly({ scenario, measures, method: "best" })).measures[key];
    const request = { scenario, measures, quantities: model.quantities, precision: 0.1, confidence: CONFIDENCE };
    const runs = await Promise.all(
      Array.from({ length: seeds }, (_, i) =>
        simulate({ ...request, estimator: "splitting", workLimit: WORK_LIMIT, seed: `${scenario.model} ${key} ${i}` }),
      ),
    );
    const settled = runs
      .map(({ estimates }) => estimates[key])
      .flatMap((one) => (one.value !== null && one.reliable ? one : []));
    const covered = settled.filter((interval) => !miss(interval, around(exact as number, exactError))).length;
    const ratios = settled.map(({ value }) => value / (exact as number));
    const worst = Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)));
    if (measures[0].statistic === "tail") tails.push({ settled: settled.length, covered });
    const counts = [seeds, settled.length, covered].map(String);
    rows.push([`${scenario.model} ${key}`, ...counts, mean(ratios).toFixed(3), percent(worst, 1)]);
  }
  const runs = tails.length * seeds;
  const [settled, covered] = (["settled", "covered"] as const).map((field) =>
    sumSimple(tails.map((one) => one[field])),
  );
  const header = ["splitting, 90% intervals", "runs", "settled", "covered", "mean over exact", "worst error"];
  console.log(alignColumns(header, rows).join("\n"));
  console.log(`Of ${runs} tails, ${percent(covered, runs)} were settled and covered.`);
  const isTooFew = (count: number, least: number): boolean => jStat.binomial.cdf(count, runs, least) < falseAlarm / 2;
  return !isTooFew(covered, LEAST_COVERAGE) && !isTooFew(settled, LEAST_SETTLED);
}

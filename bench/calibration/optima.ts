// How often the range that a simulated search calls nearly as good holds the true optimum.
import jStat from "jstat";
import { mean, median } from "simple-statistics";
import { type Optimum, type Options, optimize, type ScenarioInput, solve } from "../../index.js";
import { alignColumns } from "../../output/columns.js";
import type { Pool, WorkerFunction } from "../../runs/pool/pool.js";
import type { SearchOutcome, SearchRequest } from "./optima-worker.js";

const LEAST_HELD = 0.9;
/** Of the fresh run's interval. It is low, so that a few hundred seeds can show a bias. The search itself keeps 99%. */
const CONFIDENCE = 0.9;
const LEAST_COVERAGE = 0.87;
const SEARCH: WorkerFunction<SearchRequest, SearchOutcome> = {
  module: "#built/bench/calibration/optima-worker.js",
  name: "search",
};

interface Case {
  name: string;
  scenario: object;
  /** Each has the delay as its objective or its constraint. */
  question: Options;
  quick?: true;
}

const poisson = (rate: number): object => ({ type: "poisson", rate });

const CASES: Case[] = [
  {
    name: "CTM's bias for the least delay",
    scenario: { model: "ctm", arrivals: poisson(0.2) },
    question: { vary: "split[0]=0.3..0.8", minimize: "delay", precision: 0.04 },
    quick: true,
  },
  {
    name: "CTM's highest load with a delay of 3",
    scenario: { model: "ctm", arrivals: poisson(0.2) },
    question: { vary: "arrivals.rate=0.05..0.28", maximize: "arrivals.rate", subjectTo: "delay <= 3", precision: 0.04 },
  },
  {
    name: "STA's bias and window for the least delay",
    scenario: { model: "sta", arrivals: poisson(0.25) },
    question: { vary: ["split[0]=0.3..0.75", "window=1.5..6"], minimize: "delay", precision: 0.05 },
  },
];

const widthOf = ({ nearBest }: Optimum, key: string): number => nearBest[key][1] - nearBest[key][0];
const percent = (part: number): string => `${(100 * part).toFixed(1)}%`;

async function measure(
  pool: Pool,
  { name, scenario, question }: Case,
  seeds: number,
): Promise<{ counts: number[]; rest: string[] }> {
  const [truth] = (await optimize(scenario as ScenarioInput, question)).optima as Optimum[];
  const settings = { precision: truth.precision, confidence: CONFIDENCE, runConfidence: CONFIDENCE };
  const outcomes = await Promise.all(
    Array.from({ length: seeds }, (_, i) =>
      pool.call(SEARCH, { scenario, question, settings: { ...settings, seed: `${name} ${i}` } }),
    ),
  );
  // A search that finds nothing feasible holds nothing, and counts as a miss.
  const found = outcomes.filter(({ optimum }) => optimum.feasible);
  const chosen = found.map(({ result }) => result.scenario as ScenarioInput);
  const delays = (await solve(chosen, { measure: "delay" })).results.map(({ measures }) => measures.delay.exact ?? NaN);

  const keys = Object.keys(truth.keys);
  const held = found.filter(({ optimum: { nearBest } }) =>
    keys.every((key) => nearBest[key][0] <= truth.keys[key] && truth.keys[key] <= nearBest[key][1]),
  );
  const covered = found.filter(({ result }, i) => {
    const { low = NaN, high = NaN } = result.measures.delay;
    return low <= delays[i] && delays[i] <= high;
  });
  const widths = found.map(({ optimum }) => widthOf(optimum, keys[0]) / widthOf(truth, keys[0]));
  const losses = found.map(({ optimum }, i) =>
    Math.abs((optimum.keys[truth.question.objective] ?? delays[i]) / (truth.value as number) - 1),
  );
  const undecided = outcomes.filter(({ optimum }) => optimum.undecided).length;
  return {
    counts: [held.length, covered.length],
    rest: [median(widths).toFixed(2), percent(mean(losses)), `${undecided}`],
  };
}

export async function measureOptima(pool: Pool, seeds: number, quick: boolean, falseAlarm: number): Promise<boolean> {
  const cases = CASES.filter((one) => one.quick || !quick);
  const rows: string[][] = [];
  let passed = true;
  for (const one of cases) {
    const start = process.cpuUsage();
    const { counts, rest } = await measure(pool, one, seeds);
    const cells = counts.map((count, i) => {
      const chance = jStat.binomial.cdf(count, seeds, [LEAST_HELD, LEAST_COVERAGE][i]);
      const tooFew = chance < falseAlarm / (2 * cases.length);
      passed &&= !tooFew;
      return `${percent(count / seeds)}${tooFew ? " TOO LOW" : ""}`;
    });
    const seconds = (process.cpuUsage(start).user / 1e6).toFixed(0);
    rows.push([one.name, percent(one.question.precision as number), ...cells, ...rest, seconds]);
  }
  const header = ["precision", "nearBest holds", "90% covers", "width / true", "mean loss", "undecided", "CPU seconds"];
  console.log(alignColumns([`optimize, ${seeds} seeds each`, ...header], rows).join("\n"));
  return passed;
}

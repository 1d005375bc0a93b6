// npm run calibrate [-- --quick] [--seeds N] [--only TEXT]: how often intervals cover, and verdicts cry wolf.

import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import jStat from "jstat";
import { quantile, sumSimple } from "simple-statistics";
import { solveExactly } from "../../analytic/solve.js";
import { alignColumns } from "../../output/columns.js";
import type { Request } from "../../runs/jobs/job.js";
import { Pool, type WorkerFunction } from "../../runs/pool/pool.js";
import type { Estimate, Interval } from "../../runs/statistics/estimate.js";
import type { SimulationResult } from "../../runs/statistics/result.js";
import { loadStudy } from "../../scenario/loading/load.js";
import type { Measure } from "../../scenario/measure.js";
import { around, judge, miss } from "../../validate/verdict.js";
import { measureAwkwardVerdicts } from "./awkward.js";
import { type Case, COVERAGE_CASES, VERDICT_CASES } from "./cases.js";
import { measureFindings } from "./comparisons.js";
import { measureOptima } from "./optima.js";
import { measureSplitting } from "./rare.js";

const NOMINAL = 0.9;
const LEAST_COVERAGE = 0.87;
const MOST_COVERAGE_OF_MEANS = 0.96;
const DEFAULT_CONFIDENCE = 0.99;
/** The probability that the experiment's own noise fails a sound harness, shared out among its tests. */
const FALSE_ALARM = 0.01;

const { values: flags } = parseArgs({
  options: {
    quick: { type: "boolean" },
    seeds: { type: "string", default: "200" },
    only: { type: "string", default: "" },
  },
});
const seeds = Number(flags.seeds);
const chosen = (cases: Case[]): Case[] =>
  cases.filter(({ name, quick }) => (quick || !flags.quick) && name.includes(flags.only));
const pool = new Pool(availableParallelism());
const SIMULATE: WorkerFunction<Request, SimulationResult> = {
  module: "#built/bench/calibration/worker.js",
  name: "simulate",
};

interface Outcome {
  measure: Measure;
  truth: number;
  error: number;
  /** One for each seed. */
  intervals: (Interval & Pick<Estimate, "estimator">)[];
}

/** The truth is the exact value or, without one, the estimate from a single run half as long as all the others together. */
async function experiment(
  { name, scenario: keys, measures: asked, precision }: Case,
  confidence: number,
): Promise<Outcome[]> {
  const [{ scenario, measures, model }] = (await loadStudy([{ data: { ...keys, measures: asked } }])).points;
  const request = {
    scenario,
    measures,
    quantities: model.quantities,
    precision,
    confidence,
    estimator: "auto" as const,
  };
  const label = `${name} ${precision} ${confidence}`;
  const runs = await Promise.all(
    Array.from({ length: seeds }, (_, i) => pool.call(SIMULATE, { ...request, seed: `${label} ${i}` })),
  );
  const solution = await solveExactly({ scenario, measures, method: "best" });
  const unsolved = measures.filter(({ key }) => solution.measures[key].exact === null);
  const references = await Promise.all(
    [unsolved.filter(({ index }) => index === undefined), unsolved.filter(({ index }) => index !== undefined)].map(
      (some) => {
        const slots = sumSimple(
          runs.map(({ slots = 0, paths = 0 }) => (some[0]?.index === undefined ? slots : paths * some[0].index)),
        );
        return pool.call(SIMULATE, {
          ...request,
          measures: some,
          precision: 0.001,
          slots: Math.ceil(slots / 2),
          seed: `${label} reference`,
        });
      },
    ),
  );
  const estimated = { ...references[0].estimates, ...references[1].estimates };
  return measures.map((measure) => {
    const { exact, exactError = 0 } = solution.measures[measure.key];
    const intervals = runs.map(({ estimates }) => estimates[measure.key] as Interval);
    return { measure, truth: exact ?? (estimated[measure.key].value as number), error: exactError, intervals };
  });
}

const percent = (part: number, digits = 1): string => `${(100 * part).toFixed(digits)}%`;
const atMost = (count: number, trials: number, chance: number): number =>
  count < 0 ? 0 : jStat.binomial.cdf(count, trials, chance);
const kindOf = ({ index, statistic }: Measure): string => (index === undefined ? statistic : "@n");

async function measureCoverage(): Promise<boolean> {
  const cases = chosen(COVERAGE_CASES);
  const level = FALSE_ALARM / sumSimple(cases.map(({ measures }) => measures.length));
  const byKind = new Map<string, number[]>();
  let passed = true;
  console.log(`Coverage of nominal ${percent(NOMINAL, 0)} intervals, ${seeds} seeds each`);
  for (const one of cases) {
    const start = performance.now();
    const cells = (await experiment(one, NOMINAL)).map(({ measure, truth, error, intervals }) => {
      const covered = intervals.filter((interval) => !miss(interval, around(truth, error))).length;
      const controlled = intervals.filter(({ estimator }) => estimator === "controlled").length;
      const tooFew = atMost(covered, seeds, LEAST_COVERAGE) < level;
      const tooMany = measure.statistic === "mean" && 1 - atMost(covered - 1, seeds, MOST_COVERAGE_OF_MEANS) < level;
      passed &&= !tooFew && !tooMany;
      for (const group of [
        kindOf(measure),
        `${one.name.split(", ")[1]} at ${one.precision}`,
        ...(controlled > seeds / 2 ? ["mostly controlled"] : []),
      ]) {
        if (measure.statistic !== "quantile" || group === "quantile")
          byKind.set(group, [...(byKind.get(group) ?? []), covered / seeds]);
      }
      return `${measure.key} ${percent(covered / seeds)}${controlled > 0 ? ` (${controlled} controlled)` : ""}${tooFew ? " TOO LOW" : tooMany ? " TOO HIGH" : ""}`;
    });
    console.log(
      `  ${one.name}, precision ${one.precision} (${((performance.now() - start) / 1000).toFixed(0)} s): ${cells.join(", ")}`,
    );
  }
  const rows = [...byKind].map(([kind, shares]) => [
    kind,
    `${shares.length}`,
    ...[sumSimple(shares) / shares.length, Math.min(...shares), Math.max(...shares)].map((share) => percent(share)),
  ]);
  console.log(["", ...alignColumns(["group", "checks", "coverage", "lowest", "highest"], rows), ""].join("\n"));
  return passed;
}

/** The least relative error in the exact value, either way, that falls outside nine intervals in ten. */
function smallestShiftCaught({ truth, intervals }: Outcome): number {
  const sides = [intervals.map(({ high }) => high / truth - 1), intervals.map(({ low }) => 1 - low / truth)];
  return Math.max(...sides.map((reaches) => quantile(reaches, 0.9)));
}

async function measureVerdicts(): Promise<boolean> {
  const rows: string[][] = [];
  let alarms = 0;
  for (const one of chosen(VERDICT_CASES)) {
    const outcomes = await experiment(one, 1 - (1 - DEFAULT_CONFIDENCE) / one.measures.length);
    const disagrees = (seed: number): boolean =>
      outcomes.some(({ truth, error, intervals }) => {
        const sides = { exact: { exact: truth, exactError: error }, estimate: intervals[seed] };
        return (
          judge({ ...sides, unstable: { exact: false, simulation: false }, cutShort: false, precision: one.precision })
            .verdict === "disagree"
        );
      });
    const count = Array.from({ length: seeds }, (_, seed) => seed).filter(disagrees).length;
    alarms += count;
    rows.push([one.name, `${count} of ${seeds}`, percent(Math.max(...outcomes.map(smallestShiftCaught)), 2)]);
  }
  if (rows.length === 0) return true;
  const runs = rows.length * seeds;
  const chance = 1 - atMost(alarms - 1, runs, 1 - DEFAULT_CONFIDENCE);
  console.log(
    alignColumns(["at the defaults", "first runs that disagree", "smallest shift caught 9 times in 10"], rows).join(
      "\n",
    ),
  );
  console.log(
    `In all ${alarms} of ${runs} (${percent(alarms / runs, 2)}). A rate of 1% gives as many or more with probability ${chance.toPrecision(2)}.`,
  );
  return chance >= FALSE_ALARM;
}

const passed = [
  await measureCoverage(),
  await measureVerdicts(),
  !"awkward".includes(flags.only) ||
    (await measureAwkwardVerdicts(Math.ceil(seeds / (flags.quick ? 40 : 2)), FALSE_ALARM)),
  !"compare".includes(flags.only) ||
    (await measureFindings(Math.ceil(seeds / (flags.quick ? 4 : 1)), flags.quick === true, FALSE_ALARM)),
  !"optimize".includes(flags.only) ||
    (await measureOptima(pool, Math.ceil(seeds / (flags.quick ? 10 : 1)), flags.quick === true, FALSE_ALARM)),
  !"rare-tails".includes(flags.only) ||
    (await measureSplitting(
      (request) => pool.call(SIMULATE, request),
      Math.ceil(seeds / (flags.quick ? 8 : 4)),
      flags.quick === true,
      FALSE_ALARM,
    )),
].every(Boolean);
await pool.close();
console.log(passed ? "The calibration holds." : "The calibration FAILS.");
process.exitCode = passed ? 0 : 1;

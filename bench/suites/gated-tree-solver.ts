import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gatedCapacity } from "../../analytic/models/gated-tree/capacity.js";
import { delayOf, lengthRows } from "../../analytic/published/molle-shih-1992/chain.js";
import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { COMMAND, execute, type Figure, inFolder, runCommand, runToEnd, type Suite, seconds } from "../harness.js";
import { heavyTailedTrace } from "../traffic.js";

/** Gives a function that finds the mean and sd of the delay from nothing, error estimates included. */
async function delaySolver(model: "sta" | "mta", rate: number): Promise<() => Promise<number>> {
  const data = { model, arrivals: { type: "poisson", rate }, measures: ["delay", "delay.sd"] };
  const [{ scenario, measures }] = (await loadStudy([{ data }])).points;
  return async () => {
    const { exact, note } = (await solveExactly({ scenario, measures, method: "best" })).measures["delay.sd"];
    if (typeof exact !== "number") throw new Error(`${model} at ${rate} was not solved: ${note}`);
    return exact;
  };
}

/** The longest chain that Molle and Shih solve for the standard algorithm. */
const PUBLISHED_STATES = 600;

const MEANS = ["delay", "delay.sd", "collision", "transmissions"];
const ALL = [...MEANS, "delay.tail(5)", "delay.quantile(0.99)", "criLength.tail(4)", "contenders.pmf(2)"];

/** The exit code. */
const UNDECIDED = 3;

const poisson = (rate: number): object => ({ type: "poisson", rate });
const bulk = (batch: number, meanGap: number): object => ({ type: "bulk", batches: [batch], meanGap });

/** The whole command, on traffic and splits whose intervals are long. */
async function* longIntervals(folder: string): AsyncIterable<Figure> {
  const [trace, fit] = [join(folder, "counts.txt"), join(folder, "fit.yaml")];
  writeFileSync(trace, heavyTailedTrace(0.15, 1e5).join("\n"));
  execute(process.execPath, [COMMAND, "fit", trace, "--phases", "6", "--output", fit]);
  const solved = {
    "sta, a fit with 6 phases: means": { model: "sta", arrivals: { file: fit }, measures: MEANS },
    "sicta, the same fit: all measures": { model: "sicta", arrivals: { file: fit }, measures: ALL },
    "sta, batches of 8 at 90% of capacity: all measures": {
      model: "sta",
      split: [0.3, 0.7],
      arrivals: bulk(8, 28.1),
      measures: ALL,
    },
    "mta, split 0.02 at 80% of capacity: all measures": {
      model: "mta",
      split: [0.02, 0.98],
      arrivals: poisson(0.0714),
      measures: ALL,
    },
    "sta, split 0.001: means": { model: "sta", split: [0.001, 0.999], arrivals: poisson(1e-4), measures: MEANS },
  };
  // The command exits with 0 only if it has solved every measure.
  for (const [name, scenario] of Object.entries(solved))
    yield { name, value: runCommand("solve", scenario).seconds, unit: "s", atMost: 10 };
  const refusal = runToEnd("solve", { model: "sta", arrivals: bulk(5000, 1e5), measures: ALL }, UNDECIDED);
  yield { name: "sta, batches of 5000: refused", value: refusal.seconds, unit: "s", atMost: 2 };
}

export const run: Suite = async function* () {
  for (const percent of [99, 99.99]) {
    for (const model of ["sta", "mta"] as const) {
      const capacity = gatedCapacity({ split: [0.5, 0.5], skipsDoomed: model === "mta" });
      const value = await seconds(await delaySolver(model, (capacity * percent) / 100));
      const name = `${model}: mean and sd of the delay at ${percent}% of capacity`;
      yield { name, value, unit: "s", ...(percent === 99 && { atMost: 0.3 }) };
    }
  }

  // The published method would need a chain three times as long to match the default's digits, and takes the cube
  // of that in time. So it is timed once, with no error estimate, at a length where it is far less accurate.
  const rate = 0.34;
  const solve = await delaySolver("sta", rate);
  let variance = Number.NaN;
  const published = await seconds(() => {
    variance = delayOf(false, rate, lengthRows(false, rate, PUBLISHED_STATES + 1), PUBLISHED_STATES).variance;
  }, 1);
  const value = published / (await seconds(solve, 5));
  yield { name: "sta at 0.34: speed-up over the published method (a lower bound)", value, unit: "times", atLeast: 50 };
  const error = Math.abs(Math.sqrt(variance) / (await solve()) - 1);
  yield { name: "sta at 0.34: relative error of the published sd in that time", value: error, unit: "" };

  yield* inFolder(longIntervals);
};

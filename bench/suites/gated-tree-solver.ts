import { gatedCapacity } from "../../analytic/models/gated-tree/capacity.js";
import { delayOf, lengthRows } from "../../analytic/published/molle-shih-1992/chain.js";
import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { type Suite, seconds } from "../harness.js";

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
};

import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import type { Method } from "../../scenario/results.js";
import { runCommand, type Suite, seconds } from "../harness.js";

const MEANS = ["delay", "transmissions", "backlog", "collision"];

const poisson = (rate: number): object => ({ type: "poisson", rate });

/** The arrivals of Table 7 in Van Houdt and Blondia (2001). */
const TABLE_7 = [
  { sources: 20, probability: 0.025, offForOn: 1 },
  { sources: 10, probability: 0.05, offForOn: 1 },
  { sources: 10, probability: 0.1, offForOn: 3 },
  { sources: 5, probability: 0.1, offForOn: 1 },
]
  .flatMap(({ offForOn, ...keys }) =>
    [20, 100, 500].map((meanOn): object => ({
      type: "ibp",
      switching: "single",
      ...keys,
      meanOn,
      meanOff: offForOn * meanOn,
    })),
  )
  .concat(poisson(0.25));

/** The shape that `contend fit` gives a real trace: six phases with stays of 1 to 100 slots, and rare batches of up to 21. */
function fittedTraffic(): object {
  const stays = [100, 50, 30, 8, 2, 1.2];
  const busy = [0.03, 0.06, 0.12, 0.3, 0.6, 0.9];
  const sizes = Array.from({ length: 22 }, (_, size) => size);
  const weights = sizes.map((size) => (size === 0 ? 0 : 0.5 ** size));
  const sum = weights.reduce((a, b) => a + b);
  const batch = (size: number, phase: number): number =>
    size === 0 ? 1 - busy[phase] : (busy[phase] * weights[size]) / sum;
  const move = (from: number, to: number): number => (from === to ? 1 - 1 / stays[from] : 1 / (5 * stays[from]));
  const matrices = sizes.map((size) =>
    stays.map((_, from) => stays.map((_, to) => batch(size, from) * move(from, to))),
  );
  return { type: "dbmap", matrices };
}

/** Phases that last a million slots, one of them at three times the capacity. */
const SLOW_OVERLOAD = {
  type: "mmpp",
  rates: [0.14, 0.12, 1.08],
  transitions: [
    [0.999999, 6e-7, 4e-7],
    [4e-7, 0.9999995, 1e-7],
    [9e-7, 9e-7, 0.9999982],
  ],
};

/** The whole command's time for one measure. */
function commandSeconds(keys: object, measure: string): number {
  const { seconds, results } = runCommand("solve", { model: "ctm", ...keys, measures: [measure] });
  const { exact, note } = results.results[0].measures[measure];
  if (typeof exact !== "number") throw new Error(`ctm was not solved: ${note}`);
  return seconds;
}

/** The solver's time, and the relative error that it gives for the first measure. */
async function timed(arrivals: object, measures: string[], method: Method = "best", repeats = 3) {
  const [point] = (await loadStudy([{ data: { model: "ctm", arrivals, measures } }])).points;
  let error = Number.NaN;
  const time = await seconds(async () => {
    const results = Object.values((await solveExactly({ ...point, method })).measures);
    const missing = results.find(({ exact }) => exact === null);
    if (missing) throw new Error(`ctm was not solved: ${missing.note}`);
    error = Number(results[0].exactError) / Number(results[0].exact);
  }, repeats);
  return { time, error };
}

export const run: Suite = async function* () {
  const rows: { time: number; error: number }[] = [];
  for (const arrivals of TABLE_7) rows.push(await timed(arrivals, MEANS));
  const slowest = Math.max(...rows.map(({ time }) => time));
  yield { name: "means of the slowest row of Table 7", value: slowest, unit: "s", atMost: 0.3 };
  yield { name: "means at Poisson 0.25", value: 1000 * rows[12].time, unit: "ms" };

  const far = await timed(poisson(0.36), ["throughput@10000000"]);
  yield { name: "throughput@10000000 at Poisson 0.36", value: far.time, unit: "s", atMost: 0.5 };
  const last = await timed(poisson(0.36), ["throughput@1000"]);
  const range = await timed(poisson(0.36), ["throughput@1..1000"]);
  yield { name: "throughput@1..1000 against throughput@1000", value: range.time / last.time, unit: "times", atMost: 2 };

  const commands: [name: string, keys: object, measure: string][] = [
    ["six phases with large batches", { arrivals: fittedTraffic() }, "delay.quantile(0.99)"],
    ["six phases with large batches", { arrivals: fittedTraffic() }, "throughput@1000"],
    ["a slow overloaded phase", { arrivals: SLOW_OVERLOAD }, "delay.quantile(0.99)"],
    ["reception 300", { arrivals: poisson(1), channel: { reception: 300 } }, "capacity"],
  ];
  for (const [name, keys, measure] of commands) {
    yield { name: `${measure}, ${name}, whole command`, value: commandSeconds(keys, measure), unit: "s", atMost: 10 };
  }

  const published = await timed(TABLE_7[8], MEANS, "published", 1);
  const gain = published.time / rows[8].time;
  yield { name: "row 9 of Table 7: speed against the published method", value: gain, unit: "times", atLeast: 50 };
  const finer = published.error / rows[8].error;
  yield { name: "row 9 of Table 7: accuracy against the published method", value: finer, unit: "times", atLeast: 1 };
};

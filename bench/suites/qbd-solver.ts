import { Matrix, total } from "../../analytic/linalg/index.js";
import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { type Figure, runCommand, type Suite, seconds } from "../harness.js";

const PLAYOUT = {
  model: "dmap-ph-1",
  arrivals: {
    type: "dbmap",
    matrices: [
      "[0.9603 0.00776 0.00194 0; 0.00564 0.9259 0.00658 0.00188; 0.00182 0.0091 0.8918 0.00728; 0 0.0043 0.0172 0.8385]",
      "[0.0297 0.00024 0.00006 0; 0.00036 0.0591 0.00042 0.00012; 0.00018 0.0009 0.0882 0.00072; 0 0.0007 0.0028 0.1365]",
    ],
  },
  service: { type: "negative-binomial", phases: 10, mean: 12 },
};

const fsAloha = (rate: number): object => ({
  model: "fs-aloha",
  arrivals: { type: "poisson", rate },
  newSlots: 5,
  retrySlots: 5,
});

/** Irregular positive entries, in rows that sum to the weight. */
const denseBlock = (phases: number, weight: number): number[][] =>
  Matrix.build(phases, phases, (i, j) => 1.001 + Math.sin(weight * (i * phases + j) ** 2))
    .to2DArray()
    .map((row) => {
      const sum = row.reduce((a, b) => a + b);
      return row.map((entry) => (weight * entry) / sum);
    });

/** It falls with probability 0.4, so the usual load is 0.9. */
function denseQbd(phases: number, rise = 0.36): object {
  const [up, local, down, idle] = [rise, 0.6 - rise, 0.4, 1 - rise].map((weight) => denseBlock(phases, weight));
  return { model: "qbd", up, local, down, boundary: { up, local: idle, down } };
}

/** Jumps of every length up to `longest` one way, and of one level the other way, at a load of 0.9. */
function oneWay(phases: number, longest: number, way: "up" | "down"): object {
  const each = (way === "up" ? 0.45 : 0.5 / 0.9) / ((longest * (longest + 1)) / 2);
  const [long, short] = [Array<number>(longest).fill(each), [0.5]];
  const [rises, falls] = way === "up" ? [long, short] : [short, long];
  const blocks = (weights: number[]): number[][][] => weights.map((weight) => denseBlock(phases, weight));
  const boundary = {
    up: blocks(rises),
    local: denseBlock(phases, 1 - total(rises)),
    down: blocks(falls.map((_, k) => total(falls.slice(k)))),
  };
  return { model: "qbd", up: boundary.up, local: denseBlock(phases, 0.5 - total(long)), down: blocks(falls), boundary };
}

/** The solver's time on a scenario that has been read and checked. */
async function timed(name: string, scenario: object, measures: string[], atMost?: number): Promise<Figure> {
  const { points } = await loadStudy([{ data: { ...scenario, measures } }]);
  const value = await seconds(async () => {
    const solved = await solveExactly({ scenario: points[0].scenario, measures: points[0].measures, method: "best" });
    const failed = Object.values(solved.measures).find(({ exact }) => exact === null);
    if (failed) throw new Error(`${name} was not solved: ${failed.note}`);
  });
  return { name, value, unit: "s", atMost };
}

/** A load of 1 is the hardest case, since no two levels are alike. */
async function* belowTop(): AsyncIterable<Figure> {
  const measures = ["level", "level.sd", "loss"];
  const chain = (maxLevel: number): object => ({ ...denseQbd(4, 0.4), maxLevel });
  const fewer = await timed("10,000 levels of 4 phases at load 1", chain(1e4), measures);
  const usual = await timed("100,000 levels of 4 phases at load 1", chain(1e5), measures, 2);
  yield* [fewer, usual];
  yield { name: "time, ten times the levels", value: usual.value / fewer.value, unit: "times", atMost: 13 };
  const [small, large] = [1e5, 1e6].map((levels) => runCommand("solve", { ...chain(levels), measures }).megabytes);
  yield { name: "peak memory, a million levels against 100,000", value: large / small, unit: "times", atMost: 10 };
}

export const run: Suite = async function* () {
  yield timed("playout: the 1 - 1e-9 quantile for customer 500", PLAYOUT, ["sojourn@500.quantile(0.999999999)"], 0.6);
  yield timed("FS-ALOHA next to capacity: throughput@10000000", fsAloha(3.4874), ["throughput@10000000"], 0.3);
  yield timed("FS-ALOHA in overload: throughput@10000000", fsAloha(8), ["throughput@10000000"], 0.3);
  yield timed("FS-ALOHA in overload: throughput@1..1000", fsAloha(3.7), ["throughput@1..1000"]);
  const measures = ["level", "level.sd", "level.tail(20)"];
  yield timed("a dense QBD of 200 phases: the level's mean, sd and a tail", denseQbd(200), measures, 0.2);
  yield timed("a dense QBD of 400 phases: the level's mean, sd and a tail", denseQbd(400), measures, 0.4);
  yield* belowTop();
  yield timed("M/G/1 type, 200 blocks of 10 phases", oneWay(10, 200, "up"), measures, 1);
  yield timed("GI/M/1 type, 200 blocks of 10 phases", oneWay(10, 200, "down"), measures, 2);
};

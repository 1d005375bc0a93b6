import { Matrix } from "../../analytic/linalg/index.js";
import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import { type Figure, type Suite, seconds } from "../harness.js";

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

/** Irregular positive blocks, at a load of 0.9. */
function denseQbd(phases: number): object {
  const block = (weight: number): number[][] =>
    Matrix.build(phases, phases, (i, j) => 1.001 + Math.sin(weight * (i * phases + j) ** 2))
      .to2DArray()
      .map((row) => {
        const sum = row.reduce((a, b) => a + b);
        return row.map((entry) => (weight * entry) / sum);
      });
  const [up, local, down] = [block(0.36), block(0.24), block(0.4)];
  return { model: "qbd", up, local, down, boundary: { up, local: block(0.64), down } };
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

export const run: Suite = async function* () {
  yield timed("playout: the 1 - 1e-9 quantile for customer 500", PLAYOUT, ["sojourn@500.quantile(0.999999999)"], 0.6);
  yield timed("FS-ALOHA next to capacity: throughput@10000000", fsAloha(3.4874), ["throughput@10000000"], 0.3);
  yield timed("FS-ALOHA in overload: throughput@10000000", fsAloha(8), ["throughput@10000000"], 0.3);
  yield timed("FS-ALOHA in overload: throughput@1..1000", fsAloha(3.7), ["throughput@1..1000"]);
  const measures = ["level", "level.sd", "level.tail(20)"];
  yield timed("a dense QBD of 200 phases: the level's mean, sd and a tail", denseQbd(200), measures, 0.2);
  yield timed("a dense QBD of 400 phases: the level's mean, sd and a tail", denseQbd(400), measures, 0.4);
};

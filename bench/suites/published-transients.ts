import { readFileSync } from "node:fs";
import { solveExactly } from "../../analytic/solve.js";
import { loadStudy } from "../../scenario/loading/load.js";
import type { Method } from "../../scenario/results.js";
import { type Figure, type Suite, seconds } from "../harness.js";

/** The video playout queue of the reference cases: 4 phases of arrivals and 10 of service. */
function playoutQueue(): object {
  const lines = readFileSync(new URL("../../../test/reference/qbd.jsonl", import.meta.url), "utf8")
    .trim()
    .split("\n");
  return lines.map((line) => JSON.parse(line)).find(({ name }) => name === "playout").scenario;
}

/** With as many reset phases as marks both methods are exact, which is checked. */
async function speedUp(name: string, scenario: object, key: string, atLeast?: number): Promise<Figure> {
  const [point] = (await loadStudy([{ data: { ...scenario, measures: [key] } }])).points;
  const values: Partial<Record<Method, number | null>> = {};
  const time = (method: Method, repeats: number): Promise<number> =>
    seconds(async () => {
      values[method] = (await solveExactly({ scenario: point.scenario, measures: point.measures, method })).measures[
        key
      ].exact;
    }, repeats);
  const value = (await time("published", 2)) / (await time("best", 3));
  const { best, published } = values;
  if (!best || !published || Math.abs(published / best - 1) > 1e-9)
    throw new Error(`${name}: ${best} against ${published}`);
  return { name: `${name}, against the reset chain`, value, unit: "times", atLeast };
}

export const run: Suite = async function* () {
  yield speedUp("playout quantile for customer 500", playoutQueue(), "sojourn@500.quantile(0.999999999)", 5);
  const fsAloha = { model: "fs-aloha", arrivals: { type: "poisson", rate: 3.7 }, newSlots: 5, retrySlots: 5 };
  yield speedUp("FS-ALOHA throughput@1000", fsAloha, "throughput@1000");
  const ctm = { model: "ctm", arrivals: { type: "poisson", rate: 0.36 } };
  yield speedUp("CTM throughput@1000", ctm, "throughput@1000");
  yield speedUp("CTM successTime@200", ctm, "successTime@200");
};

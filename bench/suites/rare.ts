import { fileURLToPath } from "node:url";
import { type ScenarioInput, simulate } from "../../index.js";
import type { Suite } from "../harness.js";

const TWIN = fileURLToPath(new URL("../calibration/twin-protocol.js", import.meta.url));
const arrivals = { type: "poisson", rate: 0.25 };
const OPTIONS = { precision: 0.1, confidence: 0.9 };

const TAILS: [name: string, model: string, measure: string][] = [
  ["ctm", "ctm", "backlog.tail(52)"],
  ["ctm", "ctm", "backlog.tail(69)"],
  ["ctm", "ctm", "delay.tail(900)"],
  ["sta", "sta", "delay.tail(200)"],
  ["CTM as a user's file", TWIN, "backlog.tail(52)"],
];

async function secondsFor(model: string, measure: string): Promise<number> {
  const start = performance.now();
  const { results } = await simulate({ model, arrivals, measures: [measure] } as ScenarioInput, OPTIONS);
  const { estimate, unsettled, undecided } = results[0].measures[measure];
  return estimate && !unsettled && !undecided ? (performance.now() - start) / 1000 : Infinity;
}

/** The time to ±10% at 90% confidence on all cores, the plain run and the pilot included. */
export const run: Suite = async function* () {
  const times: number[] = [];
  for (const [name, model, measure] of TAILS) {
    times.push(await secondsFor(model, measure));
    yield { name: `${name}: ${measure}`, value: times[times.length - 1], unit: "s", atMost: 60 };
  }
  yield { name: "a tail 560 times rarer: time", value: times[1] / times[0], unit: "times", atMost: 5 };
};

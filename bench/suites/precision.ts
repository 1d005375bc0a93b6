import { mean } from "simple-statistics";
import { type ScenarioInput, simulate } from "../../index.js";
import { inFolder, runCommand, type Suite } from "../harness.js";
import { NO_COMPILER, USERS_CTM, yardstick } from "../yardstick.js";

const POISSON = { type: "poisson", rate: 0.25 };
const ON_AND_OFF = { type: "ipp", rate: 0.6, meanOn: 20, meanOff: 60 };

/** Each precision takes a few seconds, so that the start of the process counts, but does not decide. */
const CASES: [name: string, model: string, arrivals: object, precision: number, atLeast?: number][] = [
  ["ctm", "ctm", POISSON, 0.0004, 3],
  ["sta", "sta", POISSON, 0.0003],
  ["ctm as a user's file", USERS_CTM, POISSON, 0.0004],
  ["ctm with on and off arrivals", "ctm", ON_AND_OFF, 0.0006],
];
/** A variance from 32 replications is itself uncertain by a quarter, so several runs are pooled. */
const SEEDS = { plain: 16, timed: 4 };
const PLAIN_SLOTS = 1e7;

/** The variance of the plain mean delay, times the slots. */
async function plainVariance(scenario: object): Promise<number> {
  const variances: number[] = [];
  for (let seed = 1; seed <= SEEDS.plain; seed++) {
    const { results } = await simulate(scenario as ScenarioInput, { seed, slots: PLAIN_SLOTS, estimator: "plain" });
    variances.push(PLAIN_SLOTS * (results[0].measures.delay.standardError ?? Number.NaN) ** 2);
  }
  return mean(variances);
}

/** The whole command on one thread, against the time that a plain mean would take to its standard error at the yardstick's speed. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const speedOfC = yardstick(folder);
    if (!speedOfC) return yield NO_COMPILER;
    for (const [name, model, arrivals, precision, atLeast] of CASES) {
      const scenario = { model, arrivals, measures: ["delay"] };
      const plain = await plainVariance(scenario);
      const before = await speedOfC();
      const runs = Array.from({ length: SEEDS.timed }, (_, seed) => {
        const { seconds, results } = runCommand(
          `simulate --precision ${precision} --threads 1 --seed ${seed}`,
          scenario,
        );
        const [{ slots = 0, measures }] = results.results;
        return { seconds, slots, variance: (measures.delay.standardError ?? Number.NaN) ** 2 };
      });
      const speed = Math.max(before, await speedOfC());
      const gain = plain / mean(runs.map(({ slots, variance }) => slots * variance));
      const sooner = plain / speed / mean(runs.map(({ seconds, variance }) => seconds * variance));
      yield { name: `${name}: fall in the variance`, value: gain, unit: "times" };
      yield { name: `${name}: sooner than C to one standard error`, value: sooner, unit: "times", atLeast };
    }
  });

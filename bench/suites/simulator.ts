import { type Figure, growth, inFolder, type Run, runCommand, type Suite } from "../harness.js";
import { bestSpeeds, NO_COMPILER, USERS_CTM, yardstick } from "../yardstick.js";

const SLOTS = 1e9;
const poisson = (rate: number): object => ({ type: "poisson", rate });

const slotted = (model: string, slots: number, threads = 1, estimator = "auto"): Run =>
  runCommand(`simulate --slots ${slots} --threads ${threads} --estimator ${estimator}`, {
    model,
    arrivals: poisson(0.25),
    measures: ["throughput", "delay"],
  });

function customersASecond(): number {
  const service = { type: "erlang", phases: 2, mean: 1 };
  const measures = ["batchSize", "waiting1", "sojourn1", "waiting2"];
  const scenario = { model: "gated-tandem", arrivals: poisson(0.5), service, dataMean: 0.5, update: 0.5, measures };
  const periods = 5e7;
  const run = runCommand(`simulate --slots ${periods} --threads 1 --estimator plain`, scenario);
  return (periods * (run.results.results[0].measures.batchSize.estimate ?? 0)) / run.seconds;
}

/** Whole processes, at Poisson 0.25 with throughput and delay, and with control variates unless it says otherwise. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const speedOf =
      (model: string, slots: number, threads = 1, estimator = "auto") =>
      (): number =>
        slots / slotted(model, slots, threads, estimator).seconds;
    const { c, plain, one, two, sta, mta, user, tandem } = await bestSpeeds({
      c: yardstick(folder),
      plain: speedOf("ctm", SLOTS, 1, "plain"),
      one: speedOf("ctm", SLOTS),
      two: speedOf("ctm", 2 * SLOTS, 2),
      sta: speedOf("sta", SLOTS / 2),
      mta: speedOf("mta", SLOTS / 2),
      user: speedOf(USERS_CTM, SLOTS / 2),
      tandem: customersASecond,
    });
    const ratio = (name: string, value: number, atLeast: number): Figure => ({ name, value, unit: "times", atLeast });
    yield { name: "ctm on one thread", value: one / 1e6, unit: "M slots/s" };
    if (c === 0) yield NO_COMPILER;
    else
      yield* [
        ratio("ctm on one thread with the plain estimator, against C", plain / c, 0.8),
        ratio("ctm on one thread, against C", one / c, 0.6),
        ratio("ctm on two threads, against C", two / c, 1.1),
      ];
    yield ratio("two threads against one", two / one, 1.8);
    for (const [name, speed] of Object.entries({ sta, mta, "ctm as a user's file": user }))
      yield ratio(`${name}, against ctm`, speed / one, 0.5);
    yield {
      name: "gated-tandem on one thread with the plain estimator",
      value: tandem / 1e6,
      unit: "M customers/s",
      atLeast: 10,
    };

    const [short, long] = [slotted("ctm", 1e8, 2), slotted("ctm", 1e9, 2)];
    yield { name: "peak memory, 1e9 slots on two threads", value: long.megabytes, unit: "MB", atMost: 250 };
    yield* growth("1e9 slots against 1e8", short, long);
  });

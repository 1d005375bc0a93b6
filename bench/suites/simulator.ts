import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { execute, type Figure, inFolder, ROOT, type Run, runCommand, type Suite, seconds } from "../harness.js";

const SLOTS = 1e9;
const poisson = (rate: number): object => ({ type: "poisson", rate });

const slotted = (model: string, slots: number, threads = 1): Run =>
  runCommand(`simulate --slots ${slots} --threads ${threads}`, {
    model,
    arrivals: poisson(0.25),
    measures: ["throughput", "delay"],
  });

async function* againstC(folder: string, oneThread: Run, twoThreads: Run): AsyncIterable<Figure | string> {
  const program = join(folder, "ctm_slots");
  if (spawnSync("cc", ["-O2", "-o", program, join(ROOT, "bench", "ctm_slots.c"), "-lm"]).status !== 0) {
    yield "the C yardstick is skipped: there is no C compiler (cc)";
    return;
  }
  const yardstick = await seconds(() => execute(program, ["0.25", `${SLOTS}`]), 2);
  yield { name: "the C yardstick", value: SLOTS / yardstick / 1e6, unit: "M slots/s" };
  yield { name: "ctm on one thread, against C", value: yardstick / oneThread.seconds, unit: "times", atLeast: 0.6 };
  yield { name: "ctm on two threads, against C", value: yardstick / twoThreads.seconds, unit: "times", atLeast: 1.1 };
}

function customersASecond(): number {
  const service = { type: "erlang", phases: 2, mean: 1 };
  const measures = ["batchSize", "waiting1", "sojourn1", "waiting2"];
  const scenario = { model: "gated-tandem", arrivals: poisson(0.5), service, dataMean: 0.5, update: 0.5, measures };
  const periods = 5e7;
  const run = runCommand(`simulate --slots ${periods} --threads 1`, scenario);
  return (periods * (run.results.results[0].measures.batchSize.estimate ?? 0)) / run.seconds;
}

/** Whole processes, at Poisson 0.25 with throughput and delay. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const [one, two, tenth] = [slotted("ctm", SLOTS), slotted("ctm", SLOTS, 2), slotted("ctm", SLOTS / 10, 2)];
    yield { name: "ctm on one thread", value: SLOTS / one.seconds / 1e6, unit: "M slots/s" };
    yield* againstC(folder, one, two);
    yield { name: "two threads against one", value: one.seconds / two.seconds, unit: "times", atLeast: 1.8 };
    yield { name: "peak memory, 1e9 slots on two threads", value: two.megabytes, unit: "MB", atMost: 250 };
    yield {
      name: "peak memory, 1e9 slots against 1e8",
      value: two.megabytes / tenth.megabytes,
      unit: "times",
      atMost: 1.1,
    };
    yield { name: "time, 1e9 slots against 1e8", value: two.seconds / tenth.seconds, unit: "times", atMost: 10 };
    const others = { sta: "sta", mta: "mta", "ctm as a user's file": join(ROOT, "docs", "examples", "ctm.ts") };
    for (const [name, model] of Object.entries(others)) {
      const value = one.seconds / 2 / slotted(model, SLOTS / 2).seconds;
      yield { name: `${name}, against ctm's slots a second`, value, unit: "times", atLeast: 0.5 };
    }
    yield { name: "gated-tandem on one thread", value: customersASecond() / 1e6, unit: "M customers/s", atLeast: 10 };
  });

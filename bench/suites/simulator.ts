import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { execute, type Figure, growth, inFolder, ROOT, type Run, runCommand, type Suite, seconds } from "../harness.js";

const SLOTS = 2e9;
const ROUNDS = 3;
const poisson = (rate: number): object => ({ type: "poisson", rate });

const slotted = (model: string, slots: number, threads = 1): Run =>
  runCommand(`simulate --slots ${slots} --threads ${threads}`, {
    model,
    arrivals: poisson(0.25),
    measures: ["throughput", "delay"],
  });

/** Slots a second, as a function that measures it. Undefined where there is no C compiler. */
function yardstick(folder: string): (() => Promise<number>) | undefined {
  const program = join(folder, "ctm_slots");
  if (spawnSync("cc", ["-O2", "-o", program, join(ROOT, "bench", "ctm_slots.c"), "-lm"]).status !== 0) return undefined;
  return async () => SLOTS / 4 / (await seconds(() => execute(program, ["0.25", `${SLOTS / 4}`]), 1));
}

/** The best of each speed. They take turns, so that a busy period on the machine cannot fall on one alone. */
async function bestSpeeds<Name extends string>(
  speeds: Record<Name, (() => number | Promise<number>) | undefined>,
): Promise<Record<Name, number>> {
  const best = {} as Record<Name, number>;
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of Object.keys(speeds) as Name[])
      best[name] = Math.max(best[name] ?? 0, (await speeds[name]?.()) ?? 0);
  }
  return best;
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
    const speedOf =
      (model: string, slots: number, threads = 1) =>
      (): number =>
        slots / slotted(model, slots, threads).seconds;
    const { c, one, two, sta, mta, user, tandem } = await bestSpeeds({
      c: yardstick(folder),
      one: speedOf("ctm", SLOTS),
      two: speedOf("ctm", SLOTS, 2),
      sta: speedOf("sta", SLOTS / 4),
      mta: speedOf("mta", SLOTS / 4),
      user: speedOf(join(ROOT, "docs", "examples", "ctm.ts"), SLOTS / 2),
      tandem: customersASecond,
    });
    const ratio = (name: string, value: number, atLeast: number): Figure => ({ name, value, unit: "times", atLeast });
    yield { name: "ctm on one thread", value: one / 1e6, unit: "M slots/s" };
    if (c === 0) yield "the C yardstick is skipped: there is no C compiler (cc)";
    else
      yield* [
        ratio("ctm on one thread, against C", one / c, 0.6),
        ratio("ctm on two threads, against C", two / c, 1.1),
      ];
    yield ratio("two threads against one", two / one, 1.8);
    for (const [name, speed] of Object.entries({ sta, mta, "ctm as a user's file": user }))
      yield ratio(`${name}, against ctm`, speed / one, 0.5);
    yield { name: "gated-tandem on one thread", value: tandem / 1e6, unit: "M customers/s", atLeast: 10 };

    const [short, long] = [slotted("ctm", 1e8, 2), slotted("ctm", 1e9, 2)];
    yield { name: "peak memory, 1e9 slots on two threads", value: long.megabytes, unit: "MB", atMost: 250 };
    yield* growth("1e9 slots against 1e8", short, long);
  });

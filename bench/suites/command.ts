import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { median } from "simple-statistics";
import { MODELS } from "../../scenario/models/index.js";
import {
  COMMAND,
  execute,
  type Figure,
  growth,
  inFolder,
  type Run,
  runCommand,
  type Suite,
  seconds,
} from "../harness.js";

function sweep(points: number): Run {
  const rates = Array.from({ length: points }, (_, i) => 0.1 + (0.1 * i) / points);
  return runCommand("simulate --slots 2e6", {
    model: "ctm",
    arrivals: { type: "poisson" },
    sweep: { "arrivals.rate": rates },
  });
}

function trace(folder: string, slots: number): Run {
  const file = join(folder, "counts.txt");
  writeFileSync(file, "2\n0\n0\n0\n0\n1\n0\n0\n0\n0\n0\n0\n0\n0\n0\n0\n".repeat(slots / 16));
  return runCommand("simulate --slots 1", { model: "ctm", arrivals: { type: "trace", file } });
}

const LIBRARY = new URL("../../index.js", import.meta.url);

/** In a new process: the seconds of the first call, the median of the next hundred, and how long the process then takes to end. */
function calls(verb: string, options: object): { first: number; later: number; ending: number } {
  const program = `const { ${verb}: call } = await import("${LIBRARY}");
    const seconds = [];
    for (let i = 0; i <= 100; i++) {
      const start = performance.now();
      await call({ model: "ctm", arrivals: { type: "poisson", rate: 0.25 - i / 1000 } }, ${JSON.stringify(options)});
      seconds.push((performance.now() - start) / 1000);
    }
    console.log(JSON.stringify([Date.now(), ...seconds]));`;
  const [done, first, ...later] = JSON.parse(execute(process.execPath, ["--input-type=module", "-e", program]));
  return { first, later: median(later), ending: (Date.now() - done) / 1000 };
}

function* manyCalls(): Iterable<Figure> {
  const { first, later, ending } = calls("solve", {});
  yield { name: "a later solve() in a loop", value: later, unit: "s" };
  yield { name: "a later solve() against the first", value: later / first, unit: "times", atMost: 0.05 };
  yield { name: "the end of the process after the last call", value: ending, unit: "s", atMost: 0.5 };
  for (const verb of ["simulate", "validate"]) {
    const { first, later } = calls(verb, { slots: 1e4, confidence: 0.999999 });
    yield { name: `a later ${verb}() of 1e4 slots against the first`, value: later / first, unit: "times" };
  }
}

/** Start-up, and how the whole command grows with its work. */
export const run: Suite = () =>
  inFolder(async function* (folder) {
    const file = join(folder, "small.yaml");
    writeFileSync(file, "model: ctm\narrivals: { type: poisson, rate: 0.25 }\n");
    const empty = await seconds(() => execute(process.execPath, ["-e", ""]), 15);
    const solving = await seconds(() => execute(process.execPath, [COMMAND, "solve", file]), 15);
    yield {
      name: "contend solve on a small file, beyond an empty Node",
      value: solving - empty,
      unit: "s",
      atMost: 0.2,
    };
    // For two models the solve itself takes longer than the start-up.
    for (const { name } of MODELS) {
      const value = (await seconds(() => spawnSync(process.execPath, [COMMAND, "solve", name]), 5)) - empty;
      const target = ["fcfs-splitting", "gated-tandem"].includes(name) ? {} : { atMost: 0.2 };
      yield { name: `contend solve ${name}, beyond an empty Node`, value, unit: "s", ...target };
    }
    yield* manyCalls();
    // Over the first hundreds of points V8 lets its heap grow, so a sweep is held to the limit on memory, not to a ratio.
    const [few, many] = [sweep(50), sweep(500)];
    yield { name: "time, 500 sweep points against 50", value: many.seconds / few.seconds, unit: "times", atMost: 10 };
    yield { name: "peak memory, 50 sweep points", value: few.megabytes, unit: "MB" };
    yield { name: "peak memory, 500 sweep points", value: many.megabytes, unit: "MB", atMost: 250 };
    yield* growth("a trace of 2e7 slots against 2e6", trace(folder, 2e6), trace(folder, 2e7));
  });

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, execute, growth, inFolder, type Run, runCommand, type Suite, seconds } from "../harness.js";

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
    // Over the first hundreds of points V8 lets its heap grow, so a sweep is held to the limit on memory, not to a ratio.
    const [few, many] = [sweep(50), sweep(500)];
    yield { name: "time, 500 sweep points against 50", value: many.seconds / few.seconds, unit: "times", atMost: 10 };
    yield { name: "peak memory, 50 sweep points", value: few.megabytes, unit: "MB" };
    yield { name: "peak memory, 500 sweep points", value: many.megabytes, unit: "MB", atMost: 250 };
    yield* growth("a trace of 2e7 slots against 2e6", trace(folder, 2e6), trace(folder, 2e7));
  });

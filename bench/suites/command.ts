import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, execute, type Figure, inFolder, type Run, runCommand, type Suite, seconds } from "../harness.js";

function* growth(name: string, small: Run, large: Run): Iterable<Figure> {
  yield { name: `time, ${name}`, value: large.seconds / small.seconds, unit: "times", atMost: 10 };
  yield { name: `peak memory, ${name}`, value: large.megabytes / small.megabytes, unit: "times", atMost: 1.1 };
}

function sweep(points: number): Run {
  const rates = Array.from({ length: points }, (_, i) => 0.1 + (0.1 * i) / points);
  return runCommand(
    "simulate --slots 1e7",
    { model: "ctm", arrivals: { type: "poisson" }, sweep: { "arrivals.rate": rates } },
    1,
  );
}

function trace(folder: string, slots: number): Run {
  const file = join(folder, "counts.txt");
  writeFileSync(file, "2\n0\n0\n0\n0\n1\n0\n0\n0\n0\n0\n0\n0\n0\n0\n0\n".repeat(slots / 16));
  return runCommand("simulate --slots 1", { model: "ctm", arrivals: { type: "trace", file } }, 1);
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
    yield* growth("200 sweep points against 20", sweep(20), sweep(200));
    yield* growth("a trace of 2e7 slots against 2e6", trace(folder, 2e6), trace(folder, 2e7));
  });

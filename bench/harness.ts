import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Results } from "../scenario/results.js";

/** One measured figure, with the target that the project has set for it, if any. */
export interface Figure {
  name: string;
  value: number;
  unit: string;
  atLeast?: number;
  atMost?: number;
}

/** What a file in `suites/` exports as `run`. A string is a word on something that was skipped. */
export type Suite = () => AsyncIterable<Figure | string>;

/** The shortest of several timings, in seconds: other work on the machine can only add to a timing. */
export async function seconds(work: () => unknown, repeats = 3): Promise<number> {
  let best = Number.POSITIVE_INFINITY;
  for (let repeat = 0; repeat < repeats; repeat++) {
    const start = performance.now();
    await work();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

export const COMMAND = fileURLToPath(new URL("../bundles/contend.js", import.meta.url));

/** Runs a program to its end and gives its standard output. A benchmark of a failed run would mean nothing. */
export function execute(program: string, args: readonly string[], input?: string, expected = 0): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { input, encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== expected) throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  return stdout;
}

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Makes a process print its peak memory, that of its workers included, as its last line. */
const PRINT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

export interface Run {
  seconds: number;
  megabytes: number;
  results: Results;
}

/** The whole command, start-up included, on a scenario for which it must exit with `status`. */
export function runToEnd(args: string, scenario: object, status: number): Omit<Run, "results"> & { output: string } {
  const start = performance.now();
  const words = ["--import", PRINT_PEAK, COMMAND, ...args.split(" "), "-", "--format", "json"];
  const lines = execute(process.execPath, words, JSON.stringify(scenario), status).trim().split("\n");
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Number(lines.pop()) / 1024, output: lines.join("") };
}

export function runCommand(args: string, scenario: object): Run {
  const { output, ...cost } = runToEnd(args, scenario, 0);
  return { ...cost, results: JSON.parse(output) };
}

/** Lends a temporary folder to a suite. */
export async function* inFolder<Item>(work: (folder: string) => AsyncIterable<Item>): AsyncIterable<Item> {
  const folder = mkdtempSync(join(tmpdir(), "contend-"));
  try {
    yield* work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Ten times the work may take ten times as long, and no more memory but for the noise of the collector. */
export function* growth(name: string, small: Omit<Run, "results">, large: Omit<Run, "results">): Iterable<Figure> {
  yield { name: `time, ${name}`, value: large.seconds / small.seconds, unit: "times", atMost: 10 };
  yield { name: `peak memory, ${name}`, value: large.megabytes / small.megabytes, unit: "times", atMost: 1.1 };
}

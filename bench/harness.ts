import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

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

export const COMMAND = fileURLToPath(new URL("../cli/main.js", import.meta.url));

/** Runs a program to its end and gives its standard output. A benchmark of a failed run would mean nothing. */
export function execute(program: string, args: readonly string[], input?: string): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { input, encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  return stdout;
}

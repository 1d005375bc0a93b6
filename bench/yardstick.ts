import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { execute, ROOT, seconds } from "./harness.js";

const SLOTS = 3e8;
const ROUNDS = 3;

export const NO_COMPILER = "the C yardstick is skipped: there is no C compiler (cc)";
export const USERS_CTM = join(ROOT, "docs", "examples", "ctm.ts");

/** The slots per second of CTM in C, as a function that measures them. Undefined where there is no C compiler. */
export function yardstick(folder: string): (() => Promise<number>) | undefined {
  const program = join(folder, "ctm_slots");
  if (spawnSync("cc", ["-O2", "-o", program, join(ROOT, "bench", "ctm_slots.c"), "-lm"]).status !== 0) return undefined;
  return async () => SLOTS / (await seconds(() => execute(program, ["0.25", `${SLOTS}`]), 1));
}

/** The best of each speed. They take turns, so that a busy period on the machine cannot fall on one alone. */
export async function bestSpeeds<Name extends string>(
  speeds: Record<Name, (() => number | Promise<number>) | undefined>,
): Promise<Record<Name, number>> {
  const best = {} as Record<Name, number>;
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of Object.keys(speeds) as Name[])
      best[name] = Math.max(best[name] ?? 0, (await speeds[name]?.()) ?? 0);
  }
  return best;
}

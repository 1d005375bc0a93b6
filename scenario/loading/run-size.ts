// The size of a whole run, held against the limits on it.
import { ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Point } from "../point.js";
import { isSection, type Section, valueAt } from "./paths.js";

type Size = Record<"numbers" | "results", number>;

/** `inFile` counts those of a `{file: …}`, given the keys that lead to it. */
function countNumbers(value: unknown, inFile?: (path: string[]) => number, path: string[] = []): number {
  if (Array.isArray(value) && typeof value[0] !== "object") return value.length;
  if (typeof value !== "object" || value === null) return 1;
  const entries = Object.entries(value);
  if (inFile && isSection(value) && entries.length === 1 && valueAt(value, "file") !== undefined) return inFile(path);
  return entries.reduce(
    (count, [key, inner]) => count + countNumbers(inner, inFile, inFile ? [...path, key] : path),
    0,
  );
}

export const sizeOf = ({ scenario, measures }: Point): Size => ({
  numbers: countNumbers(scenario),
  results: measures.length,
});

/** About the size of a scenario that is not yet checked or built. `measures` are those of `--measure`. */
export function sizeAsTyped(scenario: Section, measures: readonly string[], inFile: (path: string[]) => number): Size {
  const texts = measures.length > 0 ? measures : [valueAt(scenario, "measures")].flat();
  let results = 0;
  for (const text of new Set(texts.flatMap((entry) => (typeof entry === "string" ? entry.split(/,(?!\d)/) : [])))) {
    const [, from, to] = /@\s*([\d.e+]{1,20}?)\s*\.\.\s*(\d[\d.e+]{0,20}?)\s*(?:\.[a-z]{2}|$)/i.exec(text) ?? [];
    results += Math.max(Number(to) - Number(from) + 1 || 1, 1);
  }
  const keys = Object.entries(scenario).filter(([key]) => !/^(?:cases|sweep|claims|measures)$/i.test(key));
  return { numbers: countNumbers(Object.fromEntries(keys), inFile), results: Math.min(results, LIMITS.measures) };
}

/** Adds up the sizes of scenarios, and refuses a run that would not fit in memory. */
export class RunSize {
  private readonly total: Size = { numbers: 0, results: 0 };

  add(size: Size, times = 1): void {
    for (const limit of ["numbers", "results"] as const) {
      this.total[limit] += times * size[limit];
      if (this.total[limit] > LIMITS[limit])
        throw new ScenarioError(pastLimit(limit, "Split the study into several runs."));
    }
  }
}

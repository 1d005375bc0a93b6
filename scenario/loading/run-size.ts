// The size of a whole run, compared with the limits on it.
import { ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Point } from "../point.js";
import { splitMeasure } from "./parse-measure.js";
import { isSection, type Section, valueAt } from "./paths.js";

type Size = Record<"numbers" | "results", number>;

/** `inFile` counts those of a `{file: …}`, given the keys that lead to it. */
function countNumbers(value: unknown, inFile?: (path: string[]) => number, path: string[] = []): number {
  if (Array.isArray(value) && typeof value[0] !== "object") return value.length;
  if (typeof value !== "object" || value === null) return 1;
  const isFile = valueAt(value, "file") !== undefined && valueAt(value, "type") === undefined;
  if (inFile && isFile) return inFile(path);
  return Object.entries(value).reduce(
    (count, [key, inner]) => count + countNumbers(inner, inFile, inFile ? [...path, key] : path),
    0,
  );
}

export const sizeOf = ({ scenario, measures }: Point): Size => ({
  numbers: countNumbers(scenario),
  results: measures.length,
});

function countMeasures(texts: readonly unknown[]): number {
  const lengthOf = (range = ""): number => {
    const [from, to] = range.split("..").map(Number);
    return Math.max(to - from + 1 || 1, 1);
  };
  const single = new Set(texts.flatMap((entry) => (typeof entry === "string" ? entry.split(/,(?!\d)/) : [])));
  return [...single]
    .map((text) => splitMeasure(text.trim()))
    .reduce((count, parts) => count + lengthOf(parts?.indices) * lengthOf(parts?.argument), 0);
}

/** About the size of a scenario that is not yet checked or built. `measures` are those of `--measure`. */
export function sizeAsTyped(scenario: Section, measures: readonly string[], inFile: (path: string[]) => number): Size {
  const texts = measures.length > 0 ? measures : [valueAt(scenario, "measures")].flat();
  const claims = valueAt(scenario, "claims");
  const claimed = measures.length === 0 && isSection(claims) ? Object.keys(claims) : [];
  const results = Math.max(countMeasures(texts), countMeasures(claimed));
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

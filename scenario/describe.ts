// Scenarios as text, for people and for comparison.
import { isSection } from "./loading/paths.js";
import type { ScenarioResult } from "./results.js";

const LONGEST_VALUE = 90;

/** A value of a scenario as one would type it in YAML. A large matrix shows only its size. */
export function formatSetting(value: unknown): string {
  if (typeof value === "number") return String(Number(value.toPrecision(10)));
  if (typeof value !== "object" || value === null) return String(value);
  if (!Array.isArray(value))
    return `{${Object.entries(value)
      .map(([key, inner]) => `${key}: ${formatSetting(inner)}`)
      .join(", ")}}`;
  const shape = (inner: unknown): number[] => (Array.isArray(inner) ? [inner.length, ...shape(inner[0])] : []);
  const size = shape(value);
  const text =
    size.reduce((product, length) => product * length) > LONGEST_VALUE
      ? ""
      : `[${value.map(formatSetting).join(", ")}]`;
  return text && text.length <= LONGEST_VALUE ? text : `[${size.join(" × ")}]`;
}

/** The model and its keys in one line, those in `omitted` aside. */
export function describeScenario(
  { model, ...keys }: ScenarioResult["scenario"],
  omitted: readonly string[] = [],
): string {
  const prune = (section: object, prefix: string): object =>
    Object.fromEntries(
      Object.entries(section)
        .filter(([key]) => !omitted.includes(prefix + key))
        .map(([key, value]) => [key, value?.constructor === Object ? prune(value, `${prefix}${key}.`) : value]),
    );
  return [omitted.includes("model") ? "" : model, formatSetting(prune(keys, "")).slice(1, -1)]
    .filter(Boolean)
    .join(", ");
}

/** The keys of a scenario by their dotted paths. A list is one value. */
export function leavesOf(keys: object, prefix = ""): [string, unknown][] {
  return Object.entries(keys).flatMap(([key, value]): [string, unknown][] =>
    isSection(value) ? leavesOf(value, `${prefix}${key}.`) : [[prefix + key, value]],
  );
}

/** What tells a scenario from the others of its run. */
export function scenarioTitle({ name, scenario, sweep }: ScenarioResult): string {
  if (name === undefined) return describeScenario(scenario);
  return sweep ? `${name} (${formatSetting(sweep.values).slice(1, -1)})` : name;
}

/** JSON that does not depend on the order of keys. */
export const canonical = (data: unknown): string =>
  JSON.stringify(data, (_, value) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );

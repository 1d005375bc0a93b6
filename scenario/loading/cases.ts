import { formatValue, refuse } from "../errors.js";
import type { Doubt } from "../files/literals.js";
import { parseYamlValue } from "../files/yaml.js";
import { LIMITS } from "../limits.js";
import { flatten, type Layer, locate, type SourceLocation, within } from "./layers.js";
import { isAbsent, isSection, parsePath, sameStep, valueAt } from "./paths.js";
import type { LoadContext } from "./scenario.js";
import { refusePoints } from "./sweep.js";
import { tableLayers } from "./table-cases.js";

/** The layer of one `--set KEY=VALUE`. */
export function setLayer(setting: string, note: Doubt): Layer {
  const split = setting.indexOf("=");
  const [key, text] = [setting.slice(0, split).trim(), setting.slice(split + 1)];
  const at = parsePath(key);
  if (split < 0 || at.includes("") || typeof at[0] === "number" || text.trim() === "") {
    const fix = "Write, for example, --set arrivals.rate=0.3. The value null removes a key.";
    refuse("--set", `${formatValue(setting)} is not of the form KEY=VALUE`, fix);
  }
  return {
    at,
    value: parseYamlValue(text, `--set ${key}`, note),
    origin: { folder: process.cwd(), flag: "--set" },
    from: [],
  };
}

/** The layers of a scenario or a case: its plain keys, then each dotted one. */
function layersOf(value: unknown, { origin, from }: SourceLocation): Layer[] {
  if (!isSection(value)) {
    within([{ at: [], value, origin, from }], () => {
      const fix = "Write keys with their values, such as model: ctm, with a space after each colon.";
      refuse("", `${formatValue(value)} is not a scenario`, fix);
    });
  }
  const entries = Object.entries(value as object);
  const isDotted = ([key]: [string, unknown]): boolean => /^[a-z]\w*[.[]/i.test(key);
  return [
    { at: [], value: Object.fromEntries(entries.filter((entry) => !isDotted(entry))), origin, from },
    ...entries
      .filter(isDotted)
      .map(([key, inner]) => ({ at: parsePath(key), value: inner, origin, from: [...from, key] })),
  ];
}

export const setsCases = ({ at }: Layer): boolean => sameStep(at[0], "cases");

/** The stack of layers of each of a scenario's cases, or its own if it has none. A case may have cases in turn. */
export function* expandCases(
  value: unknown,
  location: SourceLocation,
  shared: LoadContext,
  overrides: readonly Layer[] = [],
): Generator<Layer[]> {
  const own = [...layersOf(value, location), ...overrides];
  const cases = valueAt(flatten(own.filter((layer) => layer.at.length === 0 || setsCases(layer))), "cases");
  if (isAbsent(cases)) {
    yield own;
    return;
  }
  if (isSection(cases) && ["file", "columns"].some((key) => valueAt(cases, key) !== undefined)) {
    for (const layers of tableLayers(cases, own, shared)) yield [...own, ...layers];
    return;
  }
  if (!Array.isArray(cases) || cases.length === 0) {
    const problem = Array.isArray(cases) ? "this list is empty" : `${formatValue(cases)} is not a list`;
    within(own, () =>
      refuse(
        "cases",
        problem,
        "Give a list of partial scenarios, each with the keys that it changes, or a table as {file: mine.csv}.",
      ),
    );
  }
  if ((cases as unknown[]).length > LIMITS.points) within(own, () => refusePoints("cases"));
  for (const [i, partial] of (cases as unknown[]).entries()) {
    for (const layers of expandCases(partial, locate(own, ["cases", i]), shared)) yield [...own, ...layers];
  }
}

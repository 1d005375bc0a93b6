// `arrivals: {file: fit.yaml}` stands for the arrivals in that file, such as those that `contend fit` writes.
import { dirname } from "node:path";
import { ScenarioError } from "../errors.js";
import { displayPath } from "../files/text.js";
import { fold, YAML_FILE } from "../names.js";
import { type Layer, within } from "./layers.js";
import { isSection, type Path, type Section, sameStep, startsWith, valueAt } from "./paths.js";
import { fileAt, type LoadContext } from "./scenario.js";

const ARRIVALS: Path = ["arrivals"];
const FILE: Path = [...ARRIVALS, "file"];

const JSON_FILE = /\.json\s*$/i;

/** What one layer says of a key. */
const givenBy = ({ at, value }: Layer, path: Path): unknown =>
  startsWith(path, at) ? valueAt(value, ...path.slice(at.length)) : undefined;

const typeIn = (layer: Layer): unknown => givenBy(layer, [...ARRIVALS, "type"]);

const without = (section: unknown, key: string): Section =>
  Object.fromEntries(Object.entries(section as Section).filter(([name]) => !sameStep(name, key)));

function contentOf(layer: Layer, typed: string, shared: LoadContext): Layer {
  const file = within([layer], () => fileAt([layer], FILE, typed));
  const { data, lineOf } = shared.document(file);
  const from = valueAt(data, ...ARRIVALS) === undefined ? [] : ARRIVALS;
  const value = valueAt(data, ...from);
  if (!isSection(value) || valueAt(value, "type") === undefined) {
    const problem = "this file holds no arrivals with a type";
    const fix = "Give a file that contend fit wrote, or one with arrivals: {type: ...}. For a trace, add type: trace.";
    throw new ScenarioError({ file: displayPath(file), problem, fix });
  }
  return {
    at: ARRIVALS,
    value,
    origin: { folder: dirname(file), file: displayPath(file), lineOf },
    from,
    replaces: layer,
  };
}

/**
 * Puts the contents of each arrivals file in place of its name, so that later layers can change them as if they had been
 * typed there. The file of a trace has the same key, and is told apart by its `type` or its ending.
 */
export function withArrivalsFiles(layers: readonly Layer[], shared: LoadContext): Layer[] {
  const isTrace = (): boolean => fold(`${layers.map(typeIn).findLast((type) => type !== undefined)}`) === "trace";
  return layers.flatMap((layer) => {
    const typed = givenBy(layer, FILE);
    if (typeof typed !== "string" || typeIn(layer) !== undefined) return layer;
    if (!YAML_FILE.test(typed) && (!JSON_FILE.test(typed) || isTrace())) return layer;
    const content = contentOf(layer, typed.trim(), shared);
    const { at, value, from } = layer;
    if (at.length === FILE.length) return content;
    const others = without(givenBy(layer, ARRIVALS), "file");
    const beside = { ...layer, at: ARRIVALS, value: others, from: [...from, ...ARRIVALS.slice(at.length)] };
    return [
      ...(at.length === 0 ? [{ ...layer, value: without(value, "arrivals") }] : []),
      content,
      ...(Object.keys(others).length > 0 ? [beside] : []),
    ];
  });
}

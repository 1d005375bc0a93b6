import { formatCount, formatValue, type InputProblem, placing, refuse } from "../errors.js";
import { fold, matchName } from "../names.js";
import {
  follow,
  formatPath,
  isAbsent,
  isSection,
  type Path,
  parsePath,
  type Section,
  sameStep,
  startsWith,
  valueAt,
} from "./paths.js";

/** Where values were typed: in a file, in a flag, or in code. */
export interface Origin {
  /** What the paths of files are relative to. */
  folder: string;
  file?: string;
  lineOf?(path: Path): number | undefined;
  flag?: string;
}

/** Where a value was typed: an origin, and the path within it. */
export interface SourceLocation {
  origin: Origin;
  from: Path;
}

/**
 * A scenario is a stack of layers: the file's keys, a case, the values of a sweep, then `--set`.
 * Keeping the stack lets a fault be traced to the layer that brought it in.
 */
export interface Layer extends SourceLocation {
  /** The key that gets the value. A layer for the whole scenario is laid deeply over those before it. */
  at: Path;
  value: unknown;
  /** For the contents of a file of arrivals: the layer that named it. */
  replaces?: Layer;
  /** A cell of a table whose header only the model can explain. Until then its layer changes nothing. */
  cell?: { header: string; text: string; shown: string; columns: readonly { header: string; at?: Path }[] };
}

function changesType(under: Section, over: Section): boolean {
  const [before, after] = [valueAt(under, "type"), valueAt(over, "type")];
  return typeof before === "string" && typeof after === "string" && fold(before) !== fold(after);
}

function overlay(under: unknown, over: unknown): unknown {
  if (!isSection(under) || !isSection(over) || changesType(under, over)) return over;
  const merged = new Map(Object.entries(under));
  const spelling = new Map(Object.keys(under).map((key) => [fold(key), key]));
  for (const [typed, value] of Object.entries(over)) {
    const key = spelling.get(fold(typed)) ?? typed;
    merged.set(key, overlay(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

/** A copy of `data` with a new value at a path. Only the sections and lists on the way are copied. */
export function withValue(data: unknown, path: Path, value: unknown, depth = 0): unknown {
  if (depth === path.length) {
    const keepsType = isSection(value) && valueAt(data, "type") !== undefined && valueAt(value, "type") === undefined;
    return keepsType ? overlay(data, value) : value;
  }
  const step = path[depth];
  const [here, whole] = [formatPath(path.slice(0, depth)), formatPath(path)];
  if (typeof step === "number") {
    if (!Array.isArray(data)) refuse(whole, `${here} is not written out as a list`, `Give the whole of ${here}.`);
    if (step > data.length) {
      refuse(whole, `${here} has only ${formatCount(data.length, "entry", "entries")}`, "Count them from 0.");
    }
    return data.toSpliced(step, 1, withValue(data[step], path, value, depth + 1));
  }
  // A claim that is a bare number is short for {value: ...}.
  const isBareClaim = depth === 2 && sameStep(path[0], "claims") && !isSection(data);
  const section = isAbsent(data) ? {} : isBareClaim ? { value: data } : data;
  if (!isSection(section))
    refuse(whole, `${here} is ${formatValue(data)}, which has no keys`, `Give the whole of ${here}.`);
  const key = matchName(step, Object.keys(section));
  return { ...section, [key ?? step]: withValue(key === undefined ? undefined : section[key], path, value, depth + 1) };
}

/** The scenario that a stack of layers adds up to. */
export function flatten(layers: readonly Layer[]): Section {
  let scenario: unknown;
  for (const layer of layers) {
    const { at, value } = layer;
    scenario = within([layer], () => (at.length === 0 ? overlay(scenario, value) : withValue(scenario, at, value)));
  }
  return scenario as Section;
}

/** The last of the layers that know the most of a path, and the location in it. */
export function locate(layers: readonly Layer[], path: Path): SourceLocation & { layer: number } {
  let best = { origin: layers[0].origin, from: layers[0].from, layer: 0 };
  let deepest = 0;
  for (const [layer, { at, value, origin, from }] of layers.entries()) {
    if (!startsWith(path, at) && (path.length === 0 || !startsWith(at, path))) continue;
    const { found } = follow(value, path.slice(at.length));
    const depth = Math.min(path.length, at.length + found.length);
    if (depth < deepest) continue;
    deepest = depth;
    best = { origin, from: [...from, ...found], layer };
  }
  return best;
}

/** A misspelt field of a claim or a range reads as part of its dotted key, so the path without it is tried too. */
function locateFault(layers: readonly Layer[], path: string): SourceLocation {
  const location = locate(layers, path === "" ? [] : parsePath(path));
  if (!/^(?:claims|sweep)\./.test(path)) return location;
  const outer = locate(layers, parsePath(path.slice(0, path.lastIndexOf("."))));
  return /^(?:claims|sweep)$/i.test(`${location.from.at(-1)}`) ? outer : location;
}

/** Adds the file and the line, or the flag, to a complaint about a key. */
export function placeOf(layers: readonly Layer[], { path = "", file }: Partial<InputProblem>): Partial<InputProblem> {
  if (file !== undefined || path.startsWith("--")) return {};
  const { origin, from } = locateFault(layers, path);
  if (origin.flag !== undefined)
    return { path: `${origin.flag} ${origin.flag === "--sweep" ? path.replace(/^sweep\./, "") : path}`.trim() };
  if (origin.file !== undefined) return { file: origin.file, line: origin.lineOf?.(from) };
  const entry = from.slice(
    0,
    from.findLastIndex((step, i) => typeof step === "number" && (i === 0 || from[i - 1] === "cases")) + 1,
  );
  return { path: [formatPath(entry), path].filter(Boolean).join(".") };
}

/** Runs a step, and traces any fault that it finds to its layer. */
export function within<Result>(layers: readonly Layer[], step: () => Result): Result {
  return placing((complaint) => placeOf(layers, complaint), step);
}

import { formatNumber, formatValue, refuse, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { matchName, nearestName, suggestName } from "../names.js";
import { readNumber } from "../number-text.js";
import { type Layer, locate, type SourceLocation } from "./layers.js";
import {
  follow,
  isAbsent,
  isSection,
  type Path,
  parsePath,
  type Section,
  samePath,
  startsWith,
  valueAt,
} from "./paths.js";

/** One swept key, with its values. */
export interface SweepAxis extends SourceLocation {
  at: Path;
  values: readonly unknown[];
}

const RANGE_KEYS = ["from", "to", "step"];
const HOW =
  "Write, for example, sweep: {arrivals.rate: [0.1, 0.2]} or {arrivals.rate: {from: 0.1, to: 0.3, step: 0.05}}.";

export function refusePoints(path: string): never {
  throw new ScenarioError({ path, ...pastLimit("points", "Take larger steps, or split the study into several runs.") });
}

function rangeValues(range: Section, path: string): number[] {
  for (const key of Object.keys(range)) {
    if (!matchName(key, RANGE_KEYS)) refuse(`${path}.${key}`, "a range has no such key", suggestName(key, RANGE_KEYS));
  }
  const [from, to, step] = RANGE_KEYS.map((key) => {
    if (valueAt(range, key) === undefined) refuse(path, `this range has no ${key}`, HOW);
    return readNumber(valueAt(range, key), `${path}.${key}`);
  });
  if (step === 0 || (to - from) / step < 0) {
    const problem = `steps of ${formatNumber(step)} never lead from ${formatNumber(from)} to ${formatNumber(to)}`;
    refuse(`${path}.step`, problem, `Give a ${to < from ? "negative" : "positive"} step.`);
  }
  // Binary rounding is relative to the ends of the range, not to each value: 0.3 − 3 × 0.1 must come out as 0.
  const size = Math.max(Math.abs(from), Math.abs(to), Math.abs(step));
  const count = Math.floor((to - from) / step + Math.min(0.5, 1e-9 + (1e-15 * size) / Math.abs(step))) + 1;
  if (!(count <= LIMITS.points)) refusePoints(path);
  const decimals = 14 - Math.floor(Math.log10(size));
  return Array.from({ length: count }, (_, i) => {
    const value = from + i * step;
    return i === 0 || decimals < 0 || decimals > 100 ? value : Number(value.toFixed(decimals)) + 0;
  });
}

const isRange = (section: Section): boolean =>
  Object.entries(section).some(
    ([key, value]) => matchName(key, RANGE_KEYS) || (typeof value !== "object" && nearestName(key, RANGE_KEYS)),
  );

/** `keys` lead from `sweep` to `value`: one dotted path, or the same path as nested sections. */
function axesAt(keys: string[], value: unknown, layers: readonly Layer[]): SweepAxis[] {
  if (isAbsent(value)) return [];
  const path = ["sweep", ...keys].join(".");
  if (isSection(value) && (keys.length === 0 || !isRange(value))) {
    return Object.entries(value).flatMap(([key, inner]) => axesAt([...keys, key], inner, layers));
  }
  if (keys.length === 0) refuse(path, `${formatValue(value)} does not say which keys to sweep`, HOW);
  const values = isSection(value) ? rangeValues(value, path) : value;
  if (!Array.isArray(values)) refuse(path, `${formatValue(value)} is neither a list of values nor a range`, HOW);
  if (values.length === 0) refuse(path, "this list is empty", "Give at least one value.");
  const at = parsePath(keys.join("."));
  if (matchName(`${at[0]}`, ["sweep", "cases"])) refuse(path, `${at[0]} cannot be swept`, "Put a sweep in each case.");
  const { origin, from } = locate(layers, ["sweep", ...keys]);
  return [{ at, values, origin, from }];
}

/** The axes of a scenario's sweep. */
export function sweepAxes(scenario: Section, layers: readonly Layer[]): SweepAxis[] {
  const axes = axesAt([], valueAt(scenario, "sweep"), layers);
  for (const [i, { at }] of axes.entries()) {
    if (!axes.slice(0, i).some((other) => samePath(at, other.at))) continue;
    refuse(`sweep.${at.join(".")}`, "this key is swept twice", "Give it one list of values.");
  }
  return axes;
}

/** Whether a later layer gives a swept key one value. */
export function fixes({ at, value }: Layer, axis: SweepAxis): boolean {
  const rest = axis.at.slice(at.length);
  const replacesSection = !isSection(value) || valueAt(value, "type") !== undefined;
  return startsWith(axis.at, at) && (replacesSection || follow(value, rest).found.length === rest.length);
}

export const countPoints = (axes: readonly SweepAxis[]): number =>
  axes.reduce((count, axis) => count * axis.values.length, 1);

/** The layers of one point of a sweep. The last axis moves fastest, and a section is set before any key in it. */
export function pointLayers(axes: readonly SweepAxis[], point: number): Layer[] {
  const layers = axes.map(({ at, values, origin, from }, axis) => {
    const i = Math.floor(point / countPoints(axes.slice(axis + 1))) % values.length;
    return { at, value: values[i], origin, from: [...from, i] };
  });
  return layers.sort((a, b) => a.at.length - b.at.length);
}

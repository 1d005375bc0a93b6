// The varied keys of one scenario: which they are, and the scenario with other values for them.
import type { z } from "zod";
import { SILENT, sum } from "../../scenario/checks/probabilities.js";
import type { ModelDefinition, Scenario } from "../../scenario/definition.js";
import { formatNumber, placing, refuse } from "../../scenario/errors.js";
import { withValue } from "../../scenario/loading/layers.js";
import { follow, formatPath, type Path, parsePath, startsWith, valueAt } from "../../scenario/loading/paths.js";
import { checkRanges } from "../../scenario/loading/ranges.js";
import { matchName, suggestName } from "../../scenario/names.js";
import type { Question } from "../../scenario/optimum.js";
import type { Plan } from "../../scenario/plan.js";
import { describeKey, schemaAt } from "../../scenario/units.js";
import type { Range, Setting } from "./axis.js";

export interface VariedKey extends Range {
  /** In its proper spelling. */
  key: string;
  path: Path;
  /** It is an entry of a probability vector. */
  isShare: boolean;
  /** For its lower and its upper end: the model allows nothing beyond it. */
  isBounded: boolean[];
}

/** An end that a key may only approach, as a window may 1, is moved inwards by this part of the range. */
const OPEN_END = 1e-4;

function properPath({ keys }: ModelDefinition, scenario: Scenario, typed: Path, place: string): Path {
  const path: Path[number][] = [];
  for (const step of typed) {
    const value = valueAt(scenario, ...path);
    if (Array.isArray(value)) {
      if (typeof step !== "number" || step >= value.length)
        refuse(place, `${formatPath(path)} has no such entry`, `Count its entries from 0 to ${value.length - 1}.`);
      path.push(step);
      continue;
    }
    const schema = schemaAt(keys, scenario, path) as { shape?: object; options?: z.ZodObject[] } | undefined;
    const shape =
      schema?.shape ?? schema?.options?.find((one) => one.shape?.type.value === valueAt(value, "type"))?.shape;
    if (!shape && typeof step === "number")
      refuse(place, `the scenario gives no list for ${formatPath(path)}`, "Give the whole of it first, with --set.");
    if (!shape) refuse(place, `${formatPath(path)} has no keys`, "Name a key that holds a number.");
    const names = Object.keys(shape);
    path.push(matchName(`${step}`, names) ?? refuse(place, "there is no such key", suggestName(`${step}`, names)));
  }
  return path;
}

function variedKey({ key: typed, ...range }: Question["vary"][number], model: ModelDefinition, plan: Plan): VariedKey {
  const { scenario, sweep } = plan;
  const place = `--vary ${typed}`;
  const path = properPath(model, scenario, parsePath(typed), place);
  const key = formatPath(path);
  const value = valueAt(scenario, ...path);
  const schema = schemaAt(model.keys, scenario, path);
  if (typeof value !== "number" && schema?.def.type !== "number") {
    const inner = Array.isArray(value)
      ? `${key}${Array.isArray(value[0]) ? "[0][0]" : "[0]"}`
      : Object.entries(value ?? {}).flatMap(([name, one]) => (typeof one === "number" ? `${key}.${name}` : []))[0];
    const fix = inner
      ? `Name a number in it, such as ${inner}.`
      : "To choose among its values, sweep it and use compare.";
    refuse(place, "this key does not hold a number", fix);
  }
  if (Object.keys(sweep?.values ?? {}).some((swept) => formatPath(follow(scenario, parsePath(swept)).found) === key))
    refuse(place, "this key is swept too", `Take it out of the sweep, or cancel that with --set ${key}=${range.high}.`);

  const { isInt = false, minValue, maxValue } = (schema ?? {}) as Partial<z.ZodNumber>;
  const list = valueAt(scenario, ...path.slice(0, -1));
  const isShare =
    Array.isArray(list) &&
    list.length > 1 &&
    !isInt &&
    !describeKey(model, scenario, path).unit &&
    list.every((entry) => entry >= 0) &&
    Math.abs(sum(list) - 1) <= SILENT;
  if (isShare && (range.low < 0 || range.high > 1))
    refuse(place, "this is a probability, and the range is not within 0..1", "Narrow the range.");
  const inwards = (end: number, sign: number): number => {
    if (isInt) return sign * Math.ceil(sign * end) + 0;
    const isBound = sign > 0 ? end === minValue : end === maxValue || (isShare && end === 1);
    const isOpen = isBound && schema?.safeParse(isShare ? 0 : end).success === false;
    return isOpen ? Number((end + sign * OPEN_END * (range.high - range.low)).toPrecision(15)) : end;
  };
  const [low, high] = [inwards(range.low, 1), inwards(range.high, -1)];
  if (low >= high) refuse(place, "this key takes integers, and the range has fewer than two of them", "Widen it.");
  for (const end of schema ? [low, high] : []) {
    placing(
      () => ({ path: place }),
      () => checkRanges(schema as z.ZodType, end, [key]),
    );
  }
  const isBounded = [range.low <= (minValue ?? -Infinity), range.high >= (isShare ? 1 : (maxValue ?? Infinity))];
  return { key, path, low, high, whole: isInt, isShare, isBounded };
}

const sharesOf = (keys: readonly VariedKey[], { path }: VariedKey): VariedKey[] =>
  keys.filter((other) => other.isShare && startsWith(other.path, path.slice(0, -1)));

export function variedKeys({ vary }: Question, model: ModelDefinition, plan: Plan): VariedKey[] {
  const keys = vary.map((range) => variedKey(range, model, plan));
  for (const one of keys) {
    const place = `--vary ${one.key}`;
    if (keys.filter(({ key }) => key === one.key).length > 1) refuse(place, "it is varied twice", "Give it one range.");
    if (one.isShare && sharesOf(keys, one).length === (valueAt(plan.scenario, ...one.path.slice(0, -1)) as []).length)
      refuse(
        place,
        "these probabilities sum to 1, so not all can be varied",
        "Leave one out: it gets the remaining probability.",
      );
  }
  return keys;
}

export const describeSetting = (keys: readonly VariedKey[], setting: Setting, digits = 10): string =>
  keys.map(({ key, whole }, i) => `${key} = ${whole ? setting[i] : formatNumber(setting[i], digits)}`).join(", ");

/** The scenario at a setting, checked as any other is. Throws a ScenarioError if the keys do not go together. */
export function withSetting(
  model: ModelDefinition,
  plan: Plan,
  keys: readonly VariedKey[],
  setting: Setting,
): Pick<Plan, "scenario" | "typed"> {
  let changed = keys.reduce((data: unknown, { path }, i) => withValue(data, path, setting[i]), plan.scenario);
  for (const one of keys.filter(({ isShare }) => isShare)) {
    const [at, varied] = [one.path.slice(0, -1), sharesOf(keys, one).map(({ path }) => path.at(-1))];
    const [before, after] = [plan.scenario, changed].map((data) => valueAt(data, ...at) as number[]);
    const taken = sum(after.filter((_, i) => varied.includes(i)));
    if (taken > 1 + 1e-12)
      refuse(formatPath(at), `the varied entries sum to ${formatNumber(taken)}, above 1`, "Narrow their ranges.");
    const others = before.filter((_, i) => !varied.includes(i));
    const partOf = (entry: number): number => (sum(others) > 0 ? entry / sum(others) : 1 / others.length);
    const scaled = (entry: number): number => Number((Math.max(0, 1 - taken) * partOf(entry)).toPrecision(15));
    changed = withValue(
      changed,
      at,
      after.map((entry, i) => (varied.includes(i) ? entry : scaled(before[i]))),
    );
  }
  const { model: name, ...own } = changed as Scenario;
  const checked = checkRanges(model.keys, own);
  model.check?.(checked, () => {});
  // A list is written out whole, since the user may have left it to its default or to a file.
  const typed = keys.reduce((data: unknown, { path }) => {
    const entry = path.findIndex((step) => typeof step === "number");
    const whole = entry < 0 ? path : path.slice(0, entry);
    return withValue(data, whole, valueAt(checked, ...whole));
  }, plan.typed);
  return { scenario: { model: name, ...checked }, typed: typed as Scenario };
}

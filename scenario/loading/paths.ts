import { fold, matchName } from "../names.js";

/** The way to a value: keys of sections and indices of lists. */
export type Path = readonly (string | number)[];
export type Section = Record<string, unknown>;

export const isSection = (value: unknown): value is Section =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** A key with an empty value counts as left out, which lets a case or `--set` remove one. */
export const isAbsent = (value: unknown): value is null | undefined => value === null || value === undefined;

/** The keys of `claims` and `sweep` hold dots themselves. Only these names can follow one. */
const WHOLE_KEY =
  /^(claims)\.(.+?)(?:\.(value|formula|atLeast|atMost|within|tolerance|erratum))?$|^(sweep)\.(.+?)(?:\.(from|to|step))?$/i;

/** Reads `arrivals.rates[1]` or `arrivals.rates.1`. */
export function parsePath(text: string): Path {
  const whole = WHOLE_KEY.exec(text.trim());
  if (whole) return whole.slice(1).filter(Boolean);
  const steps = text.replace(/\[(\d+)\]/g, ".$1").split(".");
  return steps.map((step) => (/^\d+$/.test(step) ? Number(step) : step.trim()));
}

export function formatPath(path: Path): string {
  return path.map((step, i) => (typeof step === "number" ? `[${step}]` : i === 0 ? step : `.${step}`)).join("");
}

export const sameStep = (one: Path[number], other: Path[number]): boolean => fold(`${one}`) === fold(`${other}`);

export const startsWith = (path: Path, prefix: Path): boolean =>
  prefix.length <= path.length && prefix.every((step, i) => sameStep(step, path[i]));

export const samePath = (one: Path, other: Path): boolean => one.length === other.length && startsWith(one, other);

/** Follows a path as far as it goes, whatever the letter case. `found` spells its steps as the data does. */
export function follow(data: unknown, path: Path): { found: Path; value: unknown } {
  const found: Path[number][] = [];
  let value = data;
  for (const step of path) {
    let key: Path[number] | undefined;
    if (Array.isArray(value)) key = typeof step === "number" && step < value.length ? step : undefined;
    else if (isSection(value)) key = matchName(`${step}`, Object.keys(value));
    if (key === undefined) break;
    found.push(key);
    value = (value as Section)[key];
  }
  return { found, value };
}

/** The value at a path, or undefined if it is absent. */
export function valueAt(data: unknown, ...path: Path): unknown {
  const { found, value } = follow(data, path);
  return found.length === path.length ? (value ?? undefined) : undefined;
}

// The named values of a file, and the choice of one of them.
import { formatCount, formatValue, refuse } from "../../errors.js";
import { fold, formatList, nearestName } from "../../names.js";
import type { NumericArray } from "./arrays.js";

/** Which part of a file is meant. */
export interface Part {
  variable?: string;
  sheet?: string;
}

/** A cell array is a list, and a struct or a record array has fields. */
export type Value =
  | NumericArray
  | { kind: "list"; items: Value[] }
  | { kind: "fields"; fields: Variable[] }
  | { kind: "other"; what: string; fix: string };

export interface Variable {
  /** Empty for the one value of a file that has no names. */
  name: string;
  value: Value;
}

const MOST_NAMED = 20;

/** A value that is not read. `what` goes after "this is". */
export const otherValue = (what: string, fix = "Save an array of real numbers."): Value => ({
  kind: "other",
  what,
  fix,
});

export function cellArray(shape: readonly number[], items: Value[]): Value {
  if (items.length === 0) return otherValue("empty");
  if (Math.max(...shape) < items.length) return otherValue("a cell array with rows and columns", "Save one row of it.");
  return { kind: "list", items };
}

function formatChoices(names: readonly string[]): string {
  const rest = names.length > MOST_NAMED ? [formatCount(names.length - MOST_NAMED, "other")] : [];
  return formatList([...names.slice(0, MOST_NAMED).map(formatValue), ...rest], "and");
}

/** Refuses `variable` and `sheet`, but for the one that this kind of file takes. */
export function refusePart(part: Part, takes?: keyof Part): void {
  for (const key of ["variable", "sheet"] as const) {
    if (key === takes || part[key] === undefined) continue;
    refuse("", `this file has no ${key}s`, takes ? `Write ${takes} in place of ${key}.` : `Leave ${key} out.`);
  }
}

/** The one of `all` that has the typed name or, without a name, the only one of `likely`. */
export function choose<Named extends { name: string }>(
  key: keyof Part,
  typed: string | undefined,
  all: readonly Named[],
  likely: () => readonly Named[],
): Named {
  const namesOf = (some: readonly Named[]): string[] => some.map(({ name }) => name).filter(Boolean);
  if (typed === undefined) {
    const choices = all.length === 1 ? all : likely();
    if (choices.length === 1) return choices[0];
    if (choices.length === 0)
      refuse("", `this file has no ${key} with numbers`, "Check that it is the file you meant.");
    const problem = `this file has several ${key}s: ${formatChoices(namesOf(choices))}`;
    return refuse("", problem, `Choose one with the key ${key}, next to the key file.`);
  }
  const exact = all.filter(({ name }) => name === typed);
  const matches = exact.length > 0 ? exact : all.filter(({ name }) => fold(name) === fold(typed));
  if (matches.length === 1) return matches[0];
  if (exact.length > 1) refuse("", `the ${key} ${formatValue(typed)} is in this file twice`, "Keep one of the two.");
  const names = namesOf(all);
  if (names.length === 0) refusePart({ [key]: typed });
  const nearest = nearestName(typed, names);
  const hint = nearest === undefined ? "" : `Did you mean ${formatValue(nearest)}? `;
  return refuse("", `there is no ${key} ${formatValue(typed)}`, `${hint}Choose from ${formatChoices(names)}.`);
}

/** The fields of a struct as `model.P`, and the cells of a cell array as `D{1}`. */
function partsOf({ name, value }: Variable): Variable[] {
  if (value.kind === "list") return value.items.map((item, k) => ({ name: `${name}{${k + 1}}`, value: item }));
  if (value.kind !== "fields") return [];
  return value.fields.map((field) => ({ ...field, name: name ? `${name}.${field.name}` : field.name }));
}

/** The variable that is named, or else the only one with numbers. `isWhole` says which lists and structs can be used as they are. */
export function chooseVariable(
  variables: readonly Variable[],
  part: Part,
  isWhole: (value: Value) => boolean,
): Variable {
  refusePart(part, "variable");
  const withParts = (one: Variable): Variable[] => [one, ...partsOf(one).flatMap(withParts)];
  const usable = (one: Variable): Variable[] =>
    one.value.kind === "array" || isWhole(one.value) ? [one] : partsOf(one).flatMap(usable);
  const chosen = choose("variable", part.variable, variables.flatMap(withParts), () => variables.flatMap(usable));
  const { name, value } = chosen;
  const subject = name ? `the variable ${formatValue(name)}` : "this";
  if (value.kind === "other") refuse("", `${subject} is ${value.what}, which cannot be read`, value.fix);
  const choices = usable(chosen);
  if (choices.length === 1) return choices[0];
  if (choices.length === 0) refuse("", `${subject} holds no numbers`, "Save an array of real numbers.");
  const problem = `${subject} holds several arrays: ${formatChoices(choices.map((one) => one.name))}`;
  return refuse("", problem, "Choose one with the key variable, next to the key file.");
}

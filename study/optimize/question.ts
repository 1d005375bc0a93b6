import { formatNumber, formatValue, refuse } from "../../scenario/errors.js";
import { parsePath } from "../../scenario/loading/paths.js";
import { readNumber } from "../../scenario/number-text.js";
import type { Constraint, Question } from "../../scenario/optimum.js";
import type { Options } from "../options.js";

const MOST_KEYS = 6;
/** Keys are tried to ten digits. */
const NARROWEST = 1e-8;
const HOW_TO_VARY = "Write KEY=LOW..HIGH, such as --vary window=1.5..6.";
const HOW_TO_CONSTRAIN = "Write it in quotes, such as --subject-to 'delay <= 5'; the other relation is >=.";

const asList = (given: unknown): string[] => [given ?? []].flat().map(String);

function readRange(text: string): Question["vary"][number] {
  const [key, range = "", ...rest] = text.split("=").map((part) => part.trim());
  const ends = range.split("..");
  const path = parsePath(key);
  if (rest.length > 0 || ends.length !== 2 || range.includes("...") || path.includes("") || typeof path[0] === "number")
    refuse("--vary", `${formatValue(text)} is not a key with a range`, HOW_TO_VARY);
  const place = `--vary ${key}`;
  if (range.includes(":")) refuse(place, "a search chooses its own steps", "Leave the step out, or use --sweep.");
  const [low, high] = ends.map((end) => readNumber(end, place));
  const [from, to] = [low, high].map((end) => formatNumber(end, 15));
  if (low > high) refuse(place, `the range ${from}..${to} is empty`, `Write ${to}..${from}.`);
  if (!Number.isFinite(high - low)) refuse(place, "this range is too wide", "Narrow it.");
  if (high - low <= NARROWEST * Math.abs(high))
    refuse(place, "this range has only one value", `Widen it, or use --set ${key}=${from}.`);
  return { key, low, high };
}

function readConstraint(text: string): Constraint {
  const [measure, typed, limit, ...rest] = text.split(/(<=|>=|≤|≥|[<>=]+)/).map((part) => part.trim());
  const relation = ({ "<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=" } as const)[typed];
  if (!measure || !relation || rest.length > 0)
    refuse("--subject-to", `${formatValue(text)} is not of the form MEASURE <= X`, HOW_TO_CONSTRAIN);
  return { measure, relation, limit: readNumber(limit, `--subject-to ${measure}`) };
}

/** Checks all of the question that needs no scenario. */
export function readQuestion({
  vary,
  minimize,
  maximize,
  subjectTo,
}: Pick<Options, "vary" | "minimize" | "maximize" | "subjectTo">): Question {
  const isByKey = typeof vary === "object" && vary !== null && !Array.isArray(vary);
  const ranges = isByKey
    ? Object.entries(vary).map(([key, ends]) => `${key}=${asList(ends).join("..")}`)
    : asList(vary);
  if (ranges.length === 0) refuse("--vary", "optimize needs a key to vary", HOW_TO_VARY);
  if (ranges.length > MOST_KEYS)
    refuse("--vary", `${ranges.length} keys exceed the limit of ${MOST_KEYS}`, "Fix the others with --set.");
  const [least, most] = [asList(minimize), asList(maximize)];
  const how = "Give --minimize or --maximize once, with a measure or a varied key. Other goals go in --subject-to.";
  const count = least.length + most.length;
  if (count !== 1) refuse("", `optimize needs one objective, and has ${count || "none"}`, how);
  return {
    vary: ranges.map(readRange),
    goal: least.length > 0 ? "minimize" : "maximize",
    objective: (least[0] ?? most[0]).trim(),
    subjectTo: asList(subjectTo).map(readConstraint),
  };
}

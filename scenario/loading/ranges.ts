import type { z } from "zod";
import { formatCount, formatNumber, refuse } from "../errors.js";
import { conform } from "./conform.js";
import { formatPath, type Path, valueAt } from "./paths.js";

/** Bounds from here up are the tool's limits, not the model's. */
const LARGE_BOUND = 1000;

/** Whether a negative entry lies on the diagonal of a matrix that has none anywhere else. */
function isInGenerator(data: unknown, path: Path): boolean {
  const rows = valueAt(data, ...path.slice(0, -2));
  if (typeof path.at(-1) !== "number" || path.at(-1) !== path.at(-2) || !Array.isArray(rows)) return false;
  return rows.every((row: number[], i) => row.every((entry, j) => (i === j ? entry <= 0 : entry >= 0)));
}

function refuseSmall(issue: z.core.$ZodIssueTooSmall, data: unknown, path: Path): never {
  const [place, value, least] = [formatPath(path), valueAt(data, ...path), Number(issue.minimum)];
  if (typeof value === "string") refuse(place, "this is empty", "Fill it in.");
  if (Array.isArray(value)) {
    const problem =
      value.length === 0 ? "this list is empty" : `this list has only ${formatCount(value.length, "entry", "entries")}`;
    refuse(place, problem, `Give at least ${formatCount(least, "entry", "entries")}.`);
  }
  const number = formatNumber(value as number, 15);
  if (isInGenerator(data, path) && (value as number) < 0) {
    const problem = `${number} is negative: this looks like a generator, with rates in continuous time, where probabilities are needed`;
    refuse(place, problem, "Uniformise it: P = I + Q/q, with q at least the largest rate on the diagonal.");
  }
  const bound = `${issue.inclusive ? "at least" : "above"} ${least}`;
  const fault = (value as number) < 0 && least >= 0 ? "negative" : "too small";
  return refuse(place, `${number} is ${fault}`, `Give a number that is ${bound}.`);
}

function refuseLarge(issue: z.core.$ZodIssueTooBig, data: unknown, path: Path): never {
  const [place, value, most] = [formatPath(path), valueAt(data, ...path), Number(issue.maximum)];
  const limit = most >= LARGE_BOUND ? `the limit of ${formatCount(most, "", "")}` : undefined;

  const number = formatNumber(value as number, 15);
  const fix = `Give a number that is ${issue.inclusive ? "at most" : "below"} ${most}.`;
  return refuse(place, limit ? `${number} exceeds ${limit}` : `${number} is too large`, fix);
}

/** Has a schema check the ranges of conformed data and fill in its defaults. The result shares nothing with `data`. */
export function checkRanges<Schema extends z.ZodType>(schema: Schema, data: unknown, at: Path = []): z.output<Schema> {
  // Compiling a parser takes longer than parsing one scenario without it.
  const parsed = schema.safeParse(data, { jitless: true });
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  // Past 2^53 a number breaks both the range of integers and its own, which says more.
  const first = issues.findLast(({ path }) => path.join() === issues[0].path.join()) ?? issues[0];
  const issue = first.code === "invalid_union" ? (first.errors.at(-1)?.[0] ?? first) : first;
  const path = [...at, ...(first.path as Path)];
  const whole = at.reduceRight((inner, step) => ({ [step]: inner }), data);
  if (issue.code === "too_small") refuseSmall(issue, whole, path);
  if (issue.code === "too_big") refuseLarge(issue, whole, path);
  if (issue.code === "invalid_type" && issue.expected === "int") {
    refuse(formatPath(path), `${valueAt(whole, ...path)} is not an integer`, "Give an integer.");
  }
  return refuse(formatPath(path), issue.message, "Change the value.");
}

/** Reads what a user typed at `path` by a schema that takes no files. */
export const readBySchema = <Schema extends z.ZodType>(schema: Schema, typed: unknown, path: Path): z.output<Schema> =>
  checkRanges(schema, conform(schema, typed, path, {}), path);

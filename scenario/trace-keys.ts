// The keys of a trace that take more than one form.
import * as z from "zod";
import { formatValue, refuse } from "./errors.js";
import { positive } from "./fields.js";
import { parseNumber, readNumber } from "./number-text.js";

/** Each unit of time is `factor` × 10^`exponent` seconds. */
export const TIME_UNITS = {
  ns: { factor: 1, exponent: -9, spelling: /^(?:ns|nsecs?|nanos|nanoseconds?)$/i },
  us: { factor: 1, exponent: -6, spelling: /^(?:[uµμ]s|[uµμ]secs?|micros|microseconds?)$/i },
  ms: { factor: 1, exponent: -3, spelling: /^(?:ms|msecs?|millis|milliseconds?)$/i },
  s: { factor: 1, exponent: 0, spelling: /^(?:s|secs?|seconds?)$/i },
  min: { factor: 60, exponent: 0, spelling: /^(?:mins?|minutes?)$/i },
  h: { factor: 3600, exponent: 0, spelling: /^(?:h|hrs?|hours?)$/i },
  d: { factor: 86_400, exponent: 0, spelling: /^(?:d|days?)$/i },
};
export type TimeUnit = keyof typeof TIME_UNITS;

export const unitNamed = (word: string): TimeUnit | undefined =>
  (Object.keys(TIME_UNITS) as TimeUnit[]).find((unit) => TIME_UNITS[unit].spelling.test(word));

/** Cuts text such as `20 µs` into its number and the letters after it. */
export function splitUnit(text: string): { amount: string; word: string } {
  const [, amount = text, word = ""] = (text.length < 100 && /^(.*[\d.]) ?(\p{L}+)$/u.exec(text)) || [];
  return { amount, word };
}

/** A number, or a number and a unit in their plain spelling. */
function readSlotLength(typed: number | string): number | string {
  if (typeof typed === "number") return typed;
  const path = "arrivals.slotLength";
  const { amount, word } = splitUnit(typed);
  const unit = unitNamed(word);
  if (word !== "" && unit === undefined && parseNumber(amount) !== undefined)
    refuse(path, `${formatValue(word)} is not a known unit of time`, "Use ns, us, ms, s, min, h or d.");
  const length = readNumber(unit ? amount : typed, path);
  if (length <= 0) refuse(path, `${formatValue(typed)} is too small`, "Give a length that is above 0.");
  return unit ? `${length}${unit}` : length;
}

export const slotLength = z.union([z.string(), positive]).overwrite(readSlotLength);

export type Wanted = string | number | boolean;

const EXAMPLE = "Write where: {event: r}, or {event: [r, d]}.";

/** A dotted name such as `ip.src` may have been read as nested sections. */
function conditionsOf(typed: unknown, names: readonly string[]): [string, Wanted | Wanted[]][] {
  if (typeof typed === "object" && typed !== null && !Array.isArray(typed))
    return Object.entries(typed).flatMap(([name, inner]) => conditionsOf(inner, [...names, name]));
  if (typed === null || typed === undefined) return [];
  const values = [typed].flat();
  const path = ["arrivals.where", ...names].join(".");
  if (values.length === 0 || values.some((value) => !["string", "number", "boolean"].includes(typeof value)))
    refuse(path, "this is neither a value nor a list of values", EXAMPLE);
  return [[names.join("."), typed as Wanted | Wanted[]]];
}

/** The values that a row must have, by column. */
export const rowFilter = z
  .record(z.string(), z.unknown() as z.ZodType<Wanted | Wanted[]>, {
    error: () => refuse("arrivals.where", "this is not a mapping of columns to values", EXAMPLE),
  })
  .overwrite((typed) => Object.fromEntries(conditionsOf(typed, [])));

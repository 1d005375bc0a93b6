import * as z from "zod";
import type { ModelDefinition } from "../definition.js";
import { formatValue, refuse } from "../errors.js";
import { nonNegative, section } from "../fields.js";
import type { Measure } from "../measure.js";
import { fold, matchName, nearestName } from "../names.js";
import { plainDecimal, readNumber } from "../number-text.js";
import type { Claim, Point } from "../point.js";
import { checkDecimalComma, conform } from "./conform.js";
import { parseMeasure } from "./parse-measure.js";
import { isAbsent, isSection } from "./paths.js";
import { checkRanges } from "./ranges.js";

const erratum = z.string().min(1).optional().describe("why the printed figure is known to be wrong");

export const figureClaim = section({
  value: z.unknown().describe("the figure, as printed"),
  tolerance: nonNegative.optional().describe("how far off it may be (default: half a unit of its last digit)"),
  erratum,
});
export const stabilityClaim = section({ value: z.boolean().describe("true or false"), erratum });

export interface Claims {
  figures: { measure: Measure; claim: Claim }[];
  stability?: Point["stabilityClaim"];
}

/** Half a unit of the last digit typed. A fraction is exact, but for its rounding to binary. */
function impliedTolerance(text: string, value: number): number {
  const isPercentage = text.endsWith("%");
  const decimal = plainDecimal(isPercentage ? text.slice(0, -1) : text);
  if (decimal === undefined) return 4 * Number.EPSILON * Math.abs(value);
  const [digits, exponent = "0"] = decimal.split(/e/i);
  const lastDigit = Number(exponent) - (digits.split(".")[1]?.length ?? 0) - (isPercentage ? 2 : 0);
  return Number(`5e${Math.max(-400, Math.min(300, lastDigit - 1))}`);
}

function readFields<Schema extends z.ZodObject>(schema: Schema, typed: unknown, key: string): z.output<Schema> {
  const path = ["claims", key];
  return checkRanges(schema, conform(schema, isSection(typed) ? typed : { value: typed }, path, {}), path);
}

function readFigure(typed: unknown, key: string): Claim {
  const { value: figure, tolerance, erratum } = readFields(figureClaim, typed, key);
  const value = readNumber(figure, `claims.${key}`);
  const text = String(figure).trim();
  return { value, text, tolerance: tolerance ?? impliedTolerance(text, value), ...(erratum && { erratum }) };
}

function measureOf(key: string, model: ModelDefinition): Measure {
  const path = `claims.${key}`;
  const quantities = Object.keys(model.quantities);
  if (
    /^[a-z]+$/i.test(key) &&
    !matchName(key, quantities) &&
    nearestName(key, [...quantities, "stable"]) === "stable"
  ) {
    refuse(path, `${model.name} has no quantity ${formatValue(key)}`, 'Did you mean "stable"?');
  }
  const [measure, ...others] = parseMeasure(key, model, path);
  if (others.length > 0) refuse(path, "a claim is one figure, but this is a range", "Give each n a claim of its own.");
  return measure;
}

/** Reads a scenario's `claims` key. */
export function readClaims(typed: unknown, model: ModelDefinition): Claims {
  const claims: Claims = { figures: [] };
  if (isAbsent(typed)) return claims;
  if (!isSection(typed))
    refuse("claims", `${formatValue(typed)} is not a section of keys`, 'Write it as {delay: "4.79"}.');
  checkDecimalComma(typed, ["claims"]);
  for (const [key, value] of Object.entries(typed)) {
    if (isAbsent(value) && !key.includes(":")) continue;
    if (fold(key) === "stable") {
      const { value: stable, erratum } = readFields(stabilityClaim, value, key);
      claims.stability = { stable, ...(erratum && { erratum }) };
    } else claims.figures.push({ measure: measureOf(key, model), claim: readFigure(value, key) });
  }
  return claims;
}

import * as z from "zod";
import type { ModelDefinition } from "../definition.js";
import { formatValue, type InputProblem, refuse } from "../errors.js";
import { nonNegative, section } from "../fields.js";
import type { Measure } from "../measure.js";
import { fold, matchName, nearestName } from "../names.js";
import { plainDecimal, readNumber } from "../number-text.js";
import type { Claim, Point } from "../point.js";
import { checkDecimalComma } from "./conform.js";
import { looseClaimWarning } from "./loose-claims.js";
import { parseMeasure } from "./parse-measure.js";
import { isAbsent, isSection } from "./paths.js";
import { readBySchema } from "./ranges.js";

const erratum = z.string().min(1).optional().describe("why the printed value is known to be wrong");

export const valueClaim = section({
  value: z.unknown().describe("the value, as printed"),
  tolerance: nonNegative.optional().describe("how far off it may be (default: half a unit of its last digit)"),
  erratum,
});
export const stabilityClaim = section({ value: z.boolean().describe("true or false"), erratum });

interface ValueClaim {
  measure: Measure;
  claim: Claim;
  /** Set if the claim can hardly fail. */
  warning?: InputProblem;
}

export interface Claims {
  values: ValueClaim[];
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
  return readBySchema(schema, isSection(typed) ? typed : { value: typed }, ["claims", key]);
}

function readValueClaim(typed: unknown, key: string, model: ModelDefinition): ValueClaim {
  const measure = measureOf(key, model);
  const { value: given, tolerance, erratum } = readFields(valueClaim, typed, key);
  const value = readNumber(given, `claims.${key}`);
  const text = String(given).trim();
  const claim = { value, text, tolerance: tolerance ?? impliedTolerance(text, value), ...(erratum && { erratum }) };
  const warning = looseClaimWarning(claim, tolerance === undefined, measure, model.quantities[measure.quantity]);
  return { measure, claim, warning: warning && { path: `claims.${key}`, ...warning } };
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
  if (others.length > 0) refuse(path, "a claim is one value, but this is a range", "Give each n a claim of its own.");
  return measure;
}

/** Reads a scenario's `claims` key. */
export function readClaims(typed: unknown, model: ModelDefinition): Claims {
  const claims: Claims = { values: [] };
  if (isAbsent(typed)) return claims;
  if (!isSection(typed))
    refuse("claims", `${formatValue(typed)} is not a section of keys`, 'Write it as {delay: "4.79"}.');
  checkDecimalComma(typed, ["claims"]);
  for (const [key, value] of Object.entries(typed)) {
    if (isAbsent(value) && !key.includes(":")) continue;
    if (fold(key) === "stable") {
      const { value: stable, erratum } = readFields(stabilityClaim, value, key);
      claims.stability = { stable, ...(erratum && { erratum }) };
    } else claims.values.push(readValueClaim(value, key, model));
  }
  return claims;
}

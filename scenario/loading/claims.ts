import * as z from "zod";
import type { ModelDefinition } from "../definition.js";
import { formatNumber, formatValue, type InputProblem, refuse, ScenarioError } from "../errors.js";
import { nonNegative, section } from "../fields.js";
import type { Calculator } from "../formulas/calculator.js";
import { LIMITS, pastLimit } from "../limits.js";
import type { Measure } from "../measure.js";
import { fold, matchName, nearestName } from "../names.js";
import { plainDecimal, readNumber } from "../number-text.js";
import type { Claim, Point } from "../point.js";
import { checkDecimalComma } from "./conform.js";
import { approximation, boundClaim, Formula, formulaClaim, type WorkedOut } from "./formula-claims.js";
import { looseClaimWarning } from "./loose-claims.js";
import { parseMeasure } from "./parse-measure.js";
import { isAbsent, isSection, valueAt } from "./paths.js";
import { readBySchema } from "./ranges.js";

const erratum = z.string().min(1).optional().describe("why the printed value is known to be wrong");

/** A number, the text of a formula or, in code, a function. */
export const formulaField = z.unknown();

export const valueClaim = section({
  value: z.unknown().optional().describe("the value, as printed"),
  formula: formulaField.optional().describe("the value, as a formula of the scenario's keys, n and x"),
  atLeast: formulaField.optional().describe("a lower bound: a number or a formula"),
  atMost: formulaField.optional().describe("an upper bound: a number or a formula"),
  within: nonNegative.optional().describe("for an approximation: the relative error allowed, such as 5%"),
  tolerance: nonNegative
    .optional()
    .describe("the absolute error allowed (default: half a unit of the value's last digit)"),
  erratum,
});
export const stabilityClaim = section({ value: z.boolean().describe("true or false"), erratum });

interface ValueClaim {
  /** The key under which it was typed. */
  path: string;
  measure: Measure;
  /** It has a formula or a bound. */
  isWorkedOut: boolean;
  /** Works the claim out. `warning` is set if it can hardly fail. */
  evaluate(): WorkedOut & { warning?: InputProblem };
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

function numberClaim(given: unknown, tolerance: number | undefined, path: string): Claim {
  if (typeof given === "function" || (typeof given === "string" && /[*^(]|[a-z]{2}\.[a-z]/i.test(given)))
    refuse(path, `${formatValue(given)} is not a number`, "If it is a formula, write it as {formula: ...}.");
  const value = readNumber(given, path);
  const text = String(given).trim();
  return { value, text, tolerance: tolerance ?? impliedTolerance(text, value) };
}

/** A claim is of one kind: a value, a formula or bounds. */
function checkKind(fields: z.output<typeof valueClaim>, path: string): void {
  const { within } = fields;
  const kinds = (["value", "formula", "atLeast", "atMost"] as const).filter((kind) => !isAbsent(fields[kind]));
  if (kinds.length === 0) refuse(path, "this claim has no value", "Give value, formula, atLeast or atMost.");
  const isBound = kinds[0].startsWith("at");
  if (kinds.length > 1 && !isBound)
    refuse(path, `this claim has both ${kinds[0]} and ${kinds[1]}`, "Keep one of the two; null removes a key.");
  if (within !== undefined && isBound)
    refuse(`${path}.within`, "within cannot be used with a bound", "Multiply the bound by the factor that you allow.");
  if (within !== undefined && within >= 1) {
    const problem = `${formatNumber(within)} allows an error of ${formatNumber(100 * within)}%`;
    refuse(`${path}.within`, problem, "Give less than 100%, such as 5% or 0.05.");
  }
}

function readValueClaims(typed: unknown, key: string, model: ModelDefinition, calculator: Calculator): ValueClaim[] {
  const path = `claims.${key}`;
  const measures = measuresOf(key, model);
  // YAML cuts a formula in { } at its first comma, and takes the rest for keys. So formulas are read before the other keys.
  const [formula, atLeast, atMost] = ["formula", "atLeast", "atMost"].map((field) => {
    const given = valueAt(typed, field);
    return given === undefined ? undefined : new Formula(given, `${path}.${field}`, calculator);
  });
  const fields = readFields(valueClaim, typed, key);
  const { value, within, tolerance, erratum } = fields;
  if (isSection(typed)) checkKind(fields, path);
  // A tolerance of either kind takes the place of the digits.
  const number =
    formula || atLeast || atMost
      ? undefined
      : numberClaim(value, tolerance ?? (within === undefined ? undefined : 0), path);
  return measures.map((measure) => ({
    path,
    measure,
    isWorkedOut: number === undefined,
    evaluate() {
      const made: WorkedOut = number
        ? { claim: number }
        : formula
          ? formulaClaim(formula, measure, tolerance)
          : boundClaim({ atLeast, atMost }, measure, tolerance);
      const claim = { ...approximation(made.claim, within), ...(erratum && { erratum }) };
      if (made.complaint) return { ...made, claim };
      const isImplied = number !== undefined && (tolerance ?? within) === undefined;
      const warning = looseClaimWarning(claim, isImplied, measure, model.quantities[measure.quantity]);
      return { claim, warning: warning && { path, ...warning } };
    },
  }));
}

function measuresOf(key: string, model: ModelDefinition): Measure[] {
  const path = `claims.${key}`;
  const quantities = Object.keys(model.quantities);
  if (
    /^[a-z]+$/i.test(key) &&
    !matchName(key, quantities) &&
    nearestName(key, [...quantities, "stable"]) === "stable"
  ) {
    refuse(path, `${model.name} has no quantity ${formatValue(key)}`, 'Did you mean "stable"?');
  }
  return parseMeasure(key, model, path);
}

/** Reads a scenario's `claims` key. */
export function readClaims(typed: unknown, model: ModelDefinition, calculator: Calculator): Claims {
  const claims: Claims = { values: [] };
  if (isAbsent(typed)) return claims;
  if (!isSection(typed))
    refuse("claims", `${formatValue(typed)} is not a mapping of keys to values`, 'Write it as {delay: "4.79"}.');
  checkDecimalComma(typed, ["claims"]);
  for (const [key, value] of Object.entries(typed)) {
    if (isAbsent(value) && !key.includes(":")) continue;
    if (fold(key) === "stable") {
      const { value: stable, erratum } = readFields(stabilityClaim, value, key);
      claims.stability = { stable, ...(erratum && { erratum }) };
    } else for (const claim of readValueClaims(value, key, model, calculator)) claims.values.push(claim);
    if (claims.values.length > LIMITS.measures)
      throw new ScenarioError({ path: `claims.${key}`, ...pastLimit("measures", "Shorten the ranges.") });
  }
  return claims;
}

import type { z } from "zod";
import { formatValue, refuse } from "../errors.js";
import { type MatrixFile, matrixFile, signedMatrix, takesList } from "../fields.js";
import type { Doubt } from "../files/literals.js";
import { fold, formatList, matchName, nearestName, suggestName } from "../names.js";
import { readNumber } from "../number-text.js";
import { conformMatrix, conformVector, listsMatrices } from "./conform-numbers.js";
import { formatPath, isAbsent, isSection, type Path, type Section, valueAt } from "./paths.js";

/** What a key that holds numbers takes. A list is one of matrices. */
export type Wanted = "vector" | "matrix" | "list" | "matrix or list";

/** What the caller knows beyond the schema. */
export interface ConformContext {
  /** Takes note of a `{file: …}` that stands for numbers. */
  useFile?(path: Path, file: MatrixFile, wanted: Wanted): void;
  doubt?: Doubt;
  /** Whether a key was given before its section's `type` was changed. */
  predatesType?(path: Path): boolean;
  /** Advice on an unknown key that is no misspelling. */
  adviseOn?(key: string): string | undefined;
  /** A value for a required key that was left out, if the command chooses that key itself. */
  supply?(path: Path, field: Schema): unknown;
}

type Schema = z.ZodType;
export const BOOLEANS = { true: ["true", "yes", "on", "1"], false: ["false", "no", "off", "0"] };

/** A schema without its wrappers for defaults and optional keys. */
export function bare(schema: Schema): Schema {
  return "innerType" in schema.def ? bare(schema.def.innerType as Schema) : schema;
}

/** 0 for a number, 1 for a vector, 2 for a matrix and 3 for a list of them. NaN for anything else. */
export function rankOf(schema: Schema): number {
  if (schema.def.type === "array") return 1 + rankOf((schema as z.ZodArray<Schema>).element);
  if (schema.def.type === "custom") return 2;
  return schema.def.type === "number" ? 0 : Number.NaN;
}

function readBoolean(value: unknown, path: string): boolean {
  const word = typeof value === "object" ? "" : fold(String(value));
  if (BOOLEANS.true.includes(word)) return true;
  if (BOOLEANS.false.includes(word)) return false;
  return refuse(path, `${formatValue(value)} is neither true nor false`, "Write true or false.");
}

export function readText(value: unknown, path: string): string {
  if (typeof value === "string" || typeof value === "number") return String(value).trim();
  return refuse(path, `${formatValue(value)} is not text`, "Write it in quotes.");
}

/** `kind` is what the choices are, such as "model". */
export function readChoice(value: unknown, choices: readonly string[], path: string, kind: string): string {
  const typed = typeof value === "object" ? "" : String(value);
  return (
    matchName(typed, choices) ??
    refuse(path, `${formatValue(value)} is not a known ${kind}`, suggestName(typed, choices))
  );
}

function requireSection(value: unknown, path: Path, example: string): asserts value is Section {
  if (isSection(value)) return;
  refuse(
    formatPath(path),
    `${formatValue(value)} is not a mapping of keys to values`,
    `Write it as {${example}: ...}.`,
  );
}

/** Refuses a section for lack of the key that says what it is, or for a misspelling of that key. */
export function refuseWithout(key: string, section: Section, path: Path, choices: readonly string[]): never {
  const misspelt = Object.keys(section).find((typed) => fold(typed) !== key && nearestName(typed, [key]));
  if (misspelt) refuse(formatPath([...path, misspelt]), "there is no such key", `Did you mean "${key}"?`);
  return refuse(formatPath(path), `the key ${key} is missing`, `Add it: ${formatList(choices)}.`);
}

/** Within braces YAML reads `rate: 0,25` as `rate: 0` and a key `25`. */
export function checkDecimalComma(section: Section, path: Path): void {
  const decimals = Object.keys(section).find((key) => /^\d+$/.test(key) && section[key] === null);
  if (decimals === undefined) return;
  refuse(formatPath(path), `a comma has split a number in two before ${decimals}`, "Write decimals with a point.");
}

function refuseUnknown(typed: string, section: Section, known: string[], path: Path, context: ConformContext): never {
  checkDecimalComma(section, path);
  const advice = path.length === 0 ? context.adviseOn?.(typed) : undefined;
  const spacing = /[:=]/.test(typed) ? "Put a colon and a space between a key and its value." : undefined;
  return refuse(formatPath([...path, typed]), "there is no such key", spacing ?? advice ?? suggestName(typed, known));
}

function conformSection(schema: z.ZodObject, value: unknown, path: Path, context: ConformContext): Section {
  const known = Object.keys(schema.shape);
  requireSection(value, path, known[0]);
  const given = new Map<string, unknown>();
  for (const [typed, inner] of Object.entries(value)) {
    const key = matchName(typed, known);

    if (key === undefined) refuseUnknown(typed, value, known, path, context);
    if (given.has(key)) refuse(formatPath([...path, typed]), "this key is given twice", "Keep one of the two.");
    if (!isAbsent(inner)) given.set(key, inner);
  }
  for (const key of known) {
    const field: Schema = schema.shape[key];
    if (given.has(key) || bare(field) !== field) continue;
    given.set(key, context.supply?.([...path, key], field));
    if (given.get(key) !== undefined) continue;
    const fix =
      field.description === undefined ? "Add it, with a value." : `Add it. Its meaning: ${field.description}.`;
    refuse(formatPath(path), `the key ${key} is missing`, fix);
  }
  return Object.fromEntries(
    [...given].map(([key, inner]) => [key, conform(schema.shape[key], inner, [...path, key], context)]),
  );
}

/** A section whose `type` says which keys it takes. */
function conformTyped(options: readonly z.ZodObject[], value: unknown, path: Path, context: ConformContext): Section {
  const types = options.map(({ shape }) => shape.type.value as string);
  requireSection(value, path, `type: ${types[0]}, ${Object.keys(options[0].shape)[1]}`);
  const typed = valueAt(value, "type") ?? refuseWithout("type", value, path, types);
  const option = options[types.indexOf(readChoice(typed, types, formatPath([...path, "type"]), "type"))];
  const takes = ({ shape }: z.ZodObject, key: string): boolean => matchName(key, Object.keys(shape)) !== undefined;
  const isLeftOver = (key: string): boolean =>
    !takes(option, key) &&
    options.some((other) => takes(other, key)) &&
    (isAbsent(value[key]) || context.predatesType?.([...path, key]) === true);
  return conformSection(
    option,
    Object.fromEntries(Object.entries(value).filter(([key]) => !isLeftOver(key))),
    path,
    context,
  );
}

function conformList(schema: Schema, value: unknown, path: Path, context: ConformContext): unknown {
  const rank = rankOf(schema);
  const { useFile } = context;
  if (useFile && rank > 0 && isSection(value) && valueAt(value, "file") !== undefined) {
    const file = conformSection(matrixFile, value, path, {}) as MatrixFile;
    useFile(path, file, takesList(schema) ? "matrix or list" : (["vector", "matrix", "list"] as const)[rank - 1]);
    return file;
  }
  if (rank !== 1 && rank !== 2) {
    const { element } = schema as z.ZodArray<Schema>;
    if (Array.isArray(value)) return value.map((inner, i) => conform(element, inner, [...path, i], context));
    return refuse(formatPath(path), `${formatValue(value)} is not a list of matrices`, "Write [first, second, ...].");
  }
  if (!isSection(value)) return (rank === 1 ? conformVector : conformMatrix)(value, formatPath(path), context.doubt);
  const fix = "Write a list, MATLAB text in quotes, or {file: name.csv}.";
  return refuse(formatPath(path), `this is not a ${rank === 1 ? "vector" : "matrix"}`, fix);
}

/**
 * Turns what a user typed into the shape that a schema describes: names in their proper case, numbers from fractions,
 * and matrices from text. It refuses unknown and missing keys. Ranges and defaults are left to the schema itself.
 */
export function conform(wrapped: Schema, value: unknown, path: Path, context: ConformContext): unknown {
  const schema = bare(wrapped);
  switch (schema.def.type) {
    case "object":
      return conformSection(schema as z.ZodObject, value, path, context);
    case "array":
      return conformList(schema, value, path, context);
    case "custom":
      return conformList(
        takesList(schema) && listsMatrices(value) ? signedMatrix.array() : schema,
        value,
        path,
        context,
      );
    case "union":
      if ("discriminator" in schema.def) {
        return conformTyped((schema as z.ZodUnion<z.ZodObject[]>).options, value, path, context);
      }
      return typeof value === "number" ? value : readText(value, formatPath(path));
    case "number":
      return readNumber(value, formatPath(path));
    case "boolean":
      return readBoolean(value, formatPath(path));
    case "string":
      return readText(value, formatPath(path));
    case "enum":
      return readChoice(value, (schema as z.ZodEnum).options as string[], formatPath(path), "choice");
    case "literal":
      return readChoice(value, [(schema as z.ZodLiteral<string>).value], formatPath(path), "type for this model");
    default:
      return value;
  }
}

import * as z from "zod";
import { isList, type OneOrMore } from "./blocks.js";
import { LIMITS } from "./limits.js";

/** The kinds of value that scenario keys hold. */
export const real = z.number();
export const positive = real.positive();
export const nonNegative = real.nonnegative();
export const probability = real.min(0).max(1);
export const whole = (least: number, most: number = LIMITS.count) => real.int().min(least).max(most);
export const phaseCount = whole(1, LIMITS.phases);
export const vector = z.array(nonNegative).min(1);

const copyOf = (rows: Rows): Rows => rows.map((row) => row.slice());

/** The loader has already made it a rectangle of finite numbers. A schema for each entry would be ten times slower. */
export const signedMatrix = z.custom<Rows>(Array.isArray).overwrite(copyOf);
export const matrix = signedMatrix.check(({ value: rows, issues }) => {
  const isNegative = (entry: number): boolean => entry < 0;
  const row = rows.findIndex((entries) => entries.some(isNegative));
  if (row < 0) return;
  const path = [row, rows[row].findIndex(isNegative)];
  issues.push({ code: "too_small", origin: "number", minimum: 0, inclusive: true, input: rows, path });
});

export const oneOrMoreMatrices = z
  .custom<OneOrMore>(Array.isArray, { params: { orList: true } })
  .overwrite((blocks) => (isList(blocks) ? blocks.map(copyOf) : copyOf(blocks)));
export const takesList = (schema: z.ZodType): boolean => (schema as z.ZodCustom).def.params?.orList === true;

export const section = z.strictObject;

/** What may stand for a vector, a matrix or a list of matrices. */
export const matrixFile = section({
  file: z.string(),
  variable: z.string().optional().describe("the variable to read, if the file has several"),
  sheet: z.string().optional().describe("the sheet to read from a workbook"),
});
export type MatrixFile = z.output<typeof matrixFile>;

export type Rows = number[][];

/** A model's words for what its keys are measured in. Models share keys, so a key names only an entry of these. */
export const SLOTTED_UNITS = {
  load: "packets per slot",
  time: "slots",
  packets: "packets",
  stations: "",
  window: "slots",
};
export type Units = typeof SLOTTED_UNITS;

export interface KeyLabel {
  unit: keyof Units;
  /** What an axis calls the key, if not by its path. */
  name?: string;
}

export const KEY_LABELS = z.registry<KeyLabel>();

/** Gives a number its unit. Put it last but for `optional`, `default`, `array` and `describe`. */
export function inUnit<Schema extends z.ZodType>(unit: keyof Units, schema: Schema, name?: string): Schema {
  const own = schema.clone();
  KEY_LABELS.add(own as z.ZodType, { unit, name });
  return own;
}

import { basename } from "node:path";
import * as z from "zod";
import {
  CONTINUOUS_STATISTICS,
  DISCRETE_STATISTICS,
  MEAN,
  type ModelDefinition,
  NONE,
  type Quantity,
  quantity,
} from "./definition.js";
import { formatValue, placing, refuse } from "./errors.js";
import { real, section } from "./fields.js";
import { displayPath } from "./files/text.js";
import { isSection } from "./loading/paths.js";
import { readBySchema } from "./loading/ranges.js";
import { RESERVED_KEYS } from "./loading/scenario.js";
import { checkSlotted, exampleArrivals, slottedKeys } from "./models/slotted.js";
import { measuring, REPLACEABLE, slottedQuantities } from "./models/slotted-quantities.js";
import { matchName } from "./names.js";

export type ParameterValue = number | boolean | string | number[];

export interface ParameterDescription {
  default: ParameterValue;
  /** Bounds on a number, or on each number of a list. */
  min?: number;
  max?: number;
  whole?: boolean;
  /** The values that a text may have. */
  choices?: string[];
  meaning?: string;
}

export interface QuantityDescription {
  meaning: string;
  unit?: string;
  /** What one observation is (default: real). */
  values?: "indicator" | "whole" | "real";
  /** Whether it is observed once in every slot, which gives it `@n`, or at events (the default). */
  per?: "slot" | "event";
}

/** What a user's protocol file declares, as plain data. */
export interface ProtocolDescription {
  access: "free" | "gated";
  parameters: Record<string, ParameterValue | ParameterDescription>;
  quantities: Record<string, QuantityDescription>;
  /** It says how long its slots last. */
  hasDuration?: boolean;
}

const protocolFields = section({
  access: z.enum(["free", "gated"]).describe("free or gated"),
  parameters: z.unknown().optional(),
  quantities: z.unknown().optional(),
  hasDuration: z.boolean().optional(),
});
const parameterFields = section({
  default: z.unknown().describe("the value to use if the scenario gives none"),
  min: real.optional(),
  max: real.optional(),
  whole: z.boolean().optional(),
  choices: z.unknown().optional(),
  meaning: z.string().optional(),
});
const quantityFields = section({
  meaning: z.string().describe("what is observed, in a few words"),
  unit: z.string().default(""),
  values: z.enum(["indicator", "whole", "real"]).default("real"),
  per: z.enum(["slot", "event"]).default("event"),
});

/** The entries of `parameters` or `quantities`. Their names must differ from `taken` and from each other. */
function namedEntries(declared: unknown, key: string, taken: string[]): [string, unknown][] {
  if (declared === undefined) return [];
  if (!isSection(declared))
    refuse(key, `${formatValue(declared)} is not an object`, "Give an object with an entry for each name.");
  const names = [...taken, ...Object.getOwnPropertyNames(Object.prototype)];
  for (const name of Object.keys(declared)) {
    if (!/^[a-z]\w*$/i.test(name)) {
      refuse(key, `${formatValue(name)} cannot be a name`, "Start with a letter, and use only letters, digits and _.");
    }
    const clash = matchName(name, names);
    if (clash) refuse(`${key}.${name}`, `the name ${clash} is taken`, "Choose another; names are not case-sensitive.");
    names.push(name);
  }
  return Object.entries(declared);
}

function valueSchema(fields: z.output<typeof parameterFields>, path: string): z.ZodType {
  const { default: value, min, max, whole, choices } = fields;
  const isNumeric = typeof value === "number" || Array.isArray(value);
  if (!isNumeric && (min ?? max ?? whole) !== undefined) {
    refuse(path, "min, max and whole apply only to numbers", "Leave them out, or give a number as the default.");
  }
  if (choices !== undefined) {
    const areTexts =
      Array.isArray(choices) && choices.length > 0 && choices.every((choice) => typeof choice === "string");
    if (areTexts && typeof value === "string") return z.enum(choices);
    refuse(
      `${path}.choices`,
      "choices must be a list of texts, with one as the default",
      "Change them, or leave them out.",
    );
  }
  if (typeof value === "boolean") return z.boolean();
  if (typeof value === "string") return z.string();
  if (!isNumeric) {
    refuse(
      path,
      `${formatValue(value)} cannot be a default`,
      "Give a number, true or false, a text or a list of numbers.",
    );
  }
  let number = whole ? real.int() : real;
  if (min !== undefined) number = number.min(min);
  if (max !== undefined) number = number.max(max);
  return Array.isArray(value) ? number.array() : number;
}

function parameterSchema(name: string, declared: unknown): z.ZodType {
  const path = ["parameters", name];
  const fields = readBySchema(parameterFields, isSection(declared) ? declared : { default: declared }, path);
  const schema = valueSchema(fields, path.join("."));
  return schema
    .default(readBySchema(schema, fields.default, [...path, "default"]))
    .describe(fields.meaning ?? "a parameter of the protocol");
}

function ownQuantity(name: string, declared: unknown): Quantity {
  const { meaning, unit, values, per } = readBySchema(quantityFields, declared, ["quantities", name]);
  return quantity(
    meaning,
    unit,
    values,
    values === "real" ? CONTINUOUS_STATISTICS : DISCRETE_STATISTICS,
    per === "slot" ? MEAN : NONE,
  );
}

/** The model of the protocol in a user's file: all that a slotted protocol has, with its own parameters and quantities. */
export function protocolModel(file: string, description: ProtocolDescription): ModelDefinition {
  return placing(
    () => ({ file: displayPath(file) }),
    () => {
      const declared = readBySchema(protocolFields, description, []);
      if (declared.hasDuration && declared.access === "free") {
        const problem = "with duration(), a slot's end is not known when packets decide to send in it";
        refuse("access", problem, "Leave access out, so that a packet waits for the start of a slot.");
      }
      const standard = slottedQuantities(declared.access);
      const parameters = namedEntries(declared.parameters, "parameters", [
        ...RESERVED_KEYS,
        ...Object.keys(slottedKeys),
      ]);
      const reserved = Object.keys(standard).filter((name) => !REPLACEABLE.includes(name));
      const quantities = namedEntries(declared.quantities, "quantities", ["stable", ...reserved]);
      const own = quantities.map(([name]) => name);
      const all = Object.fromEntries([
        ...Object.entries(standard).filter(([name]) => !matchName(name, own)),
        ...quantities.map(([name, value]) => [name, ownQuantity(name, value)]),
      ]);
      const keys = section({
        ...Object.fromEntries(parameters.map(([name, value]) => [name, parameterSchema(name, value)])),
        ...slottedKeys,
      });
      const model: ModelDefinition<typeof keys> = {
        name: basename(file),
        summary: `the protocol in ${displayPath(file)}`,
        step: "slot",
        keys,
        example: { arrivals: exampleArrivals },
        ...measuring(all, ["throughput", "delay"], {
          own,
          traitsOf: () => (declared.hasDuration ? { lengths: "unknown" } : {}),
        }),
        check: checkSlotted,
      };
      return model;
    },
  );
}

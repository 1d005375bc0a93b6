import * as z from "zod";
import type { ModelDefinition } from "./definition.js";
import { stabilityClaim, valueClaim } from "./loading/claims.js";
import { bare, rankOf } from "./loading/conform.js";
import { MODELS } from "./models/index.js";
import { runSettings } from "./run-settings.js";

type JsonSchema = Record<string, unknown>;

const ref = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });
const listOf = (items: JsonSchema): JsonSchema => ({ type: "array", items });
const NULL = { type: "null" };
/** A dotted key, such as `arrivals.rate`, sets one value within a section. */
const DOTTED_KEYS = { "^[A-Za-z]\\w*[.\\[]": {} };

/** The forms that a number, a vector and a matrix may take. */
const FORMS = {
  fraction: {
    type: "string",
    pattern: "^[-+ .,/%0-9eE]*[0-9][-+ .,/%0-9eE]*$",
    description: "a fraction, such as 20/3",
  },
  number: { anyOf: [{ type: "number" }, ref("fraction")] },
  file: { type: "object", properties: { file: { type: "string" } }, required: ["file"], additionalProperties: false },
  numbers: {
    anyOf: [
      { type: ["number", "string"], description: 'MATLAB text, such as "[0.9 0.1; 0.2 0.8]"' },
      listOf({ anyOf: [{ type: ["number", "string"] }, listOf({ type: ["number", "string"] })] }),
      ref("file"),
    ],
  },
};

function leafSchema(schema: z.ZodType): JsonSchema {
  const { $schema: _, description: __, ...leaf } = z.toJSONSchema(schema, { target: "draft-7", io: "input" });
  return leaf;
}

/** No key is required, since a case, a sweep or `--set` may give it. */
function sectionSchema({ shape }: z.ZodObject): JsonSchema & { properties: Record<string, JsonSchema> } {
  const properties = Object.entries(shape as Record<string, z.ZodType>).map(([key, field]) => [
    key,
    fieldSchema(field),
  ]);
  return { type: "object", properties: Object.fromEntries(properties), additionalProperties: false };
}

function formsOf(schema: z.ZodType): JsonSchema[] {
  const rank = rankOf(schema);
  if (rank === 0) return [leafSchema(schema), ref("fraction")];
  if (rank > 0) return [rank === 3 ? listOf(ref("numbers")) : ref("numbers")];
  if (schema instanceof z.ZodObject) return [sectionSchema(schema)];
  if (schema instanceof z.ZodUnion) return (schema.options as z.ZodType[]).map(fieldSchema);
  if (schema instanceof z.ZodUnknown) return [ref("number")];
  return [schema instanceof z.ZodString ? { type: ["string", "number"] } : leafSchema(schema)];
}

function fieldSchema(field: z.ZodType): JsonSchema {
  const description = field.description ?? bare(field).description;
  return {
    ...(description !== undefined && { description }),
    ...(field instanceof z.ZodDefault && { default: field.def.defaultValue }),
    anyOf: [...formsOf(bare(field)), NULL],
  };
}

function commonKeys(): Record<string, JsonSchema> {
  const range = { type: "object", properties: { from: ref("number"), to: ref("number"), step: ref("number") } };
  const models = MODELS.map(({ name, summary }) => ({ const: name, description: summary }));
  return {
    $schema: { type: "string" },
    model: {
      description: "a built-in model, or your own protocol's file",
      anyOf: [...models, { type: "string", pattern: "\\.(m?ts|[mc]?js)$" }],
    },
    name: { description: "a label", type: ["string", "number", "null"] },
    measures: {
      description: "each is quantity[@n][.statistic]",
      type: ["array", "string", "null"],
      items: { type: "string" },
    },
    sweep: {
      description: "values to try, by dotted key; several keys give every combination",
      type: ["object", "null"],
      additionalProperties: { anyOf: [{ type: "array", minItems: 1 }, range, NULL] },
    },
    cases: { description: "partial scenarios, each laid over this one", ...listOf(ref("scenario")) },
    claims: {
      description: "your own values, by measure, right to the digits typed",
      type: ["object", "null"],
      properties: { stable: { anyOf: [{ type: "boolean" }, sectionSchema(stabilityClaim), NULL] } },
      additionalProperties: { anyOf: [ref("number"), sectionSchema(valueClaim), NULL] },
    },
    run: fieldSchema(runSettings),
  };
}

/** Holds a scenario that names a model to that model's keys, and offers its measures. */
function modelRule({ name, keys, quantities }: ModelDefinition, common: readonly string[]): JsonSchema {
  const measures = Object.entries(quantities).map(([quantity, { steady }]) =>
    steady.length > 0 ? quantity : `${quantity}@1`,
  );
  const { properties } = sectionSchema(keys);
  return {
    if: { properties: { model: { const: name } }, required: ["model"] },
    // biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema
    then: {
      properties: {
        ...Object.fromEntries(common.map((key) => [key, {}])),
        ...properties,
        measures: { items: { examples: measures } },
      },
      patternProperties: DOTTED_KEYS,
      additionalProperties: false,
    },
  };
}

/** A JSON Schema (draft 7) for scenario files, with which editors complete keys and flag mistakes. */
export function scenarioJsonSchema(): JsonSchema {
  const common = commonKeys();
  const scenario = {
    type: "object",
    properties: common,
    allOf: MODELS.map((model) => modelRule(model, Object.keys(common))),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "contend scenario",
    anyOf: [ref("scenario"), listOf(ref("scenario"))],
    definitions: { ...FORMS, scenario },
  };
}

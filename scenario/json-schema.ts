// The JSON Schema (draft 7) of scenario files. It must pass whatever the loader takes, so a name is given twice: as it is
// spelt, for an editor to offer, and as a pattern that takes any letter case.
import * as z from "zod";
import { traceArrivals } from "./arrival-schemas.js";
import type { ModelDefinition } from "./definition.js";
import { matrixFile, takesList } from "./fields.js";
import { formulaField, stabilityClaim, valueClaim } from "./loading/claims.js";
import { BOOLEANS, bare, rankOf } from "./loading/conform.js";
import { columnsField, tableCases } from "./loading/table-cases.js";
import { STATISTICS } from "./measure.js";
import { MODELS } from "./models/index.js";
import { slottedKeys } from "./models/slotted.js";
import { runSettings } from "./run-settings.js";

type JsonSchema = Record<string, unknown>;
type Keys = Record<string, JsonSchema>;

const ref = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });
const listOf = (items: JsonSchema): JsonSchema => ({ type: "array", items });
const NULL = { type: "null" };
const TEXT = { type: ["string", "number"] };
const orNull = (...forms: JsonSchema[]): JsonSchema => ({ anyOf: [...forms, NULL] });
const choose = (condition: JsonSchema, yes: JsonSchema, no: JsonSchema): JsonSchema =>
  // biome-ignore lint/suspicious/noThenProperty: it is a keyword of JSON Schema
  ({ if: condition, then: yes, else: no });

/** A pattern for any of the names, in any letter case. */
function anyCase(names: readonly string[]): string {
  const both = (letter: string): string => `[${letter.toLowerCase()}${letter.toUpperCase()}]`;
  return `(?:${names.map((name) => name.replace(/[a-z]/gi, both).replace(/[.$]/g, "\\$&")).join("|")})`;
}
const exactly = (...names: string[]): string => `^\\s*${anyCase(names)}\\s*$`;
const spelling = (...names: string[]): JsonSchema => ({ type: "string", pattern: exactly(...names) });
const choice = (names: string[]): JsonSchema => ({ anyOf: [{ enum: names }, spelling(...names)] });

/** A section that has the key, in any letter case, with such a value. */
const having = (key: string, value: JsonSchema): JsonSchema => ({
  not: { patternProperties: { [exactly(key)]: { not: value } } },
});

/** Patterns that let a section remove, with null, those of the keys that are not its own. */
function removable(keys: readonly string[], own: object): Keys {
  const others = [...new Set(keys)].filter((key) => !(key in own));
  return others.length > 0 ? { [exactly(...others)]: NULL } : {};
}

const PROTOCOL_FILE = { type: "string", pattern: `\\.${anyCase(["ts", "mts", "cts", "js", "mjs", "cjs"])}\\s*$` };
const ARRIVALS_FILE = { type: "string", pattern: `\\.${anyCase(["yaml", "yml", "json"])}\\s*$` };
const BUILT_IN = spelling(...MODELS.map(({ name }) => name));

/** The schemas that others refer to. Those that are alike are written once. */
class Definitions {
  readonly all: Keys = {};
  private readonly names = new Map<string, string>();

  share(hint: string, schema: JsonSchema): JsonSchema {
    if ("$ref" in schema || Object.keys(schema).length === 0) return schema;
    const text = JSON.stringify(schema);
    const name = this.names.get(text) ?? `${hint.replace(/\W/g, "")}-${this.names.size}`;
    this.names.set(text, name);
    this.all[name] = schema;
    return ref(name);
  }

  /** A section of these keys, and of others that match `patterns`. None is required: a case or `--set` may give it. */
  section(keys: Keys, patterns: Keys = {}, others: JsonSchema | boolean = false): JsonSchema {
    const shared = Object.entries(keys).map(([key, schema]) => [key, this.share(key, schema)] as const);
    return {
      type: "object",
      properties: Object.fromEntries(shared),
      patternProperties: { ...Object.fromEntries(shared.map(([key, schema]) => [exactly(key), schema])), ...patterns },
      additionalProperties: others,
    };
  }

  /** `types` narrows a section that has several. */
  field(field: z.ZodType, types?: object): JsonSchema {
    const description = field.description ?? bare(field).description;
    return {
      ...(description !== undefined && { description }),
      ...(field instanceof z.ZodDefault && { default: field.def.defaultValue }),
      ...orNull(...this.formsOf(bare(field), types)),
    };
  }

  private keysOf({ shape }: z.ZodObject): Keys {
    return Object.fromEntries(Object.entries(shape).map(([key, field]) => [key, this.field(field)]));
  }

  private formsOf(schema: z.ZodType, types?: object): JsonSchema[] {
    const rank = rankOf(schema);
    if (takesList(schema)) return [ref("numbers"), listOf(ref("numbers"))];
    if (rank > 0) return rank === 3 ? [listOf(ref("numbers")), ref("file")] : [ref("numbers")];
    if (schema instanceof z.ZodObject) return [this.section(this.keysOf(schema))];
    if (schema instanceof z.ZodDiscriminatedUnion) {
      // A case that changes the type may remove the keys of the old one.
      const known = sectionsIn(schema).flatMap(({ shape }) => Object.keys(shape));
      const forms = sectionsIn(schema, types).map((option) => ({
        description: option.description,
        ...this.section(this.keysOf(option), removable(known, option.shape)),
      }));
      if (!schema.options.includes(traceArrivals)) return forms;
      const inFile = this.section({ file: ARRIVALS_FILE, type: NULL }, {}, true);
      return [
        ...forms,
        { description: "the arrivals in a file, as contend fit writes them", ...inFile, ...having("file", {}) },
      ];
    }
    if (schema instanceof z.ZodUnion) return (schema.options as z.ZodType[]).flatMap((one) => this.formsOf(one));
    if (schema === formulaField) return [TEXT];
    if (schema === columnsField) return [{ type: "object", additionalProperties: orNull(TEXT) }];
    if (schema instanceof z.ZodRecord) return [{ type: "object" }];
    if (schema instanceof z.ZodUnknown) return [ref("number")];
    if (schema instanceof z.ZodString) return [TEXT];
    if (schema instanceof z.ZodBoolean) return [ref("boolean")];
    if (schema instanceof z.ZodEnum) return [choice(schema.options as string[])];
    if (schema instanceof z.ZodLiteral) return [{ const: schema.value }, spelling(schema.value as string)];
    const { $schema: _, description: __, ...range } = z.toJSONSchema(schema, { target: "draft-7", io: "input" });
    return [range, ref("fraction")];
  }
}

/** The section that a key holds, or one for each of its types. */
function sectionsIn(field: z.ZodType, types?: object): z.ZodObject[] {
  const schema = bare(field);
  if (!(schema instanceof z.ZodDiscriminatedUnion)) return schema instanceof z.ZodObject ? [schema] : [];
  return (schema.options as z.ZodObject[]).filter(({ shape }) => !types || shape.type.value in types);
}

/** A key and every dotted key below it, such as `arrivals.rate`. A path comes once for each type that has it. */
function pathsOf(path: string, field: z.ZodType, types?: object): { path: string; field: z.ZodType; types?: object }[] {
  const inner = sectionsIn(field, types).flatMap(({ shape }) => Object.entries(shape));
  return [{ path, field, types }, ...inner.flatMap(([key, value]) => pathsOf(`${path}.${key}`, value))];
}

type Model = Pick<ModelDefinition, "keys" | "onlyTypes" | "quantities">;

/** A measure of the models, as a pattern that is still open at its end, and some for an editor to offer. */
function measuresOf(models: readonly Model[]): { pattern: string; examples: string[] } {
  const quantities = Object.entries(
    Object.assign({}, ...models.map((model) => model.quantities)) as Model["quantities"],
  );
  const names = quantities.length > 0 ? anyCase(quantities.map(([name]) => name)) : "\\w+";
  return {
    pattern: `\\s*${names}\\s*(?:@[\\d\\s.eE+]+)?(?:\\.${anyCase(STATISTICS)}\\s*(?:\\(.*\\))?)?\\s*`,
    examples: quantities.map(([name, { steady }]) => (steady.length > 0 ? name : `${name}@1`)),
  };
}

/**
 * A scenario or a case with the keys of these models. Its own cases are held to the definition `cases`. An open one may
 * have further keys, as a user's protocol does.
 */
function scenarioOf(models: readonly Model[], cases: string, isOpen: boolean, definitions: Definitions): JsonSchema {
  const paths = [
    ...models.flatMap(({ keys, onlyTypes }) =>
      Object.entries(keys.shape).flatMap(([key, field]) => pathsOf(key, field, onlyTypes?.[key])),
    ),
    ...pathsOf("run", runSettings),
  ];
  const own: Keys = {};
  for (const path of new Set(paths.map((one) => one.path))) {
    const fields = paths.filter((one) => one.path === path).map(({ field, types }) => definitions.field(field, types));
    const forms = new Map(fields.map((form) => [JSON.stringify(form), definitions.share(path, form)]));
    own[path] = forms.size === 1 ? fields[0] : { anyOf: [...forms.values()] };
  }
  const lists = [...new Set(paths.filter(({ field }) => rankOf(bare(field)) > 0).map(({ path }) => path)), "measures"];
  const { pattern: measure, examples } = measuresOf(models);
  const claimed = `(?:${measure}|${anyCase(["stable"])})`;
  const withinLists = `^${anyCase(lists)}[.\\[]`;
  const claimPaths = `^${anyCase(["claims."])}${claimed}(?:\\.${anyCase(Object.keys(valueClaim.shape))})?$`;
  const oneMeasure = definitions.share("measure", {
    anyOf: [...(examples.length > 0 ? [{ enum: examples }] : []), { type: "string", pattern: `^${measure}(?:,.*)?$` }],
  });
  const claims = definitions.section(
    { stable: orNull(ref("boolean"), definitions.field(stabilityClaim)) },
    { [`^(?!${exactly("stable")})${measure}$`]: ref("claim") },
  );
  const swept = [...Object.keys(own), "model", "name", "measures", "claims"];
  const sweep = definitions.section(
    Object.fromEntries(swept.map((path) => [path, ref("values")])),
    { [withinLists]: ref("values"), [claimPaths]: ref("values"), [`^${anyCase(["define"])}(?:\\.|$)`]: ref("values") },
    isOpen && ref("values"),
  );
  return definitions.section(
    {
      $schema: { type: "string" },
      model: ref("model"),
      name: { description: "a label", ...orNull(TEXT) },
      ...own,
      measures: { description: "each is quantity[@n][.statistic]", ...orNull(listOf(oneMeasure), oneMeasure) },
      sweep: { description: "values to try, by dotted key; several keys give every combination", ...orNull(sweep) },
      cases: {
        description: "partial scenarios that each override keys of this one, or a table with a case in each row",
        ...orNull({ ...listOf(ref(cases)), minItems: 1 }, ref("table")),
      },
      define: {
        description: "named expressions that formulas may use",
        // A protocol may have a parameter of this name.
        ...(!isOpen && orNull({ type: "object", additionalProperties: orNull(TEXT) })),
      },
      claims: { description: "your own values, formulas or bounds, by measure", ...orNull(claims) },
    },
    {
      [withinLists]: {},
      [claimPaths]: {},
      [`^${anyCase(["sweep", "cases", "define"])}[.\\[]`]: {},
      // A case that changes the model may remove the keys of the old one.
      ...removable(isOpen ? [] : MODELS.flatMap(({ keys }) => Object.keys(keys.shape)), own),
    },
    isOpen,
  );
}

/** The forms that values take whatever the model. */
function commonForms(definitions: Definitions): Keys {
  const number = ref("number");
  const range = definitions.section({ from: number, to: number, step: number });
  const entry = { type: ["number", "string"] };
  return {
    fraction: {
      type: "string",
      pattern: "^[-−–+\\s.,_'’/%0-9eE]*[0-9][-−–+\\s.,_'’/%0-9eE]*$",
      description: "a fraction, such as 20/3",
    },
    number: { anyOf: [{ type: "number" }, ref("fraction")] },
    boolean: { anyOf: [{ type: "boolean" }, { enum: [0, 1] }, spelling(...BOOLEANS.true, ...BOOLEANS.false)] },
    file: { ...definitions.field(matrixFile), minProperties: 1 },
    numbers: {
      anyOf: [
        { ...entry, description: 'MATLAB text, such as "[0.9 0.1; 0.2 0.8]"' },
        listOf({ anyOf: [entry, listOf(entry)] }),
        ref("file"),
      ],
    },
    table: { ...definitions.field(tableCases), minProperties: 1 },
    claim: choose({ type: "object" }, definitions.field(valueClaim), orNull(number)),
    // A dotted key of a sweep may also be written as nested sections.
    values: choose(
      { type: "object", anyOf: ["from", "to", "step"].map((key) => having(key, {})) },
      range,
      orNull({ type: "array", minItems: 1 }, { type: "object", additionalProperties: ref("values") }),
    ),
    model: {
      description: "a built-in model, or your own protocol's file",
      ...orNull(...MODELS.map(({ name, summary }) => ({ const: name, description: summary })), BUILT_IN, PROTOCOL_FILE),
    },
  };
}

/** A JSON Schema for scenario files, with which editors complete keys and flag mistakes. */
export function scenarioJsonSchema(): JsonSchema {
  const definitions = new Definitions();
  const { all } = definitions;
  Object.assign(all, commonForms(definitions));

  // `keys-X` holds the keys of X, and `under-X` is a case below it, which has the same keys unless it names a model.
  const inEach = (model: JsonSchema): JsonSchema[] => [
    having("sweep", { type: "object", ...having("model", listOf(model)) }),
    having("cases", listOf({ type: "object", ...having("model", model) })),
  ];
  const movesModel = { anyOf: inEach({ type: "string" }) };
  all.named = choose(
    movesModel,
    choose({ anyOf: inEach(BUILT_IN) }, ref("keys-built-in"), ref("keys-unknown")),
    MODELS.reduceRight(
      (otherwise, { name }) => choose(having("model", spelling(name)), ref(`keys-${name}`), otherwise),
      choose(having("model", PROTOCOL_FILE), ref("keys-protocol"), ref("keys-unknown")),
    ),
  );
  all.namesModel = { anyOf: [having("model", { not: NULL }), movesModel] };
  const define = (name: string, models: readonly Model[], isOpen = false): void => {
    all[`keys-${name}`] = scenarioOf(models, `under-${name}`, isOpen, definitions);
    all[`under-${name}`] = { type: "object", ...choose(ref("namesModel"), ref("named"), ref(`keys-${name}`)) };
  };
  for (const model of MODELS) define(model.name, [model]);
  define("built-in", MODELS);
  define("protocol", [{ keys: z.object(slottedKeys), quantities: {} }], true);
  define("unknown", [], true);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "contend scenario",
    ...choose({ type: "array" }, listOf(ref("under-unknown")), ref("under-unknown")),
    definitions: all,
  };
}

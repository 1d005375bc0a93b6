import { expect, test } from "vitest";
import { parse } from "yaml";
import { scenarioJsonSchema } from "../../scenario/json-schema.js";
import { MODELS } from "../../scenario/models/index.js";
import { referenceCases } from "../support/reference.js";
import { FAULTY, SOUND } from "../support/schema-cases.js";
import { ctm, faultOf, pointsOf } from "./support.js";

const root = JSON.parse(JSON.stringify(scenarioJsonSchema()));
const typeOf = (value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

function fitsKey({ properties = {}, patternProperties = {}, additionalProperties = true }, key, value) {
  const matching = Object.keys(patternProperties).filter((pattern) => new RegExp(pattern, "u").test(key));
  const schemas = [properties[key] ?? [], matching.map((pattern) => patternProperties[pattern])].flat();
  return (schemas.length > 0 ? schemas : [additionalProperties]).every((schema) => fits(schema, value));
}

/** What the keywords that our schema relies on mean in draft 7. */
const KEYWORDS = {
  $ref: (name, value) => fits(root.definitions[name.split("/").at(-1)], value),
  type: (types, value) =>
    [types].flat().some((type) => (type === "integer" ? Number.isInteger(value) : type === typeOf(value))),
  const: (only, value) => only === value,
  enum: (choices, value) => choices.includes(value),
  minimum: (least, value) => !(value < least),
  pattern: (pattern, value) => typeof value !== "string" || new RegExp(pattern).test(value),
  not: (schema, value) => !fits(schema, value),
  items: (schema, value) => !Array.isArray(value) || value.every((entry) => fits(schema, entry)),
  anyOf: (schemas, value) => schemas.some((schema) => fits(schema, value)),
  if: (condition, value, rule) => fits(fits(condition, value) ? rule.then : rule.else, value),
};

function fits(schema, value) {
  if (typeof schema === "boolean") return schema;
  if (typeOf(value) === "object" && !Object.entries(value).every(([key, inner]) => fitsKey(schema, key, inner)))
    return false;
  return Object.entries(schema).every(([keyword, argument]) => KEYWORDS[keyword]?.(argument, value, schema) ?? true);
}

test("the schema takes every example and reference scenario", () => {
  const references = ["ctm", "fs-aloha", "gated-tandem", "gated-tree", "qbd"].flatMap(referenceCases);
  const scenarios = [
    ...MODELS.map(({ name, example }) => ({ model: name, ...example })),
    ...references.map(({ scenario }) => scenario),
  ];
  expect(scenarios.filter((scenario) => !fits(root, scenario))).toEqual([]);
});

test.for([
  [[ctm, { model: "./mine.ts", groups: 3 }], true],
  [{ ...ctm, split: ["1/3", "2/3"], "arrivals.rate": 0.1, run: { seed: 7, slots: "1e9" } }, true],
  [{ model: "qbd", up: "[0.3]", down: { file: "down.csv" }, cases: [{ local: [[0.3]] }] }, true],
  [
    {
      ...ctm,
      sweep: { "arrivals.rate": { from: 0, to: "1/3", step: 0.1 } },
      claims: { stable: false, delay: { value: "4.79", erratum: "why" } },
    },
    true,
  ],
  [{ ...ctm, arrivals: { file: "fit.yaml", initial: [1, 0] }, sweep: { "arrivals.file": ["a.yaml"] } }, true],
  [{ ...ctm, arrivals: { file: "packets.csv", initial: [1, 0] } }, false],
  [{ ...ctm, model: "cmt" }, false],
  [{ ...ctm, window: 2 }, false],
  [{ ...ctm, arrivals: { type: "poisson", rate: -1 } }, false],
  [{ ...ctm, arrivals: { type: "poisson", phases: 2 } }, false],
])("%j fits: %s", ([scenario, expected]) => expect(fits(root, scenario)).toBe(expected));

test.for(SOUND)("the loader and the schema both take %j", async (text) => {
  expect((await pointsOf(text)).length).toBeGreaterThan(0);
  expect(fits(root, parse(text))).toBe(true);
});

test.for(FAULTY)("the loader and the schema both refuse %j", async ([text]) => {
  await faultOf(text);
  expect(fits(root, parse(text))).toBe(false);
});

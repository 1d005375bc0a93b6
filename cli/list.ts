import type { z } from "zod";
import { alignColumns } from "../output/columns.js";
import type { arrivals } from "../scenario/arrival-schemas.js";
import type { ModelDefinition, Quantity } from "../scenario/definition.js";
import { describeScenario, formatSetting } from "../scenario/describe.js";
import { printableLines, ScenarioError } from "../scenario/errors.js";
import { adviceOnKendall } from "../scenario/kendall.js";
import { MODELS } from "../scenario/models/index.js";
import { matchName, PROTOCOL_FILE, suggestName } from "../scenario/names.js";
import { type BuiltInRun, builtInRuns, textOfRun } from "../study/sources.js";

const section = (header: string[], rows: string[][]): string =>
  alignColumns(header, rows)
    .map((line) => `  ${line}`)
    .join("\n");

function forms({ steady, transient }: Quantity): string {
  const atIndex = transient.length > 1 ? "the same with @n" : transient.length > 0 && "mean @n";
  return [steady.join(" "), atIndex].filter(Boolean).join("; ");
}

/** What a key is when it is left out. */
function fallback(schema: z.ZodType): string {
  const { success, data } = schema.safeParse(undefined);
  return !success ? "required" : data === undefined || data?.constructor === Object ? "optional" : formatSetting(data);
}

/** The types of a section such as `arrivals`, each with its keys. */
function typesOf(key: string, schema: z.ZodType, only?: Record<string, string>): string[] {
  if (!("options" in schema) || schema.def.type !== "union") return [];
  const options = (schema as typeof arrivals).options.filter(({ shape }) => !only || shape.type.value in only);
  const rows = options.map(({ shape: { type, ...keys }, description = "" }) => [
    type.value,
    Object.keys(keys).join(", "),
    only?.[type.value] ? `${description}; only with ${only[type.value]}` : description,
  ]);
  return [section([`${key}.type`, "keys", "meaning"], rows)];
}

function describeModel({
  name,
  summary,
  keys,
  onlyTypes,
  quantities,
  headline,
  narrow,
  example,
}: ModelDefinition): string[] {
  const schemas = Object.entries(keys.shape) as [string, z.ZodType][];
  return [
    `${name}: ${summary}`,
    section(
      ["key", "default", "meaning"],
      schemas.map(([key, schema]) => [key, fallback(schema), schema.description ?? ""]),
    ),
    ...schemas.flatMap(([key, schema]) => typesOf(key, schema, onlyTypes?.[key])),
    section(
      ["quantity", "statistics", "meaning"],
      Object.entries(quantities).map(([key, quantity]) => [key, forms(quantity), quantity.meaning]),
    ),
    `Default measures: ${headline.join(", ")}${narrow ? " (where they apply)" : ""}${"clearTime" in quantities ? "; for a burst also clearTime" : ""}\nWith no file, contend validate ${name} runs this example: ${describeScenario({ model: name, ...example })}`,
  ];
}

const tableOfRuns = (runs: readonly BuiltInRun[]): string =>
  section(
    ["built-in run", "summary"],
    runs.map((run) => [run.name, run.summary]),
  );

const HINTS = [
  "contend list MODEL shows a model's keys and quantities, and contend list RUN prints a run's scenario file.",
  "For M/M/1 and the other textbook queues, see docs/guides/textbook-queues.md, or try",
  "  contend validate textbook-mm1 --set arrivals.rate=0.9",
].join("\n");

/** The text of `contend list`. */
export function list(name?: string): string {
  const runs = builtInRuns();
  if (name === undefined) {
    const models = section(
      ["model", "summary"],
      MODELS.map((model) => [model.name, model.summary]),
    );
    return `${models}\n\n${tableOfRuns(runs)}\n\n${HINTS}\n`;
  }
  const names = MODELS.map((model) => model.name);
  const match = matchName(name, [...names, ...runs.map((run) => run.name)]);
  const model = MODELS.find((model) => model.name === match);
  if (model) return `${describeModel(model).join("\n\n")}\n`;
  const run = runs.find((run) => run.name === match);
  if (!run) {
    const fix = adviceOnKendall(name) ?? suggestName(name, [...names, "textbook"]);
    throw new ScenarioError({ problem: `there is no model "${name}"`, fix });
  }
  if (run.parts.includes(run.name)) return textOfRun(run.name);
  return `${tableOfRuns(runs.filter((part) => run.parts.includes(part.name)))}\n\n${HINTS}\n`;
}

/** The same, where the name may also be that of a protocol file. */
export async function listModelOrFile(name?: string): Promise<string> {
  if (name === undefined || !PROTOCOL_FILE.test(name)) return list(name);
  const model = await (await import("../study/protocols.js")).modelInFile(name);
  return printableLines(`${describeModel(model).join("\n\n")}\n`);
}

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ScenarioError } from "../scenario/errors.js";
import { adviceOnKendall } from "../scenario/kendall.js";
import type { Source } from "../scenario/loading/load.js";
import { MODELS } from "../scenario/models/index.js";
import { matchName, nearestName, PROTOCOL_FILE } from "../scenario/names.js";

const CATALOG = join(dirname(createRequire(import.meta.url).resolve("#package")), "runs", "catalog");

const catalogNames = (): string[] =>
  readdirSync(CATALOG)
    .map((file) => file.replace(/\.yaml$/, ""))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
const catalogFile = (name: string): string => join(CATALOG, `${name}.yaml`);

/** Built-in runs that stand for several others. */
const COLLECTIONS = [
  {
    name: "textbook",
    summary:
      "M/M/1, M/D/1, M/G/1, M/M/1/K, Geo/Geo/1 and a switch, checked against their formulas: all the textbook-* runs",
    holds: /^textbook-/,
  },
  { name: "papers", summary: "Every table and figure of the five papers: all the runs below", holds: /-\d{4}-/ },
];

export interface BuiltInRun {
  name: string;
  summary: string;
  /** The names of the catalog's files that it runs. */
  parts: string[];
}

/** The scenario file of a run that is not a collection. */
export const textOfRun = (name: string): string => readFileSync(catalogFile(name), "utf8");

/** The built-in runs, each collection before its parts. Each file's first line is a comment that says what it holds. */
export function builtInRuns(): BuiltInRun[] {
  const names = catalogNames();
  const single = (name: string): BuiltInRun => ({
    name,
    summary: /^# (.*)/.exec(textOfRun(name))?.[1] ?? "",
    parts: [name],
  });
  return [
    ...names.filter((name) => !COLLECTIONS.some(({ holds }) => holds.test(name))).map(single),
    ...COLLECTIONS.flatMap(({ name, summary, holds }) => {
      const parts = names.filter((part) => holds.test(part));
      return [{ name, summary, parts }, ...parts.map(single)];
    }),
  ];
}

/** What a name stands for: a protocol file, any other file, a built-in run or a model, in that order. */
export function sourcesNamed(name: string): Source[] {
  if (existsSync(name) && !statSync(name).isDirectory()) {
    if (!PROTOCOL_FILE.test(name)) return [{ file: name }];
    return [{ data: { model: name, ...MODELS[0].example } }];
  }
  const runs = catalogNames();
  const known = [...runs, ...[...COLLECTIONS, ...MODELS].map(({ name }) => name)];
  const match = matchName(name, known);
  const model = MODELS.find((model) => model.name === match);
  if (model) return [{ data: { model: model.name, ...model.example } }];
  const collection = COLLECTIONS.find(({ name }) => name === match);
  if (match)
    return runs
      .filter((run) => collection?.holds.test(run) ?? run === match)
      .map((run) => ({ file: catalogFile(run) }));
  const problem = `"${name}" is not a file, a built-in run or a model`;
  const kendall = adviceOnKendall(name);
  if (kendall && !existsSync(name)) throw new ScenarioError({ problem, fix: kendall });
  if (/[./\\]/.test(name) || existsSync(name)) return [{ file: name }]; // The loader says what is wrong with it.
  const nearest = nearestName(name, known);
  const fix = `${nearest ? `Did you mean ${nearest}? ` : ""}contend list shows the models and the built-in runs.`;
  throw new ScenarioError({ problem, fix });
}

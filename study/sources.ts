import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ScenarioError } from "../scenario/errors.js";
import type { Source } from "../scenario/loading/load.js";
import { MODELS } from "../scenario/models/index.js";
import { matchName, nearestName, PROTOCOL_FILE } from "../scenario/names.js";

const CATALOG = join(dirname(createRequire(import.meta.url).resolve("#package")), "runs", "catalog");
const PAPERS = "papers";

const catalogNames = (): string[] =>
  readdirSync(CATALOG)
    .map((file) => file.replace(/\.yaml$/, ""))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
const catalogFile = (name: string): string => join(CATALOG, `${name}.yaml`);
const isFromAPaper = (name: string): boolean => /-\d{4}-/.test(name);

/** The built-in runs. Each file's first line is a comment that says what it holds. */
export function builtInRuns(): { name: string; summary: string }[] {
  const runs = catalogNames().map((name) => ({
    name,
    summary: /^# (.*)/.exec(readFileSync(catalogFile(name), "utf8"))?.[1] ?? "",
  }));
  const papers = { name: PAPERS, summary: "Every table and figure of the five papers: all the runs below." };
  return [...runs.filter(({ name }) => !isFromAPaper(name)), papers, ...runs.filter(({ name }) => isFromAPaper(name))];
}

/** What a name stands for: a protocol file, any other file, a built-in run or a model, in that order. */
export function sourcesNamed(name: string): Source[] {
  if (existsSync(name) && !statSync(name).isDirectory()) {
    if (!PROTOCOL_FILE.test(name)) return [{ file: name }];
    return [{ data: { model: name, ...MODELS[0].example } }];
  }
  const runs = catalogNames();
  const known = [...runs, PAPERS, ...MODELS.map((model) => model.name)];
  const match = matchName(name, known);
  const model = MODELS.find((model) => model.name === match);
  if (model) return [{ data: { model: model.name, ...model.example } }];
  if (match)
    return runs
      .filter((run) => (match === PAPERS ? isFromAPaper(run) : run === match))
      .map((run) => ({ file: catalogFile(run) }));
  if (/[./\\]/.test(name) || existsSync(name)) return [{ file: name }]; // The loader says what is wrong with it.
  const nearest = nearestName(name, known);
  const fix = `${nearest ? `Did you mean ${nearest}? ` : ""}contend list shows the models and the built-in runs.`;
  throw new ScenarioError({ problem: `"${name}" is not a file, a built-in run or a model`, fix });
}

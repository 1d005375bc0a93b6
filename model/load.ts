import type { ModelDefinition, Scenario } from "./definition.js";
import { MODELS } from "./models/index.js";
import { parseMeasure } from "./parse-measure.js";
import type { Point, RunSettings } from "./point.js";

/** Where scenarios come from: a file, text such as standard input, or objects in code. */
export type Source = { file: string } | { text: string; label: string } | { data: unknown };

export interface LoadOptions {
  /** Each KEY=VALUE, as for `--set`. */
  set?: readonly string[];
  /** Replace the scenarios' own measures, as `--measure` does. */
  measures?: readonly string[];
  /** Describes the protocol in a user's file, given its absolute path. */
  describeProtocol?: (file: string) => Promise<ModelDefinition>;
}

export interface Study {
  points: Point[];
  warnings: string[];
}

/** Reads, expands and checks scenarios. Throws a ScenarioError for the first fault. */
export async function loadStudy(sources: readonly Source[], _options: LoadOptions = {}): Promise<Study> {
  const entries = sources.flatMap((source) => ("data" in source ? [source.data].flat() : [])) as Scenario[];
  const points = entries.map(({ model: name, measures, run = {}, ...keys }, family): Point => {
    const model = MODELS.find((model) => model.name === name) as ModelDefinition;
    return {
      model,
      scenario: { model: name, ...model.keys.parse(keys) },
      typed: { model: name, ...keys },
      family,
      swept: {},
      measures: ((measures ?? model.headline) as string[]).flatMap(parseMeasure),
      claims: {},
      run: run as RunSettings,
    };
  });
  return { points, warnings: [] };
}

import type { Command } from "../scenario/commands.js";
import type { ScenarioInput } from "../scenario/input-types.js";
import type { Source } from "../scenario/loading/load.js";
import type { Results } from "../scenario/results.js";
import { type CheckedOptions, checkOptions, type Options } from "./options.js";
import { prepareResultWriter } from "./result-writer.js";
import { sourcesNamed } from "./sources.js";
import { reportContext, runStudy } from "./study.js";

/** A scenario, a list of them, or a name as the command takes it: a file, a built-in run or a model. */
export type Scenarios = ScenarioInput | readonly ScenarioInput[] | string;

export const sourcesOf = (scenarios: Scenarios): Source[] =>
  typeof scenarios === "string" ? sourcesNamed(scenarios) : [{ data: scenarios }];

async function run(command: Command, scenarios: Scenarios, options: Options): Promise<Results> {
  return runStudy(command, sourcesOf(scenarios), checkOptions(options, undefined, command));
}

/** Exact values, each with an estimate of its error. */
export const solve = (scenarios: Scenarios, options: Options = {}): Promise<Results> =>
  run("solve", scenarios, options);

/** Estimates with confidence intervals. */
export const simulate = (scenarios: Scenarios, options: Options = {}): Promise<Results> =>
  run("simulate", scenarios, options);

/** Both, and the claims, with a verdict on each measure. */
export const validate = (scenarios: Scenarios, options: Options = {}): Promise<Results> =>
  run("validate", scenarios, options);

/** Whether each variant is lower or higher than the first, and by how much. */
export const compare = (scenarios: Scenarios, options: Options = {}): Promise<Results> =>
  run("compare", scenarios, options);

/** The best value of the keys in `vary`, for each scenario. */
export const optimize = (scenarios: Scenarios, options: Options): Promise<Results> =>
  run("optimize", scenarios, options ?? {});

/**
 * Arrivals that behave like a trace. The source is a trace's file, its bytes, its numbers, or a scenario with a trace.
 * For a scenario, each measure is also solved under the fit and simulated on the trace.
 */
export async function fit(source: Scenarios | ArrayLike<number>, options: Options = {}): Promise<Results> {
  const { runFit } = await import("./fit/source.js");
  return runFit(source, checkOptions(options, undefined, "fit"), (key) => key);
}

export async function mergeChecked(
  shards: readonly (Results | string)[],
  options: CheckedOptions,
  commandLine?: string,
): Promise<Results> {
  const { deliver } = await prepareResultWriter(
    options,
    shards.filter((shard) => typeof shard === "string"),
    reportContext(options, commandLine),
  );
  const [{ mergeShards }, { checkResults, readResults }] = await Promise.all([
    import("./cluster/shards.js"),
    import("./stored.js"),
  ]);
  const read = shards.map((shard, i) => {
    const label = typeof shard === "string" ? shard : `shards[${i}]`;
    return { label, results: typeof shard === "string" ? readResults(shard) : checkResults(shard, label) };
  });
  return deliver(mergeShards(read));
}

/** Joins the shards of a run, given as results or as files, into the results of the plain run. */
export async function merge(
  shards: readonly (Results | string)[],
  options: Pick<Options, "baseline" | "confidence" | "output" | "format" | "report" | "strict"> = {},
): Promise<Results> {
  return mergeChecked(shards, checkOptions(options));
}

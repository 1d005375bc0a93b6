import type { Pool, WorkerFunction } from "../runs/pool/pool.js";
import type { Command } from "../scenario/commands.js";
import { COMMANDS } from "../scenario/commands.js";
import type { ModelDefinition } from "../scenario/definition.js";
import { placing, ScenarioError } from "../scenario/errors.js";
import { displayPath } from "../scenario/files/text.js";
import { checkScenario } from "../scenario/loading/check-scenario.js";
import { loadStudy, type Source } from "../scenario/loading/load.js";
import type { Measure } from "../scenario/measure.js";
import { MODELS } from "../scenario/models/index.js";
import type { Plan, StudyPlan } from "../scenario/plan.js";
import type { Point } from "../scenario/point.js";
import { requireWritable } from "./files.js";
import { type CheckedOptions, outputsOf } from "./options.js";
import { DESCRIBE, REDUCE } from "./worker-functions.js";

const DEFAULTS = { seed: "1", precision: 0.01, confidence: 0.99, maxTime: 60 };
/** A protocol file is given at least this long to load, however short the time limit. */
const SECONDS_TO_LOAD = 10;

/** A user's code runs only in a worker, where it can be stopped. */
async function askProtocol<Input, Output>(
  pool: Pool,
  question: WorkerFunction<Input, Output>,
  input: Input,
  file: string,
  options: CheckedOptions,
): Promise<Output> {
  const seconds = Math.max(SECONDS_TO_LOAD, Math.min(options.run.maxTime ?? Infinity, DEFAULTS.maxTime));
  const signal = AbortSignal.any([
    AbortSignal.timeout(Math.ceil(seconds * 1000)),
    ...(options.signal ? [options.signal] : []),
  ]);
  try {
    return await pool.call(question, input, { signal });
  } catch (error) {
    if (error instanceof ScenarioError || options.signal?.aborted) throw error;
    const problem = signal.aborted
      ? `it was still loading after ${seconds} s`
      : `it could not be loaded: ${(error as Error).message}`;
    throw new ScenarioError({
      file: displayPath(file),
      problem,
      fix: "The file should only export a protocol, as plain data and functions.",
    });
  }
}

async function reductionOf(
  { scenario, measures }: Point,
  pool: Pool,
  options: CheckedOptions,
): Promise<Plan["reduction"]> {
  const keys = await askProtocol(pool, REDUCE, scenario, scenario.model, options);
  if (!keys) return undefined;
  const reduced = placing(
    ({ path }) => ({ file: displayPath(scenario.model), path: `reducesTo(): ${path}` }),
    () => checkScenario({ arrivals: scenario.arrivals, channel: scenario.channel, ...keys }),
  );
  const { quantities } = MODELS.find(({ name }) => name === reduced.model) as ModelDefinition;
  const isShared = ({ quantity, index, statistic }: Measure): boolean =>
    quantities[quantity]?.[index === undefined ? "steady" : "transient"].includes(statistic);
  return { scenario: reduced, measures: measures.filter(isShared) };
}

/** Reads the sources, and settles everything that decides the run's digits. */
export async function planStudy(
  command: Command,
  sources: readonly Source[],
  options: CheckedOptions,
  pool: Pool,
): Promise<StudyPlan> {
  const describeProtocol = async (file: string): Promise<ModelDefinition> => {
    const { protocolModel } = await import("../scenario/user-protocol.js");
    return protocolModel(file, await askProtocol(pool, DESCRIBE, file, file, options));
  };
  const { points, warnings, files } = await loadStudy(sources, {
    set: options.set,
    measures: options.measures,
    run: options.run,
    judges: COMMANDS[command].judges,
    describeProtocol,
  });
  requireWritable(outputsOf(options), files);
  // Bonferroni's bound: the checks of a validation share out its one chance of a false alarm.
  const checks = COMMANDS[command].judges
    ? Math.max(
        1,
        points.reduce((sum, { measures }) => sum + measures.length, 0),
      )
    : 1;
  const plans: Plan[] = [];
  for (const point of points) {
    const { name, source, scenario, typed, measures, claims, stabilityClaim, model, swept, family } = point;
    const asked = point.run;
    const { seed, precision, confidence, slots } = { ...DEFAULTS, ...asked };
    const maxTime = asked.maxTime ?? (slots === undefined ? DEFAULTS.maxTime : undefined);
    const widened = checks > 1 ? 1 - (1 - confidence) / checks : confidence;
    plans.push({
      ...{ name, source, scenario, typed, measures, claims, stabilityClaim, quantities: model.quantities },
      sweep: Object.keys(swept).length > 0 ? { number: family, values: swept } : undefined,
      reduction:
        COMMANDS[command].solves && !MODELS.includes(model) ? await reductionOf(point, pool, options) : undefined,
      settings: { seed, precision, confidence: widened, runConfidence: confidence, slots, maxTime },
    });
  }
  return { command, method: options.method, plans, warnings };
}

import type { Pool } from "../runs/pool/pool.js";
import type { Command } from "../scenario/commands.js";
import { COMMANDS } from "../scenario/commands.js";
import { type ModelDefinition, narrowed } from "../scenario/definition.js";
import { placing } from "../scenario/errors.js";
import { displayPath } from "../scenario/files/text.js";
import { checkScenario } from "../scenario/loading/check-scenario.js";
import { loadStudy, type Source } from "../scenario/loading/load.js";
import type { Measure } from "../scenario/measure.js";
import { findModel } from "../scenario/models/index.js";
import { REPLACEABLE, slottedQuantities } from "../scenario/models/slotted-quantities.js";
import type { Plan, Snapshot, StudyPlan } from "../scenario/plan.js";
import { requireWritable } from "./files.js";
import { type CheckedOptions, outputsOf } from "./options.js";
import { askReduction, readProtocol } from "./protocols.js";

const DEFAULTS = { seed: "1", precision: 0.01, confidence: 0.99 };
const STANDARD = slottedQuantities("gated");

export async function reductionOf(
  { scenario, measures, quantities: own }: Pick<Plan, "scenario" | "measures" | "quantities">,
  pool: Pool,
  snapshot: Snapshot,
  maxTime?: number,
): Promise<Plan["reduction"]> {
  const keys = await askReduction(pool, snapshot, scenario, maxTime);
  if (!keys) return undefined;
  const reduced = placing(
    ({ path }) => ({ file: displayPath(scenario.model), path: `reducesTo(): ${path}` }),
    () => checkScenario({ arrivals: scenario.arrivals, channel: scenario.channel, ...keys }),
  );
  const { quantities } = narrowed(findModel(reduced.model) as ModelDefinition, reduced);
  // A protocol's own `loss` need not be the built-in one.
  const isOwn = (name: string): boolean => REPLACEABLE.includes(name) && own[name].meaning !== STANDARD[name].meaning;
  const isShared = ({ quantity, index, statistic }: Measure): boolean =>
    !isOwn(quantity) && quantities[quantity]?.[index === undefined ? "steady" : "transient"].includes(statistic);
  return { scenario: reduced, measures: measures.filter(isShared) };
}

/** Reads the sources, and settles everything that decides the run's digits. */
export async function planStudy(
  command: Command,
  sources: readonly Source[],
  options: CheckedOptions,
  pool: Pool,
): Promise<StudyPlan> {
  const protocols: Record<string, Snapshot> = {};
  const describeProtocol = async (file: string): Promise<ModelDefinition> => {
    const sealed = (options.journal ?? options.shard ?? options.on) !== undefined;
    const { model, snapshot } = await readProtocol(pool, file, { sealed, maxTime: options.run.maxTime });
    protocols[file] = snapshot;
    return model;
  };
  const { points, warnings, files } = await loadStudy(sources, {
    set: options.set,
    sweep: options.sweep,
    measures: options.measures,
    run: options.run,
    varied: command === "optimize" ? (await import("./optimize/question.js")).readQuestion(options).vary : undefined,
    judges: COMMANDS[command].judges,
    describeProtocol,
  });
  requireWritable(outputsOf(options), [
    ...files,
    ...Object.values(protocols).flatMap(({ files }) => Object.keys(files)),
  ]);
  // Bonferroni's bound: the checks of a validation share out its one probability of a false alarm.
  const checks = COMMANDS[command].judges
    ? Math.max(
        1,
        points.reduce((sum, { measures }) => sum + measures.length, 0),
      )
    : 1;
  const plans: Plan[] = [];
  for (const point of points) {
    const { name, source, scenario, typed, measures, claims, define, stabilityClaim, model, swept, family } = point;
    const { seed, precision, confidence, slots, maxTime, estimator } = { ...DEFAULTS, ...point.run };
    const widened = checks > 1 ? 1 - (1 - confidence) / checks : confidence;
    plans.push({
      ...{ name, source, scenario, typed, measures, claims, stabilityClaim, quantities: model.quantities },
      ...(define && { define }),
      sweep: Object.keys(swept).length > 0 ? { number: family, values: swept } : undefined,
      reduction:
        COMMANDS[command].solves && !findModel(scenario.model)
          ? await reductionOf({ ...point, quantities: model.quantities }, pool, protocols[scenario.model], maxTime)
          : undefined,
      settings: {
        seed,
        precision,
        confidence: widened,
        runConfidence: confidence,
        slots,
        maxTime,
        ...(estimator && estimator !== "auto" && { estimator }),
      },
    });
  }
  return { command, method: options.method, plans, protocols, warnings };
}

import { isPlayed } from "../../scenario/arrivals.js";
import type { ModelDefinition } from "../../scenario/definition.js";
import { formatValue, refuse } from "../../scenario/errors.js";
import { parseMeasure } from "../../scenario/loading/parse-measure.js";
import { formatPath, parsePath } from "../../scenario/loading/paths.js";
import { formatMeasure, isCapacity, type Measure } from "../../scenario/measure.js";
import { matchName } from "../../scenario/names.js";
import type { Question } from "../../scenario/optimum.js";
import type { Plan } from "../../scenario/plan.js";
import { type VariedKey, variedKeys } from "./keys.js";

/** A question, as it applies to one scenario. */
export interface Problem {
  plan: Plan;
  model: ModelDefinition;
  /** Its objective and constraints name keys of `keys` or of `measures`. */
  question: Question;
  keys: VariedKey[];
  measures: Measure[];
  /** What else the user has asked to see at the optimum. */
  extras: Measure[];
  /** Only a capacity has nothing to do with the load that the scenario names. A trace or a burst has no steady state to lose. */
  needsStability: boolean;
}

export function problemOf(asked: Question, model: ModelDefinition, plan: Plan): Problem {
  const keys = variedKeys(asked, model, plan);
  const names = keys.map(({ key }) => key);
  const measures = new Map<string, Measure>();
  const resolve = (typed: string, flag: string): string => {
    const path = parsePath(typed);
    const key = matchName(formatPath(path), names);
    if (key !== undefined) return key;
    const isKey = matchName(`${path[0]}`, Object.keys(model.keys.shape)) !== undefined;
    if (isKey && !matchName(`${path[0]}`, Object.keys(model.quantities)))
      refuse(flag, `${formatValue(typed)} is not a varied key`, `Name a measure, or add --vary ${typed}=LOW..HIGH.`);
    const [measure, ...others] = parseMeasure(typed, model, flag);
    if (others.length > 0)
      refuse(flag, `${formatValue(typed)} is several measures`, `Name one, such as ${measure.key}.`);
    const first = measures.get(formatMeasure(measure)) ?? measure;
    measures.set(formatMeasure(measure), first);
    return first.key;
  };
  const question: Question = {
    vary: keys.map(({ key, low, high }) => ({ key, low, high })),
    goal: asked.goal,
    objective: resolve(asked.objective, `--${asked.goal}`),
    subjectTo: asked.subjectTo.map((one) => ({ ...one, measure: resolve(one.measure, "--subject-to") })),
  };
  const isHeadline = `${plan.measures.map(({ key }) => key)}` === `${model.headline}`;
  const needed = [...measures.values()];
  const isAboutCapacity = !names.includes(question.objective) && needed.every(isCapacity);
  return {
    ...{ plan, model, question, keys, measures: needed },
    extras: isHeadline ? [] : plan.measures.filter((measure) => !measures.has(formatMeasure(measure))),
    needsStability: !isAboutCapacity && !isPlayed(plan.scenario),
  };
}

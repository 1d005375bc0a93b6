import type { ModelDefinition } from "../definition.js";
import { formatValue, refuse, ScenarioError } from "../errors.js";
import { LIMITS, pastLimit } from "../limits.js";
import { type Measure, STATISTICS, type Statistic, statisticOf } from "../measure.js";
import { formatList, matchName, suggestName } from "../names.js";
import { parseNumber } from "../number-text.js";

type Model = Pick<ModelDefinition, "name" | "quantities">;

const GRAMMAR =
  /^(?<name>\w+)(?:@(?<indices>[^()]+?))?(?<suffix>\.(?<statistic>[a-z]\w*)(?:\((?<argument>[^()]*)\))?)?$/i;
const FORM = "Write quantity[@n][.statistic], such as delay, delay.sd, backlog.tail(10) or throughput@1..100.";
const LONGEST = 200;

function readArgument(statistic: Statistic, text: string | undefined, path: string): number {
  const rule = statisticOf({ statistic }).argument;
  if (rule === undefined) {
    return text === undefined ? 0 : refuse(path, `${statistic} takes no argument`, `Write .${statistic} alone.`);
  }
  const complement = /^1-(.+)$/.exec(text ?? "");
  const value = complement ? 1 - (parseNumber(complement[1]) ?? Number.NaN) : parseNumber(text ?? "");
  if (value !== undefined && rule.allows(value)) return value + 0;
  const problem = `${statistic} needs ${rule.range}${text ? `, not ${formatValue(text)}` : ""}`;
  return refuse(path, problem, `Write, for example, ${statistic}(${rule.example}).`);
}

/** Each whole argument of a range such as 1..20. */
function readArgumentRange(statistic: Statistic, text: string, path: string): number[] {
  const ends = text.split(/\.{2,}/).map((end) => readArgument(statistic, end, path));
  if (ends.length > 2 || !ends.every(Number.isSafeInteger)) {
    const fix = "Write a range as in tail(1..20), and list other arguments one by one.";
    refuse(path, `${text} is not a range of integers`, fix);
  }
  const [from, to] = ends;
  if (to < from) refuse(path, `the range ${text} is empty`, `Write ${to}..${from}.`);
  return wholeRange(from, to, path);
}

function wholeRange(from: number, to: number, path: string): number[] {
  if (to - from >= LIMITS.measures) throw new ScenarioError({ path, ...pastLimit("measures", "Shorten the range.") });
  return Array.from({ length: to - from + 1 }, (_, i) => from + i);
}

/** The one n of `@n`, or each of a range. */
function readIndices(text: string, path: string): number[] {
  const ends = text.split("..").map((end) => (/^[\d.e+]+$/i.test(end) ? Number(end) : Number.NaN));
  if (ends.length > 2 || !ends.every((end) => Number.isInteger(end) && end >= 1)) {
    const problem = `@${text} is neither a positive integer nor a range of integers`;
    refuse(path, problem, "Count from 1, as in @1, @1e7 or @1..100.");
  }
  const [from, to = from] = ends;
  if (to < from) refuse(path, `the range @${text} is empty`, `Write @${to}..${from}.`);
  if (to > LIMITS.index) throw new ScenarioError({ path, ...pastLimit("index", "Ask for the steady state.") });
  return wholeRange(from, to, path);
}

function checkOffered(model: Model, name: string, statistic: Statistic, isTransient: boolean, path: string): void {
  const { steady, transient, lacks } = model.quantities[name];
  const offered = isTransient ? transient : steady;
  if (offered.includes(statistic)) return;
  if (lacks && (isTransient ? steady.length + transient.length === 0 : lacks.statistics.includes(statistic)))
    refuse(path, `${name} has no ${steady.length > 0 ? statistic : "value"} here: ${lacks.because}`, lacks.fix);
  if (offered.length > 0) {
    const problem = `${name}${isTransient ? "@n" : ""} has no ${statistic} in ${model.name}`;
    refuse(path, problem, `Ask for its ${formatList(offered)}.`);
  }
  if (!isTransient) refuse(path, `${name} has no steady-state value`, `Say which one, as in ${name}@10.`);
  const others = Object.keys(model.quantities).filter((other) => model.quantities[other].transient.length > 0);
  const choice = others.length > 0 ? ` These take @n: ${formatList(others, "and")}.` : "";
  refuse(path, `${name} has no @n in ${model.name}`, `Leave @n out for the steady state.${choice}`);
}

type MeasureParts = { name: string } & Partial<Record<"indices" | "suffix" | "statistic" | "argument", string>>;

/** The parts of a measure as they are typed, or undefined if the text has not the form of one. */
export function splitMeasure(text: string): MeasureParts | undefined {
  if (text.length > LONGEST) return undefined;
  return GRAMMAR.exec(text.replace(/(?<![\w.])\s+|\s+(?![\w.])/g, ""))?.groups as MeasureParts | undefined;
}

/** The measures of a model that a text names: one, or one for each n and argument of its ranges. `path` is the text's place. */
export function parseMeasure(text: string, model: Model, path = "measures"): Measure[] {
  const key = text.trim();
  const parts = splitMeasure(key);
  if (!parts) refuse(path, `${formatValue(key)} is not a measure`, FORM);
  const { name, indices, suffix = "", statistic: typedStatistic = "mean" } = parts;
  const quantities = Object.keys(model.quantities);
  const quantity =
    matchName(name, quantities) ??
    refuse(path, `${model.name} has no quantity "${name}"`, suggestName(name, quantities));
  const statistic = matchName(typedStatistic, STATISTICS) as Statistic | undefined;
  if (!statistic) refuse(path, `"${typedStatistic}" is not a statistic`, suggestName(typedStatistic, STATISTICS));
  checkOffered(model, quantity, statistic, indices !== undefined, path);
  const typedArgument = parts.argument ?? "";
  const variants = typedArgument.includes("..")
    ? readArgumentRange(statistic, typedArgument, path).map((x) => ({ argument: x, end: `.${typedStatistic}(${x})` }))
    : [{ argument: readArgument(statistic, parts.argument, path), end: suffix }];
  const places = indices === undefined ? [undefined] : readIndices(indices, path);
  if (places.length * variants.length > LIMITS.measures)
    throw new ScenarioError({ path, ...pastLimit("measures", "Shorten the ranges.") });
  return places.flatMap((index) => {
    const start = index === undefined ? name : `${name}@${indices?.includes("..") ? index : indices}`;
    return variants.map(({ argument, end }) => ({
      ...{ key: key.includes("..") ? start + end : key, quantity, statistic, argument },
      ...(index !== undefined && { index }),
    }));
  });
}

// An optimum in words, for the terminal, JUnit and the report alike.
import { describeScenario, formatSetting, scenarioTitle } from "../../scenario/describe.js";
import { formatCount, formatNumber } from "../../scenario/errors.js";
import { formatList } from "../../scenario/names.js";
import { formatConstraint, type Optimum } from "../../scenario/optimum.js";
import type { Results, ScenarioResult } from "../../scenario/results.js";
import { formatEstimate, formatExact } from "../words.js";

export function questionOf({ question: { goal, objective, subjectTo } }: Optimum): string {
  const constraints = subjectTo.length > 0 ? ` subject to ${formatList(subjectTo.map(formatConstraint), "and")}` : "";
  return `${goal === "minimize" ? "Minimize" : "Maximize"} ${objective}${constraints}`;
}

/** What tells a scenario from the others, without the keys that the search has changed. */
export const titleOf = ({ question }: Optimum, result: ScenarioResult): string =>
  result.name === undefined
    ? describeScenario(
        result.scenario,
        question.vary.map(({ key }) => key.replace(/\[.*/, "")),
      )
    : scenarioTitle(result);

/** A key's value, to the digits that a search settles. One that presses against a limit is settled further. */
function formatKey(value: number, { foundBy, limitedBy }: Optimum, [low, high]: readonly number[]): string {
  if (Number.isInteger(value)) return String(value);
  const shared = Math.max(0, Math.floor(Math.log10(Math.abs(value) / (high - low || Math.abs(value)))));
  const digits = Math.min(10, shared + (foundBy === "solver" ? 4 : 3) + +(limitedBy.length > 0));
  const rounded = Number(value.toPrecision(digits));
  // It must not be rounded across that limit, since a reader will type it in.
  const outwards = limitedBy.length > 0 ? +(rounded > high) - +(rounded < low) : 0;
  const inwards = rounded - outwards * 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - digits);
  return low <= inwards && inwards <= high
    ? formatNumber(inwards, digits)
    : formatNumber(value, outwards ? 10 : digits);
}

export const settingOf = (optimum: Optimum): string =>
  Object.entries(optimum.keys)
    .map(([key, value]) => `${key} = ${formatKey(value, optimum, optimum.nearBest[key])}`)
    .join(", ");

/** The objective at the optimum, with its interval if it has one. */
function formatObjective(optimum: Optimum, { measures }: ScenarioResult): string {
  const { value, low, high, question } = optimum;
  if (value === null || low === null || high === null) return "-";
  const estimate = low < high && formatEstimate({ estimate: value, low, high });
  return estimate
    ? `${estimate.value} ${estimate.interval}`
    : formatExact(value, measures[question.objective]?.exactError);
}

export function findingOf(optimum: Optimum, result: ScenarioResult): string {
  const { feasible, keys, question, tried } = optimum;
  if (!feasible) return tried.length > 0 ? "No feasible point was found." : "No point was tried.";
  const best = `The best is ${settingOf(optimum)}`;
  if (!(question.objective in keys))
    return `${best}, where ${question.objective} is ${formatObjective(optimum, result)}.`;
  const limit = (question.goal === "maximize" ? optimum.high : optimum.low) as number;
  if (limit === optimum.value) return `${best}.`;
  return `${best}, on the safe side: the true optimum is at ${question.goal === "maximize" ? "most" : "least"} ${formatKey(limit, optimum, optimum.nearBest[question.objective])}.`;
}

export const percentOf = ({ precision }: Optimum): string => `${formatNumber(100 * precision)}%`;

/** A key's best value, and its range among the settings that are nearly as good. */
function keyCells(optimum: Optimum, key: string): string[] {
  const near = optimum.nearBest[key];
  if (!near) return ["-", "-"];
  const [best, from, to] = [optimum.keys[key], ...near].map((value) => formatKey(value, optimum, near));
  return [best, from === to ? from : `${from} to ${to}`];
}

/** A header, and a row for each key. */
export const keyRows = (optimum: Optimum): string[][] => [
  ["key", "best", `within ${percentOf(optimum)}`, "searched"],
  ...optimum.question.vary.map(({ key, low, high }) => [
    key,
    ...keyCells(optimum, key),
    `${formatNumber(low)} to ${formatNumber(high)}`,
  ]),
];

export type Pair = [Optimum, ScenarioResult];

export const pairsOf = ({ optima = [], results }: Results): Pair[] =>
  optima.map((optimum, place) => [optimum, results[place]]);

/** What tells each scenario from the others: the values of a sweep that holds them all, or else their titles. */
function labelsOf(pairs: readonly Pair[]): string[][] {
  const [[, { sweep }]] = pairs;
  return sweep && pairs.every(([, result]) => result.sweep?.number === sweep.number)
    ? [
        Object.keys(sweep.values),
        ...pairs.map(([, result]) => Object.values(result.sweep?.values ?? {}).map(formatSetting)),
      ]
    : [["scenario"], ...pairs.map((pair) => [titleOf(...pair)])];
}

/** Several optima: a header, a row for each, and the notes that the rows refer to by number. */
export function summaryOf(pairs: readonly Pair[]): { rows: string[][]; notes: string[] } {
  const [[first]] = pairs;
  const keys = first.question.vary.map(({ key }) => key);
  const measured = keys.includes(first.question.objective) ? [] : [first.question.objective];
  const notesOf = ({ feasible, notes }: Optimum): string[] =>
    feasible ? notes : [["No feasible point was found.", ...notes].join(" ")];
  const notes = [...new Set(pairs.flatMap(([optimum]) => notesOf(optimum)))];
  const isAlike = pairs.every(([{ precision }]) => precision === first.precision);
  const within = isAlike ? `within ${percentOf(first)}` : "nearly as good";
  const rows = [
    [...keys.flatMap((key) => [`best ${key}`, within]), ...measured, "note"],
    ...pairs.map(([optimum, result]) => [
      ...keys.flatMap((key) => keyCells(optimum, key)),
      ...measured.map(() => formatObjective(optimum, result)),
      notesOf(optimum)
        .map((note) => `[${notes.indexOf(note) + 1}]`)
        .join(" "),
    ]),
  ];
  return {
    rows: labelsOf(pairs).map((label, i) => [...label, ...rows[i]]),
    notes: notes.map((note, i) => `[${i + 1}] ${note}`),
  };
}

export function workOf({ tried, foundBy }: Optimum): string {
  const unjudged = tried.filter(({ status }) => status === "unjudged").length;
  const rest =
    unjudged > 0
      ? `, of which ${unjudged} had not reached a steady state and ${unjudged > 1 ? "were" : "was"} left out`
      : "";
  return `Found by ${foundBy === "solver" ? "the solver" : "simulation"}, from ${formatCount(tried.length, "point")}${rest}.`;
}

// The outputs of `optimize`.
import { parsePath, valueAt } from "../../scenario/loading/paths.js";
import type { Results, ScenarioResult } from "../../scenario/results.js";
import type { Answer } from "../answer.js";
import { alignColumns } from "../columns.js";
import { printable } from "../words.js";
import { findingOf, keyRows, pairsOf, questionOf, summaryOf, titleOf, workOf } from "./words.js";

function table(document: Results): string[] {
  const pairs = pairsOf(document);
  if (pairs.length === 0) return [];
  const [[optimum, result]] = pairs;
  const columns = ([header, ...rows]: string[][]): string[] =>
    alignColumns(
      header.map(printable),
      rows.map((row) => row.map(printable)),
    );
  const summary = pairs.length > 1 && summaryOf(pairs);
  const lines = summary
    ? [...columns(summary.rows), ...summary.notes]
    : optimum.feasible
      ? [findingOf(optimum, result), ...columns(keyRows(optimum)), ...optimum.notes, workOf(optimum)]
      : [findingOf(optimum, result), ...optimum.notes];
  return [questionOf(optimum), ...lines.map((line) => `  ${line}`)].map(printable);
}

/** The points of a sweep differ in the chosen keys too, so those are shown as if they were swept. */
function scenarios(document: Results): Results {
  const results = pairsOf(document).map(([{ question, keys }, result]): ScenarioResult => {
    // All of a list has changed with one of its entries.
    const chosen = question.vary.map(({ key }) => key.replace(/\[.*/, ""));
    const valueOfKey = (key: string): unknown =>
      Object.keys(keys).length > 0 ? valueAt(result.scenario, ...parsePath(key)) : "-";
    const values = { ...result.sweep?.values, ...Object.fromEntries(chosen.map((key) => [key, valueOfKey(key)])) };
    return { ...result, sweep: result.sweep && { ...result.sweep, values } };
  });
  return { ...document, results };
}

/** One row for each optimum. */
function csv(document: Results): unknown[][] {
  const pairs = pairsOf(document);
  const swept = [...new Set(pairs.flatMap(([, { sweep }]) => Object.keys(sweep?.values ?? {})))].filter(
    (key) => key !== "model",
  );
  const keys = [...new Set(pairs.flatMap(([{ question }]) => question.vary.map(({ key }) => key)))];
  const fields = ["value", "low", "high", "feasible", "atEdge", "foundBy"] as const;
  const header = [
    ...["name", "model", ...swept],
    ...keys.flatMap((key) => [key, `${key}.nearBestLow`, `${key}.nearBestHigh`]),
    ...["objective", ...fields, "limitedBy", "note", "seed", "partial", "source", "scenario"],
  ];
  const rows = pairs.map(([optimum, { name, scenario, sweep, seed, partial, source, error }]) => [
    ...[name, scenario.model, ...swept.map((key) => sweep?.values[key])],
    ...keys.flatMap((key) => [optimum.keys[key], optimum.nearBest[key]?.[0], optimum.nearBest[key]?.[1]]),
    ...[optimum.question.objective, ...fields.map((field) => optimum[field]), optimum.limitedBy.join("; ")],
    ...[error?.message ?? optimum.notes.join(" "), seed, partial, source, scenario],
  ]);
  return [header, ...rows];
}

export const OPTIMA: Answer = {
  scenarios,
  table,
  csv,
  junit: (document) => [
    {
      title: "optima",
      cases: pairsOf(document).map(([optimum, result]) => ({
        name: `${questionOf(optimum)} for ${titleOf(optimum, result)}`,
        outcome: optimum.undecided && "error",
        message: [findingOf(optimum, result), ...optimum.notes].join(" "),
      })),
    },
  ],
  report: async (document, figure) => (await import("./sections.js")).optimumSections(document, figure),
};

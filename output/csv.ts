import { stringify } from "csv-stringify/sync";
import type { Results } from "../scenario/results.js";
import type { Answer } from "./answer.js";

const MEASURE_COLUMNS = [
  "exact",
  "exactError",
  "estimate",
  "low",
  "high",
  "standardError",
  "claim",
  "verdict",
  "erratum",
] as const;
const CLAIM_COLUMNS = ["claimLow", "claimHigh"] as const;
const RUN_COLUMNS = ["stable", "seed", "slots", "warmup", "replications", "paths", "partial", "source"] as const;

/** Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function toCsv(rows: readonly (readonly unknown[])[]): string {
  const string = (text: string): string => (/^[\s]*[=+\-@＝＋－＠]|^[\t\r]/.test(text) ? `'${text}` : text);
  return stringify(rows as unknown[][], { cast: { string, boolean: String } });
}

/** One row for each measure of each scenario, at full precision, with a column for each swept key. */
export function formatCsv(document: Results, answer?: Answer): string {
  if (answer) return toCsv(answer.csv(document));
  const { results } = document;
  const swept = [...new Set(results.flatMap(({ sweep }) => Object.keys(sweep?.values ?? {})))].filter(
    (key) => key !== "model",
  );
  // Only runs with bounds or approximations have these columns.
  const ends = results.some(({ measures }) =>
    Object.values(measures).some((one) => (one.claimLow ?? one.claimHigh) !== undefined),
  )
    ? CLAIM_COLUMNS
    : [];
  // And only runs with splitting have this one. Control variates come and go with a run's length, and the columns must not.
  const splits = results.some(({ measures }) =>
    Object.values(measures).some(({ estimator }) => estimator === "splitting"),
  );
  const extras = [...ends, ...(splits ? ["estimator"] : [])];
  const header = [
    "name",
    "model",
    ...swept,
    "measure",
    ...MEASURE_COLUMNS,
    "note",
    ...RUN_COLUMNS,
    "scenario",
    ...extras,
  ];
  const rows = results.flatMap((result) => {
    const { name, scenario, sweep, stability, error } = result;
    const entries = [...Object.entries(result.measures), ...(stability ? [["stable", stability] as const] : [])];
    return entries.map(([key, found]) => [
      ...[name, scenario.model, ...swept.map((column) => sweep?.values[column]), key],
      ...MEASURE_COLUMNS.map((column) => (found as Record<string, unknown>)[column]),
      error?.message ?? found.note,
      ...RUN_COLUMNS.map((column) => result[column]),
      scenario,
      ...extras.map((column) => (found as Record<string, unknown>)[column]),
    ]);
  });
  return toCsv([header, ...rows]);
}

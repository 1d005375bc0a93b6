// The outputs of `fit`.
import { hasFit, type Shortfall, type SideBySide } from "../../scenario/fit.js";
import type { Results } from "../../scenario/results.js";
import type { Answer, TestCase } from "../answer.js";
import { alignColumns } from "../columns.js";
import { printable } from "../words.js";
import { diagnosticTables, headlineOf, measureTables, rangeName, summaryOf } from "./rows.js";

function table(document: Results): string[] {
  if (!hasFit(document)) return [];
  const blocks = [...diagnosticTables(document.diagnostics), ...measureTables(document.results)].flatMap(
    ({ title, rows, notes = [] }) => {
      const [header = [], ...body] = rows.map((row) => row.map(printable));
      const lines = [...(body.length > 0 ? alignColumns(header, body) : []), ...notes];
      return ["", title, ...lines.map((line) => `  ${line}`)];
    },
  );
  return [headlineOf(document), `  ${summaryOf(document)}`, ...blocks].map(printable);
}

/** One row for each statistic. `at` is its count, window, lag or load, or the key of a measure. */
function csv(document: Results): unknown[][] {
  const header = ["statistic", "at", "trace", "fit", "low", "high", "note", "name", "scenario"];
  if (!hasFit(document)) return [header];
  const { arrivals, phases, logLikelihoodPerSlot, diagnostics, results, partial } = document;
  const row = (statistic: string, at: unknown, { trace, fit }: SideBySide): unknown[] => [statistic, at, trace, fit];
  const rows = [
    ...Object.entries({ arrivals, phases, logLikelihoodPerSlot }).map(([key, value]) => [key, "", "", value]),
    row("rate", "", diagnostics.rate),
    ...diagnostics.counts.map((one) => row("count", rangeName(one), one)),
    ...diagnostics.dispersion.map((one) => row("dispersion", one.slots, one)),
    ...diagnostics.autocorrelation.map((one) => row("autocorrelation", one.lag, one)),
    ...diagnostics.queues.map((one) => row("queue", one.load, one)),
    ...results.flatMap(({ name, scenario, measures, error }) =>
      Object.entries(measures).map(([key, { estimate, exact, low, high, note }]) => [
        ...["measure", key, estimate, exact, low, high, error?.message ?? note, name, scenario],
      ]),
    ),
    ...diagnostics.shortfalls.map(({ check, note }) => ["warning", check, "", "", "", "", note]),
    ...(partial ? [["warning", "partial", "", "", "", "", "the run was interrupted"]] : []),
  ];
  return [header, ...rows.map((cells) => header.map((_, column) => cells[column]))];
}

const CHECKS: Record<Shortfall["check"], string> = {
  length: "the trace is long enough",
  queues: "the reference queues behave as under the trace",
  counts: "large counts are about as common as in the trace",
  dispersion: "the index of dispersion is near the trace's",
  measures: "the measures are near those on the trace",
};

/** A shortfall is an error only where it leaves the run undecided. */
function junit(document: Results): ReturnType<Answer["junit"]> {
  if (!hasFit(document)) return [];
  const { diagnostics, results, strict } = document;
  const cases = Object.entries(CHECKS)
    .filter(([check]) => check !== "measures" || results.length > 0)
    .map(([check, name]): TestCase => {
      const shortfall = diagnostics.shortfalls.find((one) => one.check === check);
      if (shortfall) return { name, outcome: strict ? "error" : "skipped", message: shortfall.note };
      return { name, message: `${headlineOf(document)}; ${summaryOf(document)}` };
    });
  return [{ title: "fit", cases }];
}

export const FIT: Answer = {
  // The usual table would not say that its two columns have different arrivals.
  scenarios: (document) => ({ ...document, results: [] }),
  table,
  csv,
  junit,
  report: async (document, figure) => (await import("./sections.js")).fitSections(document, figure),
};

import { formatSetting } from "../../scenario/describe.js";
import type { Results } from "../../scenario/results.js";
import type { Answer, TestCase } from "../answer.js";
import { alignColumns } from "../columns.js";
import { distinct, groupsOf } from "../html/lists.js";
import { printable } from "../words.js";
import {
  comparisonRows,
  countFindings,
  describeConfidence,
  describeCrossings,
  describePoint,
  sweptIn,
} from "./rows.js";

const CSV_COLUMNS = [
  "exact",
  "estimate",
  "low",
  "high",
  "standardError",
  "unsettled",
  "finding",
  "reason",
  "note",
] as const;

function table(document: Results): string[] {
  const all = comparisonRows(document);
  if (all.length === 0) return [];
  const tables = groupsOf(all, ({ reference }) => reference).flatMap((rows) => {
    const swept = sweptIn(rows);
    const notes = distinct(rows.flatMap(({ comparison }) => comparison.note ?? []));
    const cells = rows.map(
      ({ comparison: { measure, finding, note }, variant, point, difference, interval, relative }) => [
        variant,
        ...swept.map((key) => (key in point ? formatSetting(point[key]) : "")),
        ...[measure, difference, interval, relative, finding, note ? `[${notes.indexOf(note) + 1}]` : ""],
      ],
    );
    const header = ["variant", ...swept, "measure", "difference", "interval", "relative", "finding", "note"];
    const lines = [
      ...alignColumns(
        header.map(printable),
        cells.map((row) => row.map(printable)),
      ),
      ...notes.map((note, i) => `[${i + 1}] ${note}`),
    ];
    return [`Each variant minus the reference, ${rows[0].reference}`, ...lines.map((line) => `  ${line}`), ""];
  });
  const findings = [countFindings(document), describeConfidence(document)].filter(Boolean).join("; ");
  return [...tables, ...describeCrossings(document, all), `Findings: ${findings}`].map(printable);
}

function csv(document: Results): unknown[][] {
  const rows = comparisonRows(document);
  const swept = sweptIn(rows);
  const cells = rows.map(({ comparison, reference, variant, point }) => [
    ...[reference, variant, ...swept.map((key) => point[key]), comparison.measure],
    ...CSV_COLUMNS.map((column) => comparison[column]),
  ]);
  return [["reference", "variant", ...swept, "measure", ...CSV_COLUMNS], ...cells];
}

/** A suite for each variant. No finding is a failure, and one that is undecided is an error. */
const junit: Answer["junit"] = (document) =>
  groupsOf(comparisonRows(document), ({ reference, variant }) => `${variant}\n${reference}`).map((rows) => ({
    title: `${rows[0].variant} against ${rows[0].reference}`,
    cases: rows.map(
      ({ comparison: { measure, finding, estimate, note }, point, difference, interval }): TestCase => ({
        name: [measure, describePoint(point)].filter(Boolean).join(" at "),
        outcome: finding === "undecided" ? "error" : undefined,
        message: [finding, estimate !== null && `difference ${difference} ${interval}`, note]
          .filter(Boolean)
          .join("; "),
      }),
    ),
  }));

export const COMPARISONS: Answer = {
  table,
  csv,
  junit,
  report: async (document, figure) => (await import("./report.js")).comparisonReport(document, figure),
};

import { describeScenario, formatSetting } from "../scenario/describe.js";
import { stepOf } from "../scenario/models/index.js";
import type { Diagnosis, Results, ScenarioResult, Verdict } from "../scenario/results.js";
import { verdictsIn } from "../validate/verdict.js";
import type { Answer } from "./answer.js";
import { alignColumns } from "./columns.js";
import { groupBySweep, remarksOn, rowsOf, VALUE_COLUMNS, withoutDiagnoses } from "./rows.js";
import { countVerdicts, printable } from "./words.js";

const COLOURS: Record<Verdict, number> = { agree: 32, erratum: 35, unchecked: 36, inconclusive: 33, disagree: 31 };

const amount = (count: number): string => (count < 1e6 ? String(count) : count.toExponential(2).replace("+", ""));

function span(values: readonly (number | undefined)[]): string | undefined {
  const known = values.flatMap((value) => value ?? []).sort((a, b) => a - b);
  return known.length === 0 ? undefined : [...new Set([known[0], known[known.length - 1]].map(amount))].join(" to ");
}

/** How the simulations of a group were run. */
function describeRun(group: readonly ScenarioResult[]): string | undefined {
  const seeds = [...new Set(group.flatMap(({ seed }) => seed ?? []))];
  const [slots, warmup, replications, paths] = (["slots", "warmup", "replications", "paths"] as const).map((field) =>
    span(group.map((result) => result[field] || undefined)),
  );
  const parts = [
    seeds.length > 0 && `seed ${seeds.length > 4 ? "as swept" : seeds.join(", ")}`,
    slots &&
      `${slots} ${stepOf(group[0].scenario)}s in ${replications} replications${warmup ? `, each after a warm-up of ${warmup}` : ""}`,
    paths && `${paths} sample paths`,
  ];
  return parts.filter(Boolean).join("; ") || undefined;
}

function groupLines(
  group: readonly ScenarioResult[],
  paint: (verdict: Verdict) => string,
  diagnoses: readonly Diagnosis[],
): string[] {
  const swept = Object.keys(group[0].sweep?.values ?? {});
  const notes = new Map<string, number>();
  const mark = (text: string): string => `[${notes.get(text) ?? notes.set(text, notes.size + 1).size}]`;
  const rows = group.flatMap((result) => {
    const point = swept.map((key) => formatSetting(result.sweep?.values[key]));
    return rowsOf(result, "-").map((row) => {
      const own = row.notes.flatMap((note) => withoutDiagnoses(note, diagnoses) || []);
      const texts = row.kind === "stability" && result.note ? [...own, result.note] : own;
      const values = VALUE_COLUMNS.map((column) => row[column] ?? "");
      return [...point, row.measure, ...values, row.verdict ?? "", texts.map(mark).join(" ")];
    });
  });
  const header = [...swept, "measure", ...VALUE_COLUMNS, "verdict", "note"];
  const lines = alignColumns(
    header.map(printable),
    rows.map((row) => row.map(printable)),
  ).map((line, i) =>
    i === 0
      ? line
      : line.replace(/\b(agree|erratum|unchecked|inconclusive|disagree)(?=[ \d[\]]*$)/, (verdict) =>
          paint(verdict as Verdict),
        ),
  );
  const remarks = remarksOn(group, [...notes.keys()]);
  const { name, source, scenario } = group[0];
  const heading =
    [source, name, describeScenario(scenario, swept)].filter(Boolean).join(": ") +
    (group.some(({ partial }) => partial) ? " (partial)" : "");
  const footer = [...[...notes].map(([text, number]) => `[${number}] ${text}`), ...remarks, describeRun(group)];
  return [
    printable(heading),
    ...[...(rows.length > 0 ? lines : []), ...footer.flatMap((line) => (line ? printable(line) : []))].map(
      (line) => `  ${line}`,
    ),
  ];
}

/** Results for people: only the digits that mean something, and the notes under each table. */
export function formatTable(document: Results, colour = false, answer?: Answer): string {
  const paint = (verdict: Verdict): string => (colour ? `\x1b[${COLOURS[verdict]}m${verdict}\x1b[0m` : verdict);
  const { verdict, partial, missing = [], diagnoses = [], traces = [] } = document;
  const { results } = answer?.scenarios?.(document) ?? document;
  const counts = countVerdicts(document);
  const closing = [
    ...diagnoses.map(({ note }) => printable(`Diagnosis: ${note}.`)),
    ...missing.map(printable),
    document.strict &&
      verdictsIn(document).includes("unchecked") &&
      "With --strict, unchecked measures make the run undecided.",
    partial && "Interrupted: these results are partial.",
    verdict && `Verdict: ${paint(verdict)}${counts && ` (${counts})`}`,
  ].filter(Boolean);
  const blocks = [
    traces.map(({ summary }) => printable(`${summary}.`)),
    ...groupBySweep(results).map((group) => groupLines(group, paint, diagnoses)),
    answer?.table(document) ?? [],
    closing,
  ].filter((lines) => lines.length > 0);
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

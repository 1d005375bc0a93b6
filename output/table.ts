import { formatNumber } from "../scenario/errors.js";
import type { MeasureResult, Results, ScenarioResult, Verdict } from "../scenario/results.js";
import { alignColumns } from "./columns.js";
import { countVerdicts, describeScenario, formatEstimate, formatExact, formatSetting, printable } from "./words.js";

const COLOURS: Record<Verdict, number> = { agree: 32, erratum: 35, unchecked: 36, inconclusive: 33, disagree: 31 };
const NONE = "-";

/** The points of one sweep share a table. */
export function groupBySweep(results: readonly ScenarioResult[]): ScenarioResult[][] {
  const groups: ScenarioResult[][] = [];
  for (const result of results) {
    const last = groups.at(-1);
    if (last && result.sweep && last[0].sweep?.number === result.sweep.number) last.push(result);
    else groups.push([result]);
  }
  return groups;
}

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
    slots && `${slots} slots in ${replications} replications${warmup ? `, each after a warm-up of ${warmup}` : ""}`,
    paths && `${paths} paths`,
  ];
  return parts.filter(Boolean).join("; ") || undefined;
}

function measureCells(measure: MeasureResult, unstable: boolean): string[] {
  const { exact, exactError, estimate, claim, claimText, baseline, note } = measure;
  const absent = unstable && note?.includes("unstable") ? "unstable" : NONE;
  const simulated = formatEstimate(measure);
  const earlier = baseline?.exact ?? baseline?.estimate;
  return [
    typeof exact === "number" ? formatExact(exact, exactError) : exact === null ? absent : "",
    simulated?.value ?? (estimate === null ? absent : ""),
    simulated?.interval ?? "",
    claim === undefined ? "" : (claimText ?? String(claim)),
    typeof earlier === "number" ? formatNumber(earlier, typeof baseline?.exact === "number" ? 9 : 5) : "",
  ];
}

function groupLines(group: readonly ScenarioResult[], paint: (verdict: Verdict) => string): string[] {
  const swept = Object.keys(group[0].sweep?.values ?? {});
  const notes = new Map<string, number>();
  const mark = (...texts: (string | undefined)[]): string =>
    texts.flatMap((text) => (text ? `[${notes.get(text) ?? notes.set(text, notes.size + 1).size}]` : [])).join(" ");
  const erratumNote = (erratum?: string): string | undefined => erratum && `erratum: ${erratum}`;
  const rows: string[][] = [];
  for (const result of group) {
    const point = swept.map((key) => formatSetting(result.sweep?.values[key]));
    const { stable, stability, error, measures } = result;
    if (error) rows.push([...point, "(failed)", "", "", "", "", "", "", mark(error.message)]);
    if (stability) {
      const cells = [stable === undefined ? NONE : String(stable), "", "", String(stability.claim ?? ""), ""];
      rows.push([
        ...point,
        "stable",
        ...cells,
        stability.verdict ?? "",
        mark(erratumNote(stability.erratum), stability.note, result.note),
      ]);
    }
    for (const [key, measure] of Object.entries(measures)) {
      const note = mark(erratumNote(measure.erratum), measure.note);
      rows.push([...point, key, ...measureCells(measure, stable === false), measure.verdict ?? "", note]);
    }
  }
  const header = [...swept, "measure", "exact", "simulated", "interval", "claim", "baseline", "verdict", "note"];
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
  const remarks = new Set(
    group.flatMap(({ note }) => (note && ![...notes.keys()].some((text) => text.includes(note)) ? note : [])),
  );
  const { name, source, scenario } = group[0];
  const heading =
    [source, name, describeScenario(scenario, swept)].filter(Boolean).join(": ") +
    (group.some(({ partial }) => partial) ? " (partial)" : "");
  const footer = [...[...notes].map(([text, number]) => `[${number}] ${text}`), ...remarks, describeRun(group)];
  return [
    printable(heading),
    ...[...lines, ...footer.flatMap((line) => (line ? printable(line) : []))].map((line) => `  ${line}`),
  ];
}

/** Results for people: only the digits that mean something, and the notes under each table. */
export function formatTable(document: Results, colour = false): string {
  const paint = (verdict: Verdict): string => (colour ? `\x1b[${COLOURS[verdict]}m${verdict}\x1b[0m` : verdict);
  const { verdict, partial, missing = [], results } = document;
  const counts = countVerdicts(document);
  const closing = [
    ...missing.map(printable),
    partial && "Interrupted: these results are partial.",
    verdict && `Verdict: ${paint(verdict)}${counts && ` (${counts})`}`,
  ].filter(Boolean);
  const blocks = [
    ...groupBySweep(results).map((group) => groupLines(group, paint)),
    ...(closing.length > 0 ? [closing] : []),
  ];
  return `${blocks.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

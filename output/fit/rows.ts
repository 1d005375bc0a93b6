// A fit as tables of text, which the terminal and the report both show. Each has its header first.
import { describeScenario, formatSetting } from "../../scenario/describe.js";
import { formatCount, formatNumber } from "../../scenario/errors.js";
import { type Fit, type FitDiagnostics, relativeError, type SideBySide } from "../../scenario/fit.js";
import type { ScenarioResult } from "../../scenario/results.js";
import { groupBySweep, remarksOn, rowsOf } from "../rows.js";

export interface Table {
  title: string;
  rows: string[][];
  notes?: string[];
}

const short = (value: number): string => formatNumber(value, 4);

function errorCell(values: SideBySide): string {
  const error = 100 * relativeError(values);
  if (!Number.isFinite(error)) return "";
  const size = Math.abs(error).toFixed(Math.abs(error) < 10 ? 1 : 0);
  return `${Number(size) === 0 ? "" : error < 0 ? "-" : "+"}${size}%`;
}

const cellsOf = (values: SideBySide): string[] => [short(values.trace), short(values.fit), errorCell(values)];

export const headlineOf = ({ arrivals, phases }: Fit): string =>
  `Fit: ${arrivals.type} with ${formatCount(phases, "phase")}`;

export const summaryOf = ({ diagnostics: { rate }, logLikelihoodPerSlot }: Fit): string =>
  `${short(rate.fit)} packets per slot (the trace has ${short(rate.trace)}); log-likelihood ${formatNumber(logLikelihoodPerSlot, 5)} per slot`;

export const rangeName = ({ from, to }: { from: number; to?: number }): string =>
  to === undefined ? `${from} or more` : to === from ? `${from}` : `${from} to ${to}`;

/** Few enough ranges to read: ever wider ones along a falling tail, and equal ones around a peak. */
function joinRanges(counts: FitDiagnostics["counts"]): FitDiagnostics["counts"] {
  const hasPeak = counts.slice(2).some(({ trace }) => trace > counts[0].trace);
  const groupOf = (place: number): number =>
    hasPeak ? Math.floor(place / Math.ceil(counts.length / 8)) : place < 3 ? place : 1 + Math.ceil(Math.log2(place));
  const joined: FitDiagnostics["counts"] = [];
  for (const [place, range] of counts.entries()) {
    const { from, trace, fit } = joined[groupOf(place)] ?? { from: range.from, trace: 0, fit: 0 };
    joined[groupOf(place)] = { from, to: range.to, trace: trace + range.trace, fit: fit + range.fit };
  }
  return joined;
}

function phaseTable({ phases }: FitDiagnostics): Table {
  const rows = phases.map(({ share, rate, meanStay }, phase) => [
    ...[`${phase}`, short(share), short(rate), meanStay === undefined ? "-" : short(meanStay)],
  ]);
  return {
    title: "Phases",
    rows: [["phase", "fraction of slots", "packets per slot", "mean duration (slots)"], ...rows],
  };
}

const countTable = ({ counts }: FitDiagnostics): Table => ({
  title: "Distribution of the number of packets per slot",
  rows: [["packets", "trace", "fit", "error"], ...joinRanges(counts).map((one) => [rangeName(one), ...cellsOf(one)])],
});

function correlationTable({ dispersion, autocorrelation }: FitDiagnostics): Table {
  const decimals = (value?: number): string => value?.toFixed(4).replace(/^-(?=0\.0+$)/, "") ?? "";
  const rows = dispersion.map(({ slots, trace, fit }, k) => [
    ...[`${slots}`, short(trace), short(fit)],
    ...[decimals(autocorrelation[k]?.trace), decimals(autocorrelation[k]?.fit)],
  ]);
  return {
    title: "Index of dispersion by window, and autocorrelation by lag",
    rows: [
      ["slots", "dispersion: trace", "fit", "autocorrelation: trace", "fit"],
      ...rows.filter((_, k) => k % 2 === 0),
    ],
  };
}

const CAPACITY_SOURCES = { option: "as given", scenario: "the scenario's", default: "the default" };

function queueTable({ queues, capacity, capacityFrom }: FitDiagnostics): Table {
  const rows = queues.map((queue) => [short(queue.work), formatNumber(queue.load, 2), ...cellsOf(queue)]);
  return {
    title: `Mean backlog in reference queues, for a capacity of ${formatNumber(capacity, 3)} packets per slot (${CAPACITY_SOURCES[capacityFrom]})`,
    rows: rows.length > 0 ? [["slots of work per packet", "load", "trace", "fit", "error"], ...rows] : [],
    notes: rows.length > 0 ? [] : ["No reference queue suits this trace."],
  };
}

/** One for each scenario, or for all the points of a sweep. */
export function measureTables(results: readonly ScenarioResult[]): Table[] {
  return groupBySweep(results).map((group) => {
    const swept = Object.keys(group[0].sweep?.values ?? {});
    const notes: string[] = [];
    const mark = (note: string): string => `[${notes.indexOf(note) + 1 || notes.push(note)}]`;
    const rows = group.flatMap((result) =>
      rowsOf(result, "-").map(({ measure, simulated = "", interval = "", exact = "", notes }) => {
        const { estimate: trace, exact: fit } = result.measures[measure] ?? {};
        return [
          ...swept.map((key) => formatSetting(result.sweep?.values[key])),
          ...[measure, simulated, interval, exact],
          typeof trace === "number" && typeof fit === "number" ? errorCell({ trace, fit }) : "",
          notes.map(mark).join(" "),
        ];
      }),
    );
    const { name, scenario, seed } = group[0];
    return {
      title: [name, describeScenario(scenario, [...swept, "arrivals"])].filter(Boolean).join(": ") || "Measures",
      rows: [[...swept, "measure", "trace (simulated)", "interval", "fit (exact)", "error", "note"], ...rows],
      notes: [...notes.map((note, i) => `[${i + 1}] ${note}`), ...remarksOn(group, notes), `seed ${seed}`],
    };
  });
}

export const diagnosticTables = (diagnostics: FitDiagnostics): Table[] => [
  ...(diagnostics.phases.length > 1 ? [phaseTable(diagnostics)] : []),
  countTable(diagnostics),
  correlationTable(diagnostics),
  queueTable(diagnostics),
];

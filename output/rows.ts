// Results as the rows of a table, which the terminal and the report both render.
import { formatNumber } from "../scenario/errors.js";
import type { Diagnosis, MeasureResult, ScenarioResult, Verdict } from "../scenario/results.js";
import { formatEstimate, formatExact } from "./words.js";

export const VALUE_COLUMNS = ["exact", "simulated", "interval", "claim", "baseline"] as const;

export interface Row extends Partial<Record<(typeof VALUE_COLUMNS)[number] | "deviation", string>> {
  kind: "failure" | "stability" | "measure";
  measure: string;
  verdict?: Verdict;
  notes: string[];
  /** It fails the run, or leaves it undecided. */
  needsAttention: boolean;
}

export const baselineOf = ({ baseline }: MeasureResult): number | undefined =>
  baseline?.exact ?? baseline?.estimate ?? undefined;

type Judged = Pick<MeasureResult, "verdict" | "undecided" | "erratum" | "note">;

const verdictCells = ({ verdict, undecided, erratum, note }: Judged): Omit<Row, "kind" | "measure"> => ({
  verdict,
  notes: [erratum && `erratum: ${erratum}`, note].flatMap((text) => text || []),
  needsAttention: verdict === "disagree" || verdict === "inconclusive" || undecided === true,
});

function measureRow(measure: string, found: MeasureResult, stableBy: ScenarioResult["stableBy"], none: string): Row {
  const { exact, exactError, estimate, claim, claimText, deviation, reason } = found;
  const absent = reason === "unstable" ? reason : none;
  const unsolved = stableBy === "simulation" ? none : absent;
  const simulated = formatEstimate(found);
  const baseline = baselineOf(found);
  return {
    kind: "measure",
    measure,
    exact: exact === null ? unsolved : exact === undefined ? undefined : formatExact(exact, exactError),
    simulated: estimate === null ? absent : simulated?.value,
    interval: simulated?.interval,
    claim: claimText ?? claim?.toString(),
    baseline: baseline === undefined ? undefined : formatNumber(baseline, baseline === found.baseline?.exact ? 9 : 5),
    deviation: deviation?.toFixed(1),
    ...verdictCells(found),
  };
}

/** The rows of one scenario. `none` stands for a value that was sought and not found. */
export function rowsOf({ measures, stability, stable, stableBy, error }: ScenarioResult, none: string): Row[] {
  const rows = Object.entries(measures).map(([key, found]) => measureRow(key, found, stableBy, none));
  if (stability) {
    const sides = {
      [stableBy === "solver" ? "exact" : "simulated"]: stable?.toString() ?? none,
      claim: stability.claim?.toString(),
    };
    rows.unshift({ kind: "stability", measure: "stable", ...sides, ...verdictCells(stability) });
  }
  if (error) rows.unshift({ kind: "failure", measure: "(failed)", notes: [error.message], needsAttention: true });
  return rows;
}

/** A measure's note for an output that shows the diagnoses separately. */
export const withoutDiagnoses = (note: string, diagnoses: readonly Diagnosis[]): string =>
  diagnoses.reduce((rest, diagnosis) => `; ${rest}`.replace(`; ${diagnosis.note}`, "").slice(2), note);

/** The notes on whole scenarios that the notes of their rows do not already hold. */
export function remarksOn(results: readonly ScenarioResult[], rowNotes: readonly string[]): string[] {
  const said = rowNotes.join("\n");
  return [...new Set(results.flatMap(({ note }) => note || []))].filter((note) => !said.includes(note));
}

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

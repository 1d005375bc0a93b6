// Takes the luck that the control variates explain out of each replication's totals. See docs/methods/control-variates.md.
import { sumSimple } from "simple-statistics";
import { CONTROLS, FLOWS } from "../../sim/controls/controls.js";
import { columnsOf, rowOf, rowsIn } from "../../sim/controls/ledger.js";
import type { Replication } from "../../sim/replication.js";
import type { Totals } from "../../sim/tally.js";
import { crossProducts, solveNormalEquations } from "./least-squares.js";

/** The coefficients need so many segments for each control. */
const SEGMENTS_PER_CONTROL = 8;
/** A draw that has only one outcome still adds about this much rounding in each step. */
const ROUNDING = 1e-13;

export type Regressors = "all" | "flows";

/** What each column gained in each segment of one replication, less what it gains on average in so many steps. */
type Segments = number[][];

function segmentsOf(replications: readonly Replication[]): Segments[] {
  const gains = replications.map(({ position, ledger, totals }) => {
    if (!ledger) return [];
    const last = rowOf(position, ledger.sums, totals);
    const first = last.map((_, column) => (column === 0 ? ledger.start : 0));
    const rows = [first, ...rowsIn(ledger, last.length).filter(([at]) => at < position), last];
    return rows.slice(1).map((row, i) => last.map((_, column) => row[column] - rows[i][column]));
  });
  const all = gains.flat();
  const pooled = all[0].map((_, column) => sumSimple(all.map((gain) => gain[column])));
  const rates = pooled.map((sum) => sum / pooled[0]);
  return gains.map((own) => own.map((gain) => gain.map((value, column) => value - gain[0] * rates[column])));
}

/** The regression of every tally on the controls of a run. Column 0 of a segment is its length, and the controls follow. */
export class Regression {
  private readonly segments: Segments[];
  /** The controls that this model has, and that have varied. */
  private readonly active: number[];
  private readonly adjusted = new Map<string, Totals[]>();
  /** The largest of the controls' sums, in standard errors. */
  readonly stray: number;
  readonly controlCount: number;
  readonly segmentCount: number;

  /** Undefined if the run has no controls, or is too short for them. */
  static of(replications: readonly Replication[]): Regression | undefined {
    if (replications.length === 0 || !replications.every(({ ledger }) => ledger)) return undefined;
    const regression = new Regression(replications);
    const { controlCount, segmentCount } = regression;
    return controlCount > 0 && segmentCount >= SEGMENTS_PER_CONTROL * controlCount ? regression : undefined;
  }

  private constructor(private readonly replications: readonly Replication[]) {
    this.segments = segmentsOf(replications);
    const all = this.segments.flat();
    const steps = sumSimple(replications.map(({ position, ledger }) => position - (ledger?.start ?? 0)));
    const controls = Array.from({ length: CONTROLS }, (_, control) => ({
      control,
      sum: sumSimple(replications.map((one) => sumsOf(one)[control])),
      // The parts of a control are uncorrelated, however short the segments are.
      error: Math.sqrt(sumSimple(all.map((segment) => segment[1 + control] ** 2))),
    })).filter(({ error }) => error > ROUNDING * steps && Number.isFinite(error));
    this.active = controls.map(({ control }) => control);
    this.stray = Math.max(0, ...controls.map(({ sum, error }) => Math.abs(sum) / error));
    this.controlCount = controls.length;
    this.segmentCount = all.length;
  }

  /** The totals of one tally in each replication, less what all the controls explain, or the flows alone. */
  totalsAt(place: number, by: Regressors): Totals[] {
    const key = `${place} ${by}`;
    const controls = by === "all" ? this.active : this.active.filter((control) => FLOWS.includes(control));
    const totals = this.adjusted.get(key) ?? this.adjust(place, controls);
    this.adjusted.set(key, totals);
    return totals;
  }

  /** Each replication's coefficients come from the others. They are then independent of its controls, and add no bias. */
  private adjust(place: number, controls: readonly number[]): Totals[] {
    const { replications, segments } = this;
    const widths = replications[0].totals.map((totals) => columnsOf(totals).length);
    const first = 1 + CONTROLS + sumSimple(widths.slice(0, place));
    const regressors = controls.map((control) => 1 + control);
    const columns = [...regressors, ...Array.from({ length: widths[place] }, (_, i) => first + i)];
    const pooled = crossProducts(segments.flat(), regressors, columns);
    return replications.map((replication, r) => {
      const own = crossProducts(segments[r], regressors, columns);
      const coefficients = solveNormalEquations(pooled.map((row, i) => row.map((sum, j) => sum - own[i][j])));
      const totals = replication.totals[place];
      const [count, sum, squares, ...cells] = columnsOf(totals).map(
        (value, column) =>
          value - sumSimple(controls.map((control, i) => coefficients[i][column] * sumsOf(replication)[control])),
      );
      return { ...totals, count, sum, squares, ...(cells.length > 0 && { cells: Float64Array.from(cells) }) };
    });
  }
}

const sumsOf = ({ ledger }: Replication): Float64Array => ledger?.sums ?? new Float64Array(CONTROLS);

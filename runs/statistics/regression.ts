// Takes the luck that the control variates explain out of each replication's totals. See docs/methods/control-variates.md.
import { sumSimple } from "simple-statistics";
import { once } from "../../scenario/once.js";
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

interface Fit {
  /** The columns of its controls, and each replication's weight for each. */
  regressors: number[];
  weights: number[][];
}

function segmentsOf(replications: readonly Replication[]): Segments[] {
  const gains = replications.map(({ position, ledger, totals }) => {
    if (!ledger) return [];
    const last = Float64Array.from(rowOf(position, ledger.sums, totals));
    const first = new Float64Array(last.length);
    first[0] = ledger.start;
    const rows = [first, ...rowsIn(ledger, last.length).filter((row) => row[0] < position), last];
    return rows.slice(1).map((row, i) => {
      const gain: number[] = [];
      for (let column = 0; column < row.length; column++) gain.push(row[column] - rows[i][column]);
      return gain;
    });
  });
  const all = gains.flat();
  const pooled = new Float64Array(all[0].length);
  for (const gain of all) for (let column = 0; column < gain.length; column++) pooled[column] += gain[column];
  const rates = pooled.map((sum) => sum / pooled[0]);
  for (const gain of all) for (let column = 1; column < gain.length; column++) gain[column] -= gain[0] * rates[column];
  return gains;
}

/** The regression of every tally on the controls of a run. Column 0 of a segment is its length, and the controls follow. */
export class Regression {
  private readonly segments: Segments[];
  /** The controls that this model has, and that have varied. */
  private readonly active: number[];
  private readonly fits: Record<Regressors, () => Fit> = {
    all: once(() => this.fit(this.active)),
    flows: once(() => this.fit(this.active.filter((control) => FLOWS.includes(control)))),
  };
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
    const totals = this.adjusted.get(key) ?? this.adjust(place, this.fits[by]());
    this.adjusted.set(key, totals);
    return totals;
  }

  /** For each replication, XᵀY over the segments of all the others. Its coefficients are then independent of its own controls. */
  private productsOfOthers(regressors: readonly number[], columns: readonly number[]): number[][][] {
    const products = this.segments.map((own) => crossProducts(own, regressors, columns));
    for (let i = 0; i < regressors.length; i++) {
      for (let j = 0; j < columns.length; j++) {
        let pooled = 0;
        for (const own of products) pooled += own[i][j];
        for (const own of products) own[i][j] = pooled - own[i][j];
      }
    }
    return products;
  }

  /** The correction βᵀC is Cᵀ(XᵀX)⁻¹ times XᵀY. The first factor serves every tally, so it is solved for once. */
  private fit(controls: readonly number[]): Fit {
    const regressors = controls.map((control) => 1 + control);
    const weights = this.productsOfOthers(regressors, regressors).map((rows, r) => {
      const sums = sumsOf(this.replications[r]);
      return solveNormalEquations(rows.map((row, i) => [...row, sums[controls[i]]]));
    });
    return { regressors, weights };
  }

  private adjust(place: number, { regressors, weights }: Fit): Totals[] {
    const widths = this.replications[0].totals.map((totals) => columnsOf(totals).length);
    const first = 1 + CONTROLS + sumSimple(widths.slice(0, place));
    const columns = Array.from({ length: widths[place] }, (_, i) => first + i);
    return this.productsOfOthers(regressors, columns).map((products, r) => {
      const totals = this.replications[r].totals[place];
      const [count, sum, squares, ...cells] = columnsOf(totals).map(
        (value, column) => value - weights[r].reduce((luck, weight, i) => luck + weight * products[i][column], 0),
      );
      return { ...totals, count, sum, squares, ...(cells.length > 0 && { cells: Float64Array.from(cells) }) };
    });
  }
}

const sumsOf = ({ ledger }: Replication): Float64Array => ledger?.sums ?? new Float64Array(CONTROLS);

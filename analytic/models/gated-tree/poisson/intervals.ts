// Under Poisson arrivals an interval is known by the width of the span that it admits, and all that follows from it
// is smooth in that width. So the steady state needs only a weight for each node of an interpolation.

import { bandedStationaryWeights, bandOf } from "../../../linalg/stationary-weights.js";
import { addMultiple, rescale, total } from "../../../linalg/vector.js";
import { tailSums } from "../../../numerics/discrete-distribution.js";
import { convolve, fftSize } from "../../../numerics/fft.js";
import { addLatticePmf, type LatticePmf } from "../../../numerics/lattice.js";
import { poissonTerms } from "../../../numerics/special.js";
import type { Budget, ReportProgress } from "../../../numerics/work.js";
import { type LengthPmf, likelyLengths, successPmfsGivenPoisson, successPmfWork } from "../interval/distributions.js";
import { costsGivenPoisson, resolutionGivenPoisson } from "../interval/given-poisson.js";
import { MOMENTS } from "../interval/series.js";
import { roughLength } from "../long-intervals.js";
import type { TreeRules } from "../rules.js";
import { Mixture, ONE_SLOT, type SteadyMoments } from "../steady-state.js";
import type { Panels } from "./panels.js";

/** The widths at which everything is computed. */
interface Grid {
  rules: TreeRules;
  rate: number;
  panels: Panels;
}

export interface PoissonIntervals extends Grid {
  /** The distribution of the length at each node. */
  lengths: readonly LengthPmf[];
  /** Σ weights · f(node) is the mean over intervals of a smooth f of the width, up to a factor. Some are negative. */
  weights: Float64Array;
}

/** Adds to a row of node weights what follows an interval of this length, which has the probability `mass`. */
export type NodeTransition = (row: Float64Array, length: number, mass: number) => void;

/** The stationary weights of the chain in which each node leads to a length, and each length back to the nodes. */
export function nodeWeights(pmfs: readonly (() => LatticePmf)[], land: NodeTransition): Float64Array {
  const row = new Float64Array(pmfs.length);
  const bands = pmfs.map((pmfAt) => {
    const { first, stride, masses } = pmfAt();
    row.fill(0);
    for (let i = 0; i < masses.length; i++) land(row, first + stride * i, masses[i]);
    return bandOf(row);
  });
  return bandedStationaryWeights(bands);
}

/** Over full windows, in the units of the weights: the sums of the lag that they leave behind, and of its square. */
export interface ResidualLag {
  sum: number;
  squares: number;
}

/** A packet meets a span in proportion to its width, and waits for the rest of it, any leftover, and its own slot. */
export function momentsOf({ rules, rate, panels, weights }: PoissonIntervals, leftover?: ResidualLag): SteadyMoments {
  const [resolutionOf, costsOf] = [resolutionGivenPoisson(rules, MOMENTS), costsGivenPoisson(rules)];
  const [delay, excess, contenders] = [new Mixture(), new Mixture(), new Mixture()];
  let [idle, collisions, sends] = [0, 0, 0];
  panels.widths.forEach((width, node) => {
    const [weight, mean] = [weights[node], rate * width];
    const [resolution, costs] = [resolutionOf(mean), costsOf(mean)];
    const [, slot, slotSquare] = resolution.success;
    delay.add(weight * width, width / 2 + slot, (width * width) / 3 + width * slot + slotSquare);
    excess.add(weight, resolution.excess[1], resolution.excess[2]);
    contenders.add(weight, mean, mean * (mean + 1));
    idle += weight * costs.idle;
    collisions += weight * costs.collisions;
    sends += weight * width * costs.sends;
    if (leftover && node === weights.length - 1) {
      delay.addSums(0, width * leftover.sum, width * (leftover.squares + leftover.sum * (width + 2 * slot)));
    }
  });
  return {
    idle: idle / delay.mass,
    collision: collisions / delay.mass,
    transmissions: sends / delay.mass,
    delay: delay.meanVariance(),
    criLength: excess.meanVariance(ONE_SLOT),
    contenders: contenders.meanVariance(),
  };
}

/** The longest likely interval at each edge of the panels. */
export function longestAtEdges({ rules, rate, panels }: Grid): number[] {
  const lengthOf = roughLength(rules);
  return panels.edges.map((edge) => likelyLengths(rules, lengthOf(rate * edge)).longest);
}

export function lengthPmf(intervals: PoissonIntervals): Float64Array {
  const { lengths, weights } = intervals;
  const pmf = new Float64Array(Math.max(...longestAtEdges(intervals)) + 1);
  for (const [node, length] of lengths.entries()) addLatticePmf(pmf, length.whole(), weights[node]);
  return rescale(pmf, 1 / total(weights));
}

export function contendersPmf({ rate, panels: { widths }, weights }: PoissonIntervals): Float64Array {
  const range = (mean: number): number => Math.ceil(9 * Math.sqrt(mean)) + 25;
  const largest = rate * widths[widths.length - 1];
  const pmf = new Float64Array(Math.ceil(largest) + range(largest) + 1);
  widths.forEach((width, node) => {
    const mean = rate * width;
    const first = Math.max(0, Math.floor(mean) - range(mean));
    const terms = poissonTerms(mean, Math.floor(mean) + range(mean) - first, first);
    addLatticePmf(pmf, { first, stride: 1, masses: terms }, weights[node]);
  });
  return rescale(pmf, 1 / total(weights));
}

/** A distribution of widths, in cells of which a whole number make a slot. */
export interface Widths {
  pmf: Float64Array;
  cellsPerSlot: number;
}

/** The widths in one panel, shared among its nodes: entry i of each node's part belongs to the cell `first` + i. */
function partsInPanel(
  panels: Panels,
  panel: number,
  { pmf, cellsPerSlot }: Widths,
): { first: number; parts: Float64Array[] } {
  const [low, high] = [panel, panel + 1].map((edge) => Math.floor(panels.edges[edge] * cellsPerSlot + 1e-9));
  const parts = Array.from({ length: panels.degree + 1 }, () => new Float64Array(high - low));
  const row = new Float64Array(panels.widths.length);
  const firstNode = panel * panels.degree;
  for (let cell = low + 1; cell <= high; cell++) {
    panels.spread(row, Math.min(cell / cellsPerSlot, panels.edges[panel + 1]), pmf[cell]);
    for (let i = 0; i < parts.length; i++) {
      parts[i][cell - low - 1] = row[firstNode + i];
      row[firstNode + i] = 0;
    }
  }
  return { first: low + 1, parts };
}

/** Panels whose slots of success are found together, and so share the values for counts. */
interface Run {
  panels: number[];
  /** The mean rivals at their nodes. */
  means: number[];
  longest: number;
}

/** The most values that the transforms of one run may hold. */
const MOST_VALUES = 2 ** 23;

/** Joins the panels whose transforms need the same circle. */
function runsOf(grid: Grid): Run[] {
  const [{ rate, panels }, longestAt] = [grid, longestAtEdges(grid)];
  const runs: Run[] = [];
  for (let panel = 0; panel < panels.count; panel++) {
    const longest = longestAt[panel + 1];
    const [size, open] = [fftSize(longest + 1), runs.at(-1)];
    const widths = panels.widths.subarray(panel * panels.degree, (panel + 1) * panels.degree + 1);
    const means = Array.from(widths, (width) => rate * width);
    if (open && fftSize(open.longest + 1) === size && open.means.length * size < MOST_VALUES) {
      open.panels.push(panel);
      open.means.push(...means.slice(1));
      open.longest = Math.max(open.longest, longest);
    } else runs.push({ panels: [panel], means, longest });
  }
  return runs;
}

/** Roughly the multiplications that `delayCells` takes. */
export const delayCellsWork = (grid: Grid): number =>
  total(runsOf(grid).map(({ means, longest }) => successPmfWork(grid.rules, means, longest)));

/**
 * The packets of spans with these widths, by the cell in which their delay ends, in units of the packets that arrive
 * in a cell. A span of y cells whose packets succeed in slot g puts one unit in each of the y cells from g on.
 */
export function delayCells(
  grid: Grid,
  widths: Widths,
  budget: Budget,
  progress: ReportProgress = () => {},
): Float64Array {
  const { rules, panels } = grid;
  const { cellsPerSlot } = widths;
  budget.spend(delayCellsWork(grid));
  const longest = longestAtEdges(grid);
  // First the drop from each cell to the next, which a span changes only at its two ends.
  const drops = new Float64Array(widths.pmf.length + (Math.max(...longest) + 1) * cellsPerSlot);
  for (const run of runsOf(grid)) {
    const pmfs = successPmfsGivenPoisson(rules, run.means, run.longest, (extent) =>
      progress(`the slot of success among up to ${Math.ceil(run.means[run.means.length - 1])} packets`, extent),
    );
    for (const [place, panel] of run.panels.entries()) {
      const { first, parts } = partsInPanel(panels, panel, widths);
      for (let i = 0; i < parts.length && parts[i].length > 0; i++) {
        const slots = pmfs[place * panels.degree + i];
        addLatticePmf(drops, { first: 0, stride: cellsPerSlot, masses: slots }, -total(parts[i]));
        if (cellsPerSlot === 1) addLatticePmf(drops, { first, stride: 1, masses: convolve(parts[i], slots) }, 1);
        else
          for (const [slot, chance] of slots.entries())
            addMultiple(drops.subarray(first + slot * cellsPerSlot), parts[i], chance);
      }
    }
  }
  return tailSums(drops);
}

/**
 * The distributions of the backlog and of the stack's depth. Both are sums along the line of splits that leads from the
 * root to a slot, in which each group counts a height: the packets, or the groups, that wait behind it. With K_j for the
 * groups of height j, the generating function is r (I − Σ u^j K_j)⁻¹ 1. Equation (4) of docs/methods/ctm.md.
 */
import { BeyondReachError } from "../../../scenario/errors.js";
import { once } from "../../../scenario/once.js";
import { add, complementOf, dot, Matrix, multiply, scale, timesColumn, total } from "../../linalg/index.js";
import { type DiscreteDistribution, pmfFromTails, sdFromMoments } from "../../numerics/discrete-distribution.js";
import type { Exact } from "../../numerics/exact.js";
import type { GroupWeight } from "./recursion.js";
import { CtmSteadyState } from "./steady-state.js";

/** The quantity is an entry's `height`, plus the heights of all groups from one drawn by its `row` down to the slot. */
interface LineSum {
  height(group: number, rest: number): number;
  greatestHeight: number;
  entries: { height: number; row: Float64Array }[];
}

export type LevelQuantity = (state: CtmSteadyState) => LineSum;

export const backlog: LevelQuantity = ({ roots, chain }) => ({
  height: (_, rest) => rest,
  greatestHeight: chain.cap,
  entries: [{ height: 0, row: roots }],
});

/** Levels count from the first split on the line that leaves a packet waiting; its last such group sets the height. */
export const stackDepth: LevelQuantity = ({ roots, chain, recursion, passages }) => {
  const { split } = chain;
  const leavingNone = recursion.offspring(passages, (_group, _size, rest) => Number(rest === 0));
  const nothingWaits = complementOf(leavingNone).solveRows(Matrix.row(roots));
  const entries = split.slice(1).map((_, below) => {
    const within = (height: number): number[] =>
      split.map((_, group) => total(split.slice(group + 1, group + 1 + height)) / total(split.slice(group + 1)));
    const [reached, notBefore] = [within(below + 1), within(below)];
    const lastAt: GroupWeight = (group, _size, rest) =>
      rest > 0 ? reached[group] ** rest - notBefore[group] ** rest : 0;
    return { height: below + 1, row: multiply(nothingWaits, recursion.offspring(passages, lastAt)).re };
  });
  return { height: (group) => split.length - 1 - group, greatestHeight: split.length - 1, entries };
};

/** For each group, the sums over its slots of a power of the height gathered since its start. */
function moments(state: CtmSteadyState, { height, entries }: LineSum): { mean(): number; square(): number } {
  const { recursion, passages, descendants, lengths } = state;
  const raised = (power: number, column: Matrix): Matrix =>
    recursion.slot(recursion.overGroups(passages, (group, _, rest) => height(group, rest) ** power, column));
  const first = descendants.solve(raised(1, lengths));
  const overEntries = (column: (height: number) => Matrix): number =>
    total(entries.map((entry) => dot(entry.row, column(entry.height).re)));
  return {
    mean: () => overEntries((h) => add(scale(lengths, h), first)),
    square() {
      const second = descendants.solve(add(raised(2, lengths), scale(raised(1, first), 2)));
      return overEntries((h) => add(scale(lengths, h * h), scale(first, 2 * h), second));
    },
  };
}

/** The most multiplications for one list of tails. */
const TAIL_BUDGET = 6e9;
const UNDERFLOW = 1e-280;

/**
 * P(X > k) for k = 0, 1, 2, …, by a recursion with no subtraction, so that small tails keep their digits. Its
 * coefficients are non-negative, so the least and greatest ratios of its latest terms bound all later ratios. Far tails
 * are extrapolated within those bounds.
 */
class Tails {
  private readonly tails: number[] = [];
  /** Entry h is, for each group, the mean number of its slots in which the height passes the latest k less h. */
  private readonly columns: Matrix[];
  private readonly ratios: { least: number; most: number }[] = [];
  private readonly throughFlat: Matrix;
  private readonly maxSteps: number;

  constructor(
    private readonly state: CtmSteadyState,
    private readonly line: LineSum,
  ) {
    const { recursion, passages, lengths, chain } = state;
    this.columns = Array.from({ length: line.greatestHeight + 1 }, () => lengths);
    const flat = recursion.offspring(passages, (group, _, rest) => Number(line.height(group, rest) === 0));
    this.throughFlat = complementOf(flat).inverse();
    this.maxSteps = TAIL_BUDGET / ((chain.order ** 2 + 5000) * chain.split.length);
  }

  /** The error is that of the extrapolation alone. */
  at(k: number): Exact {
    const { tails } = this;
    while (tails.length <= k) {
      const last = tails[tails.length - 1];
      if (last < UNDERFLOW) return { value: 0, error: UNDERFLOW };
      if (this.ratios.length > this.line.greatestHeight) {
        const least = Math.min(...this.ratios.map((ratio) => ratio.least));
        const most = Math.max(...this.ratios.map((ratio) => ratio.most));
        const steps = k + 1 - tails.length;
        const value = last * ((least + most) / 2) ** steps;
        const error = last * most ** steps - value;
        const isSpent = tails.length > this.maxSteps;
        if (most - least < 1e-14 || error <= (isSpent ? 1e-4 : 1e-12) * value + UNDERFLOW) return { value, error };
        if (isSpent && error < 1e-15) return { value, error };
        if (isSpent) {
          throw new BeyondReachError(
            `tails beyond ${tails.length} take too long here. Ask for the mean and sd, or simulate the scenario.`,
          );
        }
      }
      this.advance();
    }
    return { value: tails[k], error: 0 };
  }

  private advance(): void {
    const { columns, ratios, line } = this;
    const { recursion, passages } = this.state;
    const rising = recursion.overGroups(
      passages,
      (group, _, rest) => Number(line.height(group, rest) > 0),
      (group, rest) => columns[line.height(group, rest) - 1],
    );
    const next = timesColumn(this.throughFlat, recursion.slot(rising).re);
    let [least, most] = [1, 0];
    for (let i = 0; i < next.length; i++) {
      const ratio = next[i] / columns[0].re[i];
      if (ratio < least) least = ratio;
      if (ratio > most) most = Math.min(ratio, 1);
    }
    if (ratios.push({ least, most }) > columns.length) ratios.shift();
    columns.pop();
    columns.unshift(new Matrix(next.length, 1, next));
    this.tails.push(total(line.entries.map(({ height, row }) => dot(row, columns[height].re))));
  }
}

/** Far tails feel the cap more than means do, so their error comes from a second solution with a lower cap. */
export function levelDistribution(state: CtmSteadyState, quantity: LevelQuantity): DiscreteDistribution {
  const { chain, process } = state;
  const line = quantity(state);
  const sums = once(() => moments(state, line));
  const fine = once(() => new Tails(state, line));
  const coarse = once(() => {
    const lower = new CtmSteadyState(process, chain, Math.floor(0.9 * chain.cap), state.passages);
    return new Tails(lower, quantity(lower));
  });
  const range = chain.cap * chain.split.length;
  const mean = (): Exact => state.withError(sums().mean(), process.load * range);
  const tail = (k: number): Exact => {
    if (k < 0) return { value: 1, error: 0 };
    const { value, error } = fine().at(k);
    const change = Math.abs(value - coarse().at(k).value);
    // A cap within the reception hides every true collision from both solutions.
    const isUnsettled = change > 0.1 * value || chain.cap <= chain.channel.reception;
    const truncation = 2 * change + (isUnsettled ? state.truncationError : 0);
    const rounding = value > 0 ? state.roundingError * value * (1 - Math.log(value)) : 0;
    return { value, error: error + truncation + rounding };
  };
  return {
    mean,
    sd: () => sdFromMoments(mean(), state.withError(sums().square(), process.load * range ** 2)),
    tail,
    pmf: (k) => pmfFromTails(tail, k),
  };
}

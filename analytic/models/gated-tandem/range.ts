import { BeyondReachError } from "../../../scenario/errors.js";
import { complementOf, dot, Matrix, multiply, rowTimes } from "../../linalg/index.js";
import type { PeriodChain } from "./periods.js";
import type { Tandem } from "./tandem.js";

const MAX_HALVINGS = 200;
const SCAN = [1.8, 1.6, 1.4, 1.2, 1, 0.8, 0.6];

export const tooCloseToCapacity = (): BeyondReachError =>
  new BeyondReachError("waiting2 would take too long this close to capacity; try a lower load");

/** A bound on the tail of the work at queue 2: P(work > x) ≤ exp(logFactor − rate·x). */
interface Bound {
  rate: number;
  logFactor: number;
}

/**
 * The work just after a batch comes is the greatest partial sum of a Markov-modulated walk, so E exp(rate·work) is at
 * most the sum of a geometric series of matrices. Undefined where that series diverges.
 */
function boundAt(tandem: Tandem, chain: PeriodChain, rate: number): Bound | undefined {
  const { dataMean, update, load, coupling } = tandem;
  const { sizes, periods, during, after, chances } = chain;
  if (rate * dataMean >= 1) return undefined;
  const logData = sizes.map((size) => -size * Math.log1p(-rate * dataMean));
  /** E[exp(rate·(work − served·period)); next count]. */
  const step = (served: 0 | 1): Matrix => {
    const logPeriod = periods.map(({ stretch, idle }) =>
      idle ? -served * (rate * stretch + Math.log1p(rate / load)) : rate * (update - served) * stretch,
    );
    const tilted = Matrix.build(sizes.length, periods.length, (i, j) =>
      during.get(i, j) > 0 ? during.get(i, j) * Math.exp(logData[i] + logPeriod[j]) : 0,
    );
    return multiply(tilted, after);
  };
  const walk = complementOf(step(1));
  if (!walk.pivots().every((pivot) => pivot > 0)) return undefined;
  const [first, last] =
    coupling === "physical" ? [rowTimes(chances, step(0)), sizes.map(() => 1)] : [chances, logData.map(Math.exp)];
  const logFactor = Math.log(dot(first, walk.solve(Matrix.column(last)).re));
  return Number.isFinite(logFactor) ? { rate, logFactor } : undefined;
}

/** Gives, for a small probability, an amount of work that queue 2 exceeds no more often. */
export function workRange(tandem: Tandem, chain: PeriodChain): (chance: number) => number {
  let rate = 0.5 / tandem.dataMean;
  for (let halvings = 0; !boundAt(tandem, chain, rate); halvings++, rate /= 2) {
    if (halvings > MAX_HALVINGS) throw tooCloseToCapacity();
  }
  const bounds = SCAN.flatMap((multiple) => boundAt(tandem, chain, multiple * rate) ?? []);
  return (chance) => Math.min(...bounds.map((bound) => (bound.logFactor - Math.log(chance)) / bound.rate));
}

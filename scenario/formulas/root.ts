// The root of a function between two ends, by bisection. The bracket that is left is the interval of the result.
import type { Interval, Intervals } from "./intervals.js";

/** The range is first cut into so many pieces, to notice several roots. A prime, so that round numbers are seldom cuts. */
const PIECES = 31;
/** Where a bracket is split: off its middle, for the same reason. A cut right at the root takes the most digits to settle. */
const SPLIT = 15 / 31;
/** Next to a root, a function is at most this fraction of its largest size at the cuts. Next to a jump it is not. */
const RESIDUAL = 1e-6;

export function rootBetween<Real>(
  on: Intervals<Real>,
  at: (point: Interval<Real>) => Interval<Real>,
  from: Interval<Real>,
  to: Interval<Real>,
): Interval<Real> {
  type Value = Interval<Real>;
  const signOf = (value: Value): number | undefined => on.compare(value, on.exactly(0));
  const between = (a: Value, b: Value, share: number): Value =>
    on.hull([on.add(a, on.mul(on.sub(b, a), on.exactly(share))).low]);

  const cuts = [from, ...Array.from({ length: PIECES - 1 }, (_, i) => between(from, to, (i + 1) / PIECES)), to];
  const values = cuts.map((cut) => at(cut));
  const signs = values.map(signOf);
  if (signs.includes(undefined)) return on.unknown;
  const found = signs.flatMap((sign, i) => (sign === 0 || sign === -(signs[i + 1] ?? 0) ? [i] : []));
  if (found.length === 0) return on.fail("finds no change of sign between the ends of fzero");
  if (found.length > 1) return on.fail("has several roots between the ends of fzero");

  const [piece] = found;
  if (signs[piece] === 0) return cuts[piece];
  let [before, after] = [cuts[piece], cuts[piece + 1]];
  const steps = on.reals.digits / -Math.log10(1 - SPLIT);
  for (let step = 0; step < steps; step++) {
    const middle = between(before, after, SPLIT);
    const sign = signOf(at(middle));
    if (sign === undefined) break;
    if (sign === 0) return middle;
    if (sign === signs[piece]) before = middle;
    else after = middle;
  }
  const root = on.hull([before.low, before.high, after.low, after.high]);
  const residual = at(root);
  const size = Math.max(...values.map((value) => Math.abs(on.middle(value))));
  const isRoot = on.signOf(residual) === 0 && on.width(residual) <= RESIDUAL * size;
  return isRoot ? root : on.fail("changes sign within fzero by a jump, with no root");
}

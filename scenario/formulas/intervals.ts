// Interval arithmetic: each result is a range that holds the true value, so digits that are lost show as its width.
import type { Arithmetic, Elementary, Operation } from "./arithmetic.js";

/** Both ends are NaN where the value is not a finite real number, or these digits cannot show that it is. */
export interface Interval<Real> {
  low: Real;
  high: Real;
}

/** With the most digits, two values that lie closer than this are taken to be equal. */
export const NEGLIGIBLE = 1e-200;
const LARGEST_DENOMINATOR = 1000;

export class Intervals<Real> {
  readonly unknown: Interval<Real>;
  /** What first made a value unknown, as the rest of a sentence about the formula. */
  cause?: string;
  private readonly zero: Real;

  /** `spend` is told of all work. `isLast` says that no longer arithmetic will be tried. */
  constructor(
    readonly reals: Arithmetic<Real>,
    private readonly spend: (steps: number) => void,
    private readonly isLast: boolean,
  ) {
    this.unknown = this.exactly(Number.NaN);
    this.zero = reals.of(0);
  }

  fail(cause: string): Interval<Real> {
    this.cause ??= cause;
    return this.unknown;
  }

  exactly(value: number): Interval<Real> {
    return this.point(this.reals.of(value));
  }

  private point(value: Real): Interval<Real> {
    return { low: value, high: value };
  }

  /** A number as it was typed: 0.1 is a tenth and 0.3333333333333333 a third, whatever the nearest double is. */
  typed(value: number | string): Interval<Real> {
    const text = String(value);
    if (/^-?\d{1,15}$/.test(text)) return this.exactly(Number(text));
    if (typeof value === "number" && text.length > 15) {
      for (let denominator = 3; denominator <= LARGEST_DENOMINATOR; denominator++) {
        const numerator = Math.round(value * denominator);
        if (numerator / denominator === value) return this.div(this.exactly(numerator), this.exactly(denominator));
      }
    }
    return this.rounded([this.reals.of(text)]);
  }

  isKnown = ({ low }: Interval<Real>): boolean => this.reals.isFinite(low);
  private isWhole = ({ low, high }: Interval<Real>): boolean => low === high && this.reals.isWhole(low);
  private holdsZero = (a: Interval<Real>): boolean => this.signOf(a) === 0;

  /** 0 if the interval holds 0, or is unknown. */
  signOf({ low, high }: Interval<Real>): number {
    return this.reals.less(this.zero, low) ? 1 : this.reals.less(high, this.zero) ? -1 : 0;
  }

  width({ low, high }: Interval<Real>): number {
    return this.reals.toNumber(this.reals.operate("sub", high, low));
  }

  middle(a: Interval<Real>): number {
    return this.reals.toNumber(a.low) + this.width(a) / 2;
  }

  /** The whole number that a narrow interval holds, if it holds one. */
  wholeIn(a: Interval<Real>): number | undefined {
    const whole = Math.round(this.middle(a));
    const real = this.reals.of(whole);
    const isHeld = !this.reals.less(real, a.low) && !this.reals.less(a.high, real);
    return isHeld && this.width(a) <= 1e-6 ? whole + 0 : undefined;
  }

  hull(values: readonly Real[]): Interval<Real> {
    let [low, high] = [values[0], values[0]];
    for (const value of values) {
      if (!this.reals.isFinite(value)) return this.unknown;
      if (this.reals.less(value, low)) low = value;
      if (this.reals.less(high, value)) high = value;
    }
    return { low, high };
  }

  /** The hull of values that have each been rounded once. */
  private rounded(values: readonly Real[]): Interval<Real> {
    const { operate, less, rounding, underflow } = this.reals;
    const { low, high } = this.hull(values);
    const margin = (end: Real): Real => {
      const share = operate("mul", less(end, this.zero) ? operate("sub", this.zero, end) : end, rounding);
      return less(share, underflow) ? underflow : share;
    };
    return this.hull([operate("sub", low, margin(low)), operate("add", high, margin(high))]);
  }

  /** For an operation that is monotone in each argument, and so has its extremes at the corners. */
  private corners(operation: Operation, a: Interval<Real>, b: Interval<Real>): Interval<Real> {
    const { operate, cost, isWhole } = this.reals;
    this.spend(operation !== "pow" ? cost.operation : this.isWhole(b) ? 4 * cost.operation : 4 * cost.elementary);
    if (!this.isKnown(a) || !this.isKnown(b)) return this.unknown;
    const values = [operate(operation, a.low, b.low)];
    if (this.isWhole(a) && this.isWhole(b) && isWhole(values[0]) && operation !== "div" && operation !== "pow")
      return this.point(values[0]);
    if (a.low !== a.high) values.push(operate(operation, a.high, b.low));
    if (b.low !== b.high) values.push(operate(operation, a.low, b.high), operate(operation, a.high, b.high));
    return this.rounded(values);
  }

  add = (a: Interval<Real>, b: Interval<Real>): Interval<Real> => this.corners("add", a, b);
  sub = (a: Interval<Real>, b: Interval<Real>): Interval<Real> => this.corners("sub", a, b);
  mul = (a: Interval<Real>, b: Interval<Real>): Interval<Real> => this.corners("mul", a, b);
  neg = (a: Interval<Real>): Interval<Real> => this.sub(this.exactly(0), a);

  div(a: Interval<Real>, b: Interval<Real>): Interval<Real> {
    return this.isKnown(b) && this.holdsZero(b) ? this.fail("divides by 0") : this.corners("div", a, b);
  }

  /** With the most digits, an interval that is 0 but for rounding is 0. */
  private clipped(a: Interval<Real>): Interval<Real> {
    const isZero = this.isLast && this.holdsZero(a) && this.width(a) < NEGLIGIBLE;
    return isZero ? this.point(this.zero) : a;
  }

  pow(base: Interval<Real>, exponent: Interval<Real>): Interval<Real> {
    if (!this.isKnown(base) || !this.isKnown(exponent)) return this.unknown;
    if (this.signOf(base) > 0) return this.corners("pow", base, exponent);
    const whole = this.wholeIn(exponent);
    if (whole === 0) return this.exactly(1);
    if (this.holdsZero(base) && this.signOf(exponent) <= 0) return this.fail("divides by 0");
    if (whole === undefined && this.signOf(base) < 0) return this.fail("takes a fractional power of a negative number");
    const { low, high } =
      whole === undefined
        ? this.corners("pow", this.clipped(base), exponent)
        : this.corners("pow", base, this.exactly(whole));
    return this.hull(this.holdsZero(base) ? [low, high, this.zero] : [low, high]);
  }

  /** For a function that rises. */
  rising(name: Extract<Elementary, "exp" | "log" | "sqrt" | "atan">, given: Interval<Real>): Interval<Real> {
    this.spend(this.reals.cost.elementary);
    if (!this.isKnown(given)) return given;
    if (name === "sqrt" && this.signOf(given) < 0) return this.fail("takes the root of a negative number");
    if (name === "log" && this.signOf(given) <= 0) return this.fail("takes the logarithm of 0 or of a negative number");
    const { low, high } = name === "sqrt" ? this.clipped(given) : given;
    return this.rounded([this.reals.apply(name, low), this.reals.apply(name, high)]);
  }

  /** Their slope is at most 1. */
  wave(name: "sin" | "cos", a: Interval<Real>): Interval<Real> {
    const { operate, apply, cost, rounding } = this.reals;
    this.spend(cost.elementary);
    const size = this.reals.of(1 + Math.abs(this.middle(a)));
    const reach = operate("add", operate("sub", a.high, a.low), operate("mul", size, rounding));
    const value = apply(name, a.low);
    return this.rounded([operate("sub", value, reach), operate("add", value, reach)]);
  }

  floor(a: Interval<Real>): Interval<Real> {
    const [low, high] = [this.reals.apply("floor", a.low), this.reals.apply("floor", a.high)];
    const isSettled = !this.reals.less(low, high) || (this.isLast && this.width(a) < NEGLIGIBLE);
    return this.hull(isSettled ? [high] : [low, high]);
  }

  /** The sign of a − b, or undefined if these digits cannot tell. */
  compare(a: Interval<Real>, b: Interval<Real>): number | undefined {
    const gap = this.sub(a, b);
    if (!this.holdsZero(gap)) return this.signOf(gap);
    return this.isWhole(gap) || (this.isLast && this.width(gap) < NEGLIGIBLE) ? 0 : undefined;
  }

  max(a: Interval<Real>, b: Interval<Real>): Interval<Real> {
    return this.hull([this.hull([a.low, b.low]).high, this.hull([a.high, b.high]).high]);
  }

  min(a: Interval<Real>, b: Interval<Real>): Interval<Real> {
    return this.hull([this.hull([a.low, b.low]).low, this.hull([a.high, b.high]).low]);
  }
}

// The functions that a formula may call, under their names in MATLAB and Python. Each is built from interval operations,
// so the plain definition is enough: where it cancels, the formula is worked out again with more digits.
import type { Interval, Intervals } from "./intervals.js";

export interface FormulaFunction<Real> {
  /** The least and the most arguments. */
  takes: readonly [number, number];
  of(...args: Interval<Real>[]): Interval<Real>;
}

/** A binomial with at most this many factors is their product; a longer one comes from the table of factorials. */
const SHORT_PRODUCT = 30;

function specialFunctions<Real>(on: Intervals<Real>) {
  type Value = Interval<Real>;
  const { add, sub, mul, neg } = on;
  const whole = (value: number): Value => on.exactly(value);
  const exp = (a: Value): Value => on.rising("exp", a);
  const pi = (): Value => mul(whole(4), on.rising("atan", whole(1)));

  /** t₀ + t₁ + …, where tₖ = tₖ₋₁ · ratio(k) and the ratios fall. Once they are below ½, the rest is less than the last term. */
  function series(first: Value, ratio: (k: number) => Value): Value {
    let [term, total] = [first, first];
    for (let k = 1; on.isKnown(total); k++) {
      const factor = ratio(k);
      term = mul(term, factor);
      total = add(total, term);
      const share = on.div(term, total);
      if (!on.isKnown(share)) return on.unknown;
      if (on.middle(factor) < 0.5 && on.reals.less(share.high, on.reals.rounding))
        return add(total, on.hull([on.reals.of(0), term.high]));
    }
    return total;
  }

  const factorials = [whole(1)];
  function factorial(n: number): Value {
    for (let k = factorials.length; k <= n && on.isKnown(factorials[k - 1]); k++)
      factorials.push(mul(factorials[k - 1], whole(k)));
    return factorials[n] ?? on.unknown;
  }

  /** For 1 ≤ s ≤ 2, Γ(s) = Nˢ e⁻ᴺ Σ Nᵏ / (s (s+1) … (s+k)), but for less than (N + 1) e⁻ᴺ. Γ(s + 1) = s Γ(s) gives the rest. */
  function gamma(a: Value): Value {
    const n = on.wholeIn(a);
    if (n !== undefined || !on.isKnown(a))
      return n !== undefined && n > 0 ? factorial(n - 1) : on.fail("takes the factorial of a negative integer");
    const shift = Math.floor(on.middle(a)) - 1;
    const [s, cut] = [sub(a, whole(shift)), whole(Math.ceil(on.reals.digits * Math.LN10) + 12)];
    const sum = series(on.div(whole(1), s), (k) => on.div(cut, add(s, whole(k))));
    let value = mul(mul(on.pow(cut, s), exp(neg(cut))), sum);
    for (let k = 0; k < shift && on.isKnown(value); k++) value = mul(value, add(s, whole(k)));
    for (let k = -1; k >= shift && on.isKnown(value); k--) value = on.div(value, add(s, whole(k)));
    return value;
  }

  /** erf x = (2/√π) x exp(−x²) Σ (2x²)ᵏ / (2k+1)!!, and it is within exp(−x²) of ±1. */
  function erf(a: Value): Value {
    const square = mul(a, a);
    const bell = exp(neg(square));
    if (on.reals.less(bell.high, on.reals.rounding))
      return add(whole(on.signOf(a)), on.hull([neg(bell).low, bell.high]));
    const sum = series(whole(1), (k) => on.div(add(square, square), whole(2 * k + 1)));
    return on.div(mul(mul(add(a, a), bell), sum), on.rising("sqrt", pi()));
  }

  function binomial(top: Value, bottom: Value): Value {
    const [n, k] = [on.wholeIn(top), on.wholeIn(bottom)];
    if (k === undefined || !on.isKnown(top))
      return on.fail("has a binomial coefficient whose second argument is not an integer");
    const isCounting = n !== undefined && n >= 0;
    const factors = isCounting ? Math.min(k, n - k) : k;
    if (factors < 0) return whole(0);
    if (isCounting && factors > SHORT_PRODUCT) return on.div(factorial(n), mul(factorial(k), factorial(n - k)));
    let value = whole(1);
    for (let i = 0; i < factors && on.isKnown(value); i++) value = on.div(mul(value, sub(top, whole(i))), whole(i + 1));
    return value;
  }

  return { pi, gamma, erf, binomial };
}

export interface Vocabulary<Real> {
  functions: Map<string, FormulaFunction<Real>>;
  constants: Map<string, () => Interval<Real>>;
}

export function vocabularyOf<Real>(on: Intervals<Real>): Vocabulary<Real> {
  type Value = Interval<Real>;
  const { add, sub, mul, neg } = on;
  const { pi, gamma, erf, binomial } = specialFunctions(on);
  const [one, two] = [on.exactly(1), on.exactly(2)];
  const div = (a: Value, b: Value): Value => on.div(a, b);
  const exp = (a: Value): Value => on.rising("exp", a);
  const ln = (a: Value): Value => on.rising("log", a);
  const abs = (a: Value): Value => on.max(a, neg(a));
  const sinh = (a: Value): Value => div(sub(exp(a), exp(neg(a))), two);
  const cosh = (a: Value): Value => div(add(exp(a), exp(neg(a))), two);
  const holds =
    (...signs: number[]) =>
    (a: Value, b: Value): Value => {
      const sign = on.compare(a, b);
      return sign === undefined ? on.unknown : on.exactly(Number(signs.includes(sign)));
    };

  const rows: [names: string, of: FormulaFunction<Real>["of"], takes?: [number, number]][] = [
    ["+", (a, b) => (b ? add(a, b) : a), [1, 2]],
    ["-", (a, b) => (b ? sub(a, b) : neg(a)), [1, 2]],
    ["*", mul],
    ["/", div],
    ["^ pow power", (a, b) => on.pow(a, b)],
    ["% mod", (a, b) => sub(a, mul(b, on.floor(div(a, b))))],
    ["<", holds(-1)],
    ["<=", holds(-1, 0)],
    [">", holds(1)],
    [">=", holds(1, 0)],
    ["==", holds(0)],
    ["!=", holds(-1, 1)],
    ["exp", exp],
    ["expm1", (a) => sub(exp(a), one)],
    ["log ln", (a, base) => (base ? div(ln(a), ln(base)) : ln(a)), [1, 2]],
    ["log1p", (a) => ln(add(one, a))],
    ["log2", (a) => div(ln(a), ln(two))],
    ["log10", (a) => div(ln(a), ln(on.exactly(10)))],
    ["sqrt", (a) => on.rising("sqrt", a)],
    ["abs", abs],
    ["floor", (a) => on.floor(a)],
    ["ceil", (a) => neg(on.floor(neg(a)))],
    [
      "round",
      (a) => mul(sub(holds(1)(a, on.exactly(0)), holds(-1)(a, on.exactly(0))), on.floor(add(abs(a), div(one, two)))),
    ],
    ["min", (...all) => all.reduce((a, b) => on.min(a, b)), [1, Infinity]],
    ["max", (...all) => all.reduce((a, b) => on.max(a, b)), [1, Infinity]],
    ["sin", (a) => on.wave("sin", a)],
    ["cos", (a) => on.wave("cos", a)],
    ["tan", (a) => div(on.wave("sin", a), on.wave("cos", a))],
    ["atan", (a) => on.rising("atan", a)],
    ["sinh", sinh],
    ["cosh", cosh],
    ["tanh", (a) => div(sinh(a), cosh(a))],
    ["factorial", (a) => gamma(add(a, one))],
    ["binomial nchoosek comb binom choose", binomial],
    ["gamma", gamma],
    ["gammaln lgamma", (a) => ln(abs(gamma(a)))],
    ["erf", erf],
    ["erfc", (a) => sub(one, erf(a))],
  ];
  return {
    functions: new Map(
      rows.flatMap(([names, of, takes = [of.length, of.length] as [number, number]]) =>
        names.split(" ").map((name) => [name, { takes, of }] as const),
      ),
    ),
    constants: new Map([
      ["pi", pi],
      ["π", pi],
      ["e", () => exp(one)],
    ]),
  };
}

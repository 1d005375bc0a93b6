import fc from "fast-check";
import { expect, test } from "vitest";
import { Calculator } from "../../../scenario/formulas/calculator.js";

const KEYS = { arrivals: { type: "poisson", rate: 0.25 }, split: [0.3, 0.7], skipDoomed: true };

function outcomeOf(text, define?, variables = {}) {
  const calculator = new Calculator(KEYS, define);
  return calculator.valueOf(calculator.context.parse(text, "f"), variables);
}
const relativeError = (text, expected) => Math.abs(outcomeOf(text).value - expected) / (Math.abs(expected) || 1);

test.for([
  ["-2^2", -4],
  ["-2**2", -4],
  ["2^-1", 0.5],
  ["7%4 + 7 % -4", 2],
  ["sqrt(0.3 - split[0])", 0],
  ["exp(-680)", Math.exp(-680)],
  ["2**3**2", 512],
  ["2 * -3 + 1", -5],
  ["8 / 4 / 2 - 1 - 1", -1],
  ["1./2.^2", 0.25],
  ["2^3!", 64],
  ["-3!", -6],
  ["(-2)^3 + 0^0", -7],
  ["nchoosek(50, 25)", 126410606437752],
  ["comb(5, 7) + binomial(-0.5, 2)", 0.375],
  ["gamma(0.5)^2", Math.PI],
  ["gammaln(201) / sum(log(k), k, 1, 200)", 1],
  ["erf(1)", 0.8427007929497149],
  ["math.exp(1) - np.log(e)", Math.E - 1],
  ["log(8, 2) + mod(-1, 3) + round(-2.5)", 2],
  ["floor(0.1 * 30) + ceil(0.1 * 30)", 6],
  ["sum(k for k in range(1, 11))", 55],
  ["sum(k, k, 1, 0) + prod(k, k, 1, 5)", 120],
  ["sum(p^2 for p in split) + len(split) + max(split)", 3.28],
  ["(1 if 2 > 3 else 5) + (2 >= 2 ? 10 : 1/0)", 15],
  ["arrivals.rate * split[1] + skipDoomed", 1.175],
  ["1 - (1 - 1e-30)", 1e-30],
  ["sum(0.9^k / k!, k, 0, 200)", Math.exp(0.9)],
  ["min((k - 2.5)^2 for k in range(6)) + max(1 - p for p in split)", 0.95],
  ["fzero(t^2 - 2, t, 0, 2)", Math.SQRT2],
  ["fzero(exp(-t) - 0.1, t, 5, 0.1)", Math.LN10],
  ["fzero(t - 0.5, t, 0, 1) + fzero(t, t, 0, 1) + fzero(t, t, -1, 2)", 0.5],
  ["fzero(t - 1e-20, t, 0, 1)", 1e-20],
  ["fzero(t^3 - 0.9 * t^2 + 0.27 * t - 0.027, t, 0, 1)", 0.3],
  ["fzero(fzero(s^2 - t, s, 0, 3) - 1.5, t, 1, 4)", 2.25],
])("%s is %d", ([text, expected]) => {
  expect(relativeError(text, expected)).toBeLessThan(1e-10);
});

test("an alternating binomial sum keeps its digits", () => {
  // The mean length of a binary tree's resolution of n packets, against its recursion, whose terms are all positive.
  const lengths = [1, 1];
  for (let n = 2; n <= 100; n++) {
    let [weight, sum] = [0.5 ** n, 1];
    for (let k = 0; k < n; weight *= (n - k) / (k + 1), k++) sum += 2 * weight * lengths[k];
    lengths[n] = sum / (1 - 2 * 0.5 ** n);
  }
  const closed = "1 + 2 * sum((-1)^k * binomial(100, k) * (k - 1) / (1 - 2^(1 - k)), k, 2, 100)";
  expect(relativeError(closed, lengths[100])).toBeLessThan(1e-10);
});

test("definitions may use each other, x, and the variable of a sum", () => {
  const define = { term: "rho^k", rho: "2 * lambda", lambda: "arrivals.rate" };
  expect(outcomeOf("sum(term, k, 0, x)", define, { x: 2 })).toEqual({ value: 1.75 });
});

test.for([
  ["1 / (arrivals.rate - 1/4)", "divides by 0"],
  ["0^-1", "divides by 0"],
  ["sqrt(-1)", "root of a negative"],
  ["log(0)", "logarithm of 0"],
  ["(-8)^(1/3)", "fractional power"],
  ["(-1)!", "factorial of a negative"],
  ["exp(1000)", "too large"],
  ["fzero(t^2 + 1, t, -1, 1)", "no change of sign"],
  ["fzero(t^3 - t, t, -2, 2)", "several roots"],
  ["fzero(1 / (t - 0.3), t, 0, 1)", "divides by 0"],
  ["fzero(floor(t) - 0.5, t, 0, 1.7)", "jump"],
  ["fzero(1 if t > 0.3 else -1, t, 0, 1)", "jump"],
])("%s has no value", ([text, cause]) => {
  expect(outcomeOf(text).fault).toContain(cause);
});

test.for([
  ["lamda", 'Did you mean "lambda"?'],
  ["rate", 'Did you mean "arrivals.rate"?'],
  ["sqr(2)", 'Did you mean "sqrt"?'],
  ["a", "a → b → a"],
  ["2^3^2", "MATLAB and Python read a^b^c differently"],
  ["1 < 2 < 3", "differently"],
  ["50% + 1", "Write 5% as 0.05"],
  ["sum(k for k in range(0, 5, 0))", "step of this range is 0"],
  ["fzero(1 - t, 0, 2)", "Write fzero(exp(-t) - t, t, 0, 1)"],
  ["min(k for k in range(0))", "has no terms"],
  ["2 lambda", "an operator is missing"],
  ["split(1)", "split[0]"],
  ["split[2]", "Count them from 0"],
  ["x", "this measure has none"],
  ["sum(k, k, 0, inf)", "infinity"],
  ["sum(k, k, 0, 1e9)", "100,000 terms"],
  ["1+".repeat(2000) + 1, "4,000 characters"],
  [`${"(".repeat(99)}1${")".repeat(99)}`, "64 levels"],
  ["arrivals.constructor", "is not known"],
  ["constructor(1)", "there is no function"],
  ["process.exit(1)", "cannot be read"],
])("a faulty formula is refused: %#", ([text, cause]) => {
  expect(() => outcomeOf(text, { lambda: 1, a: "b", b: "a" })).toThrow(cause);
});

test("the work on a run's formulas is limited", () => {
  const calculator = new Calculator(KEYS, undefined);
  calculator.context.steps = 200_000_000 - 100;
  expect(() => calculator.valueOf(calculator.context.parse("sum(k, k, 1, 1000)", "f"), {})).toThrow("all the formulas");
});

test("any tree, written with as few brackets as precedence allows, has its exact rational value", () => {
  const bracket = (part, level) => (part.level < level ? `(${part.text})` : part.text);
  const binary = (a, sign, b) => {
    const level = "+-".includes(sign) ? 1 : 2;
    const [top, bottom] = {
      "+": [a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom],
      "-": [a.top * b.bottom - b.top * a.bottom, a.bottom * b.bottom],
      "*": [a.top * b.top, a.bottom * b.bottom],
      "/": [a.top * b.bottom, b.bottom === 0n ? 0n : a.bottom * b.top],
    }[sign];
    return { text: `${bracket(a, level)} ${sign} ${bracket(b, level + 1)}`, level, top, bottom };
  };
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.nat(30).map((tenths) => ({ text: `${tenths / 10}`, level: 5, top: BigInt(tenths), bottom: 10n })),
      fc.tuple(tie("tree"), fc.constantFrom(..."+-*/"), tie("tree")).map((parts) => binary(...parts)),
      tie("tree").map((a) => ({ ...a, text: `-${bracket(a, 3)}`, level: 3, top: -a.top })),
      fc.tuple(tie("tree"), fc.constantFrom("^", "**"), fc.constantFrom(1n, 2n)).map(([a, sign, k]) => ({
        ...{ text: `${bracket(a, 5)}${sign}${k}`, level: 4 },
        ...{ top: a.top ** k, bottom: a.bottom ** k },
      })),
    ),
  }));
  fc.assert(
    fc.property(tree, ({ text, top, bottom }) => {
      if (bottom === 0n) expect(outcomeOf(text).fault).toBe("divides by 0");
      else expect(relativeError(text, Number(top) / Number(bottom))).toBeLessThan(1e-10);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("any text gives a finite value, a cause or a ScenarioError", () => {
  const tokens =
    "1 0 .5 e k x split arrivals .rate [ ] ( ) , + - * / ^ ** ! < == ? : if else for in range sum max log ' ; =";
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...tokens.split(" "), " "), { maxLength: 9 }), (parts) => {
      let outcome: unknown;
      try {
        outcome = outcomeOf(parts.join(""), undefined, { x: 2 });
      } catch (error) {
        return error.name === "ScenarioError";
      }
      return Number.isFinite(outcome.value) || outcome.fault.length > 0;
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("a key in another letter case does not take the place of a constant or a variable", () => {
  const value = (text, variables = {}) => {
    const calculator = new Calculator({ N: 3, E: 7, window: 2 }, { term: "2^n", share: "5%" });
    return calculator.valueOf(calculator.context.parse(text, "f"), variables).value;
  };
  expect(value("log(e) + E + Window + share")).toBeCloseTo(10.05, 12);
  expect(value("sum(term, n, 0, N)")).toBe(15);
  expect(() => value("n")).toThrow("this measure has none");
  expect(() => value("term + sum(term, n, 0, N)", { n: 5 })).toThrow("Rename the variable");
});

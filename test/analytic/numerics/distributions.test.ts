import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Matrix, total } from "../../../analytic/linalg/index.js";
import { fromPmf, leastPassing } from "../../../analytic/numerics/discrete-distribution.js";
import {
  convolve,
  convolveDirectly,
  fft,
  inverseFft,
  inverseRealFft,
  realFft,
} from "../../../analytic/numerics/fft.js";
import { fromMatrixGeometric } from "../../../analytic/numerics/matrix-geometric.js";
import { binomialTerms, erfc, logFactorial, poissonTerm, poissonTerms } from "../../../analytic/numerics/special.js";
import { statisticOf, statisticOfTime } from "../../../analytic/numerics/statistics.js";

const largestGap = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));
const ask = (distribution, statistic, argument = 0) => statisticOf(distribution, { statistic, argument });

test.for([2, 4, 8, 32, 128])("transforms of size %i have the stated sign, and invert", (size) => {
  const delayed = realFft([0, 1], size);
  expect([delayed[2], delayed[3]]).toEqual([
    expect.closeTo(Math.cos((2 * Math.PI) / size), 14),
    expect.closeTo(-Math.sin((2 * Math.PI) / size), 14),
  ]);
  const values = poissonTerms(3, size);
  expect(largestGap(inverseRealFft(realFft(values, size)), values)).toBeLessThan(1e-15);
  expect(largestGap(inverseFft(fft(delayed)), delayed)).toBeLessThan(1e-14);
});

test.for([convolve, convolveDirectly])("binomial and Poisson distributions add under convolution %#", (combine) => {
  expect(largestGap(combine(binomialTerms(100, 0.3), binomialTerms(2000, 0.3)), binomialTerms(2100, 0.3))).toBeLessThan(
    1e-15,
  );
  expect(
    largestGap(combine(poissonTerms(900, 1500), poissonTerms(70, 300), 1200), poissonTerms(970, 1200)),
  ).toBeLessThan(1e-15);
});

test("Poisson and binomial terms hold at the edges", () => {
  expect(total(poissonTerms(1e6, 20000, 990000))).toBeCloseTo(1, 12);
  expect(poissonTerm(20, 2) / ((Math.exp(-2) * 2 ** 20) / 2432902008176640000)).toBeCloseTo(1, 13);
  expect(logFactorial(20)).toBeCloseTo(Math.log(2432902008176640000), 13);
  expect([...poissonTerms(0, 2), poissonTerm(30, 0)]).toEqual([1, 0, 0]);
  expect([...binomialTerms(2, 0), ...binomialTerms(2, 1), ...binomialTerms(0, 0.5)]).toEqual([1, 0, 0, 0, 0, 1, 1]);
});

// The values are those of the C library.
test.for([
  [-1, 1.842700792949715],
  [0.5, 0.4795001221869535],
  [1, 0.15729920705028513],
  [2, 0.004677734981047265],
  [5, 1.5374597944280351e-12],
])("erfc(%f)", ([x, expected]) => {
  expect(erfc(x) / expected).toBeCloseTo(1, 14);
});

test("the search finds the first passing number from any guess", () => {
  const finds = (first, guess) => leastPassing((k) => k >= first, guess) === first;
  fc.assert(fc.property(fc.nat(1e6), fc.nat(1e6), finds), { seed: 1 });
});

describe.for([
  ["explicit", fromPmf(Array.from({ length: 900 }, (_, k) => 0.5 ** (k + 1)))],
  [
    "matrix-geometric",
    fromMatrixGeometric({
      head: [0.5, 0.25],
      start: Matrix.row([0.0625, 0.0625]),
      ratio: Matrix.from([
        [0.1, 0.4],
        [0.3, 0.2],
      ]),
      end: Matrix.ones(2),
      relativeError: 1e-16,
    }),
  ],
])("a geometric distribution in %s form", ([, distribution]) => {
  test.for([
    ["mean", 0, 1],
    ["sd", 0, Math.SQRT2],
    ["pmf", 1, 0.25],
    ["pmf", 40, 2 ** -41],
    ["pmf", 1.5, 0],
    ["pmf", -1, 0],
    ["tail", -0.5, 1],
    ["tail", 0, 0.5],
    ["tail", 2.7, 0.125],
    ["tail", 200, 2 ** -201],
    ["tail", 1e15, 0],
    ["quantile", 0.75, 1],
    ["quantile", 0.76, 2],
    ["quantile", 1 - 1e-9, 29],
  ])("has %s(%f) within its error", ([statistic, argument, expected]) => {
    const { value, error } = ask(distribution, statistic, argument);
    expect(Math.abs(value - expected)).toBeLessThanOrEqual(error);
    expect(error).toBeLessThanOrEqual(1e-12 * expected);
  });
});

test("a quantile owns up to noisy tails", () => {
  const noisy = fromPmf([0.5, 0.25, 0.25], { absoluteError: 0.01 });
  expect(ask(noisy, "quantile", 0.745)).toEqual({ value: 1, error: 1 });
  expect(() => ask(noisy, "quantile", 0.999)).toThrow("ask for a lower quantile");
});

test.for([1e-14, 1e-20])("the quantile %f is not below the least value", (q) => {
  expect(ask(fromPmf([0, 0, 0.5, 0.5]), "quantile", q).value).toBe(2);
  const exact = (value) => ({ value, error: 0 });
  const oneToTwo = { mean: () => exact(1.5), tail: (x) => exact(Math.min(Math.max(2 - x, 0), 1)) };
  expect(statisticOfTime(oneToTwo, { statistic: "quantile", argument: q }).value).toBeCloseTo(1, 10);
});

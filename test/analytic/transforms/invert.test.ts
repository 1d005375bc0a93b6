import fc from "fast-check";
import { expect, test } from "vitest";
import { invert, rootsOfUnity } from "../../../analytic/transforms/invert.js";
import { BeyondReachError } from "../../../scenario/errors.js";

const times = (a, b) => ({ re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re });
const real = (re) => ({ re, im: 0 });
function power({ re, im }, exponent) {
  const size = Math.hypot(re, im) ** exponent;
  const angle = exponent * Math.atan2(im, re);
  return { re: size * Math.cos(angle), im: size * Math.sin(angle) };
}

/** The transform of modulus^k cos(k·angle). */
function wave(z, modulus, angle) {
  const [a, b] = [angle, -angle].map((turn) => {
    const turned = times(z, { re: modulus * Math.cos(turn), im: modulus * Math.sin(turn) });
    return power({ re: 1 - turned.re, im: -turned.im }, -1);
  });
  return { re: (a.re + b.re) / 2, im: (a.im + b.im) / 2 };
}

function counted(transform, indices, options) {
  const points = [];
  const coefficients = invert(
    (point) => {
      points.push(point);
      return transform(point);
    },
    indices,
    options,
  );
  return { points, coefficients };
}

/** The true error is within the estimate, and the estimate within the limit. */
function expectHonest({ values, errors }, component, truth, limit) {
  expect(Math.abs(values[component] - truth)).toBeLessThanOrEqual(errors[component]);
  expect(errors[component]).toBeLessThanOrEqual(limit);
}

const powers = ({ oneMinusZ }) => [-1, -2, -3].map((exponent) => power(oneMinusZ, exponent));

test.for([0, 1, 2, 7, 40, 300, 1e4, 1e7, 1e10])("finds coefficient %d of sequences that grow as powers", (k) => {
  const [coefficient] = invert(powers, [k]);
  for (const [i, truth] of [1, k + 1, ((k + 1) * (k + 2)) / 2].entries()) {
    expectHonest(coefficient, i, truth, 1e-9 * truth);
  }
});

test("handles a branch point", () => {
  const k = 1e6;
  const [coefficient] = invert(({ oneMinusZ }) => [power(oneMinusZ, -0.5)], [k]);
  expectHonest(coefficient, 0, (1 - 1 / (8 * k) + 1 / (128 * k * k)) / Math.sqrt(Math.PI * k), 1e-10);
});

test("a range costs little more than its last index, and comes back in the order asked", () => {
  const indices = Array.from({ length: 1000 }, (_, k) => (7 * k) % 1000);
  const { points, coefficients } = counted(powers, indices);
  for (const [i, k] of indices.entries()) expectHonest(coefficients[i], 1, k + 1, 1e-8 * (k + 1));
  expect(points.length).toBeLessThan(1.5 * counted(powers, [999]).points.length);
  expect(counted(powers, [1e7]).points.length).toBeLessThan(450);
});

test("a point that follows another lies next to it", () => {
  const { points } = counted(({ z }) => [wave(z, 1, 1)], [20, 5000]);
  const steps = points.flatMap(({ z, follows }, i) =>
    follows ? [Math.hypot(z.re - points[i - 1].z.re, z.im - points[i - 1].z.im)] : [],
  );
  expect(steps.length).toBeGreaterThan(0.9 * points.length);
  expect(Math.max(...steps)).toBeLessThan(0.2);
});

test("finds any ripple by itself, however faint or slow to fade", () => {
  const cases = fc.record({
    k: fc.integer({ min: 1, max: 200_000 }),
    angle: fc.double({ min: 0, max: Math.PI, noNaN: true }),
    faintness: fc.integer({ min: 0, max: 12 }),
    fading: fc.constantFrom(0, 0.1, 3, 30),
  });
  const check = ({ k, angle, faintness, fading }) => {
    const [amplitude, modulus] = [10 ** -faintness, Math.exp(-fading / k)];
    const transform = ({ z, oneMinusZ }) => {
      const [level, ripple] = [power(oneMinusZ, -1), times(real(amplitude), wave(z, modulus, angle))];
      return [{ re: level.re + ripple.re, im: level.im + ripple.im }];
    };
    expectHonest(invert(transform, [k])[0], 0, 1 + amplitude * modulus ** k * Math.cos(k * angle), 1e-8);
  };
  fc.assert(fc.property(cases, check), { seed: 1, numRuns: 150 });
});

test.for([2, 3, 12])("known directions save evaluations at period %d", (period) => {
  const everyPeriod = ({ z }) => {
    const { re, im } = power(z, period);
    return [power({ re: 1 - re, im: -im }, -1)];
  };
  const indices = [12e4, 12e4 + 1];
  const told = counted(everyPeriod, indices, { directions: rootsOfUnity(period) });
  expectHonest(told.coefficients[0], 0, 1, 1e-8);
  expectHonest(told.coefficients[1], 0, 0, 1e-8);
  expect(told.points.length).toBeLessThan(counted(everyPeriod, indices).points.length);
});

test("noise in the values enters the estimate, and does not use up the budget", () => {
  const noisy = ({ oneMinusZ }) => [times(power(oneMinusZ, -1), real(1 + 1e-9 * Math.sin(1e15 * oneMinusZ.im)))];
  const { points, coefficients } = counted(noisy, [1e6]);
  expectHonest(coefficients[0], 0, 1, 1e-6);
  expect(points.length).toBeLessThan(2000);
});

test("says so when the budget is too small", () => {
  expect(() => invert(({ z }) => [wave(z, 1, 1)], [1e7], { budget: 500 })).toThrow(BeyondReachError);
});
